package server

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

var everyService = []Part{Service, "notify", "trading", "app"}

func onBothServers(t *testing.T, test func(*testing.T, deployment)) {
	t.Parallel()
	for name, start := range map[string]func(*testing.T) deployment{"embedded": embedded, "outside": outside} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, start(t))
		})
	}
}

// refused reports whether the server refused what act did.
func refused(t *testing.T, nc *nats.Conn, act func() error) bool {
	t.Helper()
	before := nc.LastError()
	must(t, act())
	must(t, nc.FlushTimeout(patience))
	after := nc.LastError()
	return errors.Is(after, nats.ErrPermissionViolation) && !errors.Is(after, before)
}

func TestEachPartReachesOnlyItsOwnSubjects(t *testing.T) {
	const cmb = "bankgate.link.v1.cmb."
	table := []struct {
		subject                 string
		publishers, subscribers []Part
	}{
		{"bankgate.v1.withdrawals.create", everyService, []Part{Core}},
		{"$SRV.PING", everyService, []Part{Core}},
		{"bankgate.service.v1.trading.accounts.adjust", nil, []Part{Core}},
		{"_INBOX.a", nil, []Part{Service}},
		{"_INBOX_notify.a", nil, []Part{"notify"}},
		{"_R_.a.b", []Part{Core}, nil},
		{"bankgate.inbox.v1.a", nil, []Part{Core}},
		{"bankgate.events.v1.withdrawal.done", []Part{Core}, []Part{Service, "notify", "trading"}},
		{"bankgate.screening.v1.check", []Part{Core}, []Part{Service, "trading"}},
		{"bankgate.screening.v1.reply.a", []Part{Service, "trading"}, []Part{Core}},
		{"bankgate.screening.v1.reply.a.trading", nil, []Part{Core}},
		{"$JS.API.STREAM.MSG.GET.BANKGATE_EVENTS", []Part{Core, Service, "notify", "trading"}, nil},
		{"$JS.API.STREAM.UPDATE.BANKGATE_EVENTS", []Part{Core}, nil},
		{"$JS.API.STREAM.DELETE.BANKGATE_EVENTS", nil, nil},
		{"$JS.API.STREAM.PURGE.BANKGATE_EVENTS", nil, nil},
		{"$JS.API.STREAM.MSG.DELETE.BANKGATE_EVENTS", nil, nil},
		{"$JS.API.STREAM.CREATE.OTHER", nil, nil},
		{cmb + "call.transfer", []Part{Link}, []Part{"cmb"}},
		{cmb + "result.a.transfer.1", []Part{"cmb"}, []Part{Link}},
		{cmb + "notice", []Part{"cmb"}, []Part{Link}},
		{cmb + "lease", []Part{"cmb"}, []Part{Link}},
		{cmb + "answer.a.notice.1", []Part{Link}, []Part{"cmb"}},
		{cmb + "vacant", []Part{Link}, []Part{"cmb"}},
	}
	onBothServers(t, func(t *testing.T, d deployment) {
		for _, part := range append(Parts(), "notify", "trading", "app") {
			nc := d.connect(t, part)
			for _, row := range table {
				if denied := refused(t, nc, func() error { return nc.Publish(row.subject, nil) }); denied == slices.Contains(row.publishers, part) {
					t.Errorf("%s publishing to %s: refused is %t", part, row.subject, denied)
				}
				denied := refused(t, nc, func() error { _, err := nc.SubscribeSync(row.subject); return err })
				if denied == slices.Contains(row.subscribers, part) {
					t.Errorf("%s subscribing to %s: refused is %t", part, row.subject, denied)
				}
			}
			for _, wide := range []string{">", "*.>", "bankgate.>", "bankgate.link.v1.*.>"} {
				if !refused(t, nc, func() error { _, err := nc.SubscribeSync(wide); return err }) {
					t.Errorf("%s may subscribe to %s", part, wide)
				}
			}
		}
	})
}

func streamWithOneEvent(t *testing.T, d deployment) (service *nats.Conn, events jetstream.Stream) {
	t.Helper()
	js, err := jetstream.New(d.connect(t, Core), jetstream.WithDefaultTimeout(patience))
	must(t, err)
	_, err = js.CreateOrUpdateStream(t.Context(), jetstream.StreamConfig{Name: stream, Subjects: []string{"bankgate.events.v1.>"}})
	must(t, err)
	_, err = js.Publish(t.Context(), "bankgate.events.v1.withdrawal.done", []byte("event"))
	must(t, err)
	service = d.connect(t, Service)
	js, err = jetstream.New(service, jetstream.WithDefaultTimeout(patience))
	must(t, err)
	events, err = js.Stream(t.Context(), stream)
	must(t, err)
	return service, events
}

func TestServicesConsumeEventsInEveryManner(t *testing.T) {
	onBothServers(t, func(t *testing.T, d deployment) {
		service, events := streamWithOneEvent(t, d)
		durable, err := events.CreateOrUpdateConsumer(t.Context(), jetstream.ConsumerConfig{Durable: "ledger", FilterSubject: "bankgate.events.v1.withdrawal.*"})
		must(t, err)
		msg, err := durable.Next()
		must(t, err)
		must(t, msg.DoubleAck(t.Context()))
		must(t, events.DeleteConsumer(t.Context(), "ledger"))

		ordered, err := events.OrderedConsumer(t.Context(), jetstream.OrderedConsumerConfig{})
		must(t, err)
		if msg, err = ordered.Next(); err != nil || string(msg.Data()) != "event" {
			t.Errorf("ordered: got %v", err)
		}

		older, err := service.JetStream()
		must(t, err)
		pushed, err := older.SubscribeSync("bankgate.events.v1.>", nats.Durable("older"))
		must(t, err)
		first, err := pushed.NextMsg(patience)
		must(t, err)
		must(t, first.AckSync())
		must(t, service.LastError())

		js, err := jetstream.New(service)
		must(t, err)
		if account, err := js.AccountInfo(t.Context()); err != nil || account.Streams != 1 {
			t.Errorf("the account: got %+v, %v", account, err)
		}
	})
}

func TestReplyAndDeliverSubjectsDoNotReachALink(t *testing.T) {
	const orders = "bankgate.link.v1.cmb.call.transfer"
	onBothServers(t, func(t *testing.T, d deployment) {
		service, events := streamWithOneEvent(t, d)
		connector := d.connect(t, "cmb")
		received, err := connector.SubscribeSync(orders)
		must(t, err)
		must(t, connector.FlushTimeout(patience))

		must(t, service.PublishRequest("$JS.API.STREAM.INFO."+stream, orders, nil))
		_, err = events.CreatePushConsumer(t.Context(), jetstream.ConsumerConfig{Durable: "push", DeliverSubject: orders})
		must(t, err)
		pull, err := events.CreateConsumer(t.Context(), jetstream.ConsumerConfig{Durable: "pull"})
		must(t, err)
		must(t, service.PublishRequest("$JS.API.CONSUMER.MSG.NEXT."+stream+".pull", orders, []byte("1")))
		_, err = pull.Info(t.Context())
		must(t, err)

		must(t, d.connect(t, Link).Publish(orders, []byte("from core")))
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		if first, err := received.NextMsgWithContext(ctx); err != nil || string(first.Data) != "from core" {
			t.Errorf("the connector first got %v, %v", first, err)
		}
	})
}
