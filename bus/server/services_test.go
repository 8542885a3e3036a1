package server

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nats.go/micro"
)

func consumerOf(t *testing.T, nc *nats.Conn, name string) jetstream.Consumer {
	t.Helper()
	js, err := jetstream.New(nc, jetstream.WithDefaultTimeout(patience))
	must(t, err)
	consumer, err := js.CreateOrUpdateConsumer(t.Context(), stream, jetstream.ConsumerConfig{Durable: name, FilterSubject: events})
	must(t, err)
	return consumer
}

func subscribe(t *testing.T, nc *nats.Conn, subject string) *nats.Subscription {
	t.Helper()
	subscription, err := nc.SubscribeSync(subject)
	must(t, err)
	must(t, nc.FlushTimeout(patience))
	return subscription
}

func next(t *testing.T, subscription *nats.Subscription) *nats.Msg {
	t.Helper()
	msg, err := subscription.NextMsg(patience)
	must(t, err)
	return msg
}

func TestConsumerIsItsServicesAlone(t *testing.T) {
	onBothServers(t, func(t *testing.T, d deployment) {
		streamWithOneEvent(t, d)
		notify := d.connect(t, "notify")
		consumerOf(t, notify, "notify")
		consumer := consumerOf(t, notify, "notify-sms")
		event, err := consumer.Next()
		must(t, err)

		const own = stream + ".notify-sms"
		for _, other := range []Part{Service, "trading", "app"} {
			nc := d.connect(t, other)
			for _, subject := range []string{
				"$JS.API.CONSUMER.CREATE." + own, "$JS.API.CONSUMER.CREATE." + own + ".bankgate.events.v1.a", "$JS.API.CONSUMER.DURABLE.CREATE." + own,
				"$JS.API.CONSUMER.INFO." + own, "$JS.API.CONSUMER.DELETE." + own, "$JS.API.CONSUMER.MSG.NEXT." + own,
				"$JS.API.CONSUMER.PAUSE." + own, "$JS.API.CONSUMER.RESET." + own,
				event.Reply(), "$JS.ACK._.account." + own + ".1.1.1.1.0", "$JS.ACK." + own + "." + stream + ".trading.1.1.1",
			} {
				if !refused(t, nc, func() error { return nc.Publish(subject, nil) }) {
					t.Errorf("%s may publish to %s", other, subject)
				}
			}
			// An answer to these would acknowledge the event, or delete the consumer.
			for _, reply := range []string{event.Reply(), "$JS.API.CONSUMER.DELETE." + own} {
				if !refused(t, nc, func() error { return nc.PublishRequest("$SRV.PING", reply, nil) }) {
					t.Errorf("%s may have its answer sent to %s", other, reply)
				}
			}
			if other != Service && !refused(t, nc, func() error { return nc.Publish(unnamedCreate, nil) }) {
				t.Errorf("%s may make a consumer that is named in the body", other)
			}
		}

		body := fmt.Sprintf(`{"stream_name": %q, "config": {"name": "notify-sms", "ack_policy": "explicit", "description": "taken"}}`, stream)
		reply, err := d.connect(t, Service).Request(unnamedCreate, []byte(body), patience)
		must(t, err)
		var made jetstream.ConsumerInfo
		if must(t, json.Unmarshal(reply.Data, &made)); made.Name == "" || made.Name == "notify-sms" {
			t.Errorf("the shared login must get a new consumer, and got %s", reply.Data)
		}

		info, err := consumer.Info(t.Context())
		if must(t, err); info.NumAckPending != 1 || info.Config.Description != "" {
			t.Errorf("the consumer has changed: %+v", info)
		}
		must(t, event.DoubleAck(t.Context()))
		js, err := jetstream.New(notify)
		must(t, err)
		must(t, js.DeleteConsumer(t.Context(), stream, "notify-sms"))
		must(t, notify.LastError())
	})
}

func TestCallArrivesUnderItsLoginsNameAndOnlyItHearsTheReply(t *testing.T) {
	onBothServers(t, func(t *testing.T, d deployment) {
		core := d.connect(t, Core)
		for _, subject := range []string{calls, "bankgate.service.v1.>"} {
			_, err := core.Subscribe(subject, func(msg *nats.Msg) { _ = msg.Respond([]byte(msg.Subject)) })
			must(t, err)
		}
		must(t, core.FlushTimeout(patience))
		conns, heard := map[Part]*nats.Conn{}, map[Part]*nats.Subscription{}
		inboxes := map[Part]string{Service: "_INBOX", "notify": "_INBOX_notify", "trading": "_INBOX_trading"}
		for part, inbox := range inboxes {
			conns[part] = d.connect(t, part)
			heard[part] = subscribe(t, conns[part], inbox+".>")
		}
		for part, want := range map[Part]string{Service: "bankgate.v1.a.b", "notify": "bankgate.service.v1.notify.a.b"} {
			for other, inbox := range inboxes {
				if other != part {
					must(t, conns[part].PublishRequest("bankgate.v1.a.b", inbox+".stray", nil))
				}
			}
			// Core answers in order, so this reply follows those above.
			must(t, conns[part].PublishRequest("bankgate.v1.a.b", inboxes[part]+".own", nil))
			if got := next(t, heard[part]); got.Subject != inboxes[part]+".own" || string(got.Data) != want {
				t.Errorf("%s first heard %q on %s", part, got.Data, got.Subject)
			}
		}
		for part, nc := range conns {
			must(t, nc.FlushTimeout(patience))
			if count, _, err := heard[part].Pending(); err != nil || count > 0 {
				t.Errorf("%s heard %d replies to others, %v", part, count, err)
			}
		}
	})
}

// steer has every kind of answer and delivery sent to a subject, and returns once each has been dealt with.
func steer(t *testing.T, nc *nats.Conn, consumer, target string) {
	t.Helper()
	pulled := consumerOf(t, nc, consumer)
	must(t, nc.PublishRequest(pull+"."+consumer, target, []byte("1")))
	must(t, nc.PublishRequest(pull+"."+consumer, target, []byte(`{"batch": "a status in reply"}`)))
	must(t, nc.PublishRequest("$SRV.PING.nobody", target, nil))
	must(t, nc.PublishMsg(&nats.Msg{Subject: "bankgate.v1.a.b", Header: nats.Header{"Nats-Trace-Dest": {target}}}))
	event, err := pulled.Next()
	must(t, err)
	for _, subject := range []string{"bankgate.v1.a.b", "$SRV.PING", "$JS.API.STREAM.INFO." + stream, event.Reply()} {
		must(t, nc.PublishRequest(subject, target, nil))
		_, err := nc.Request(subject, nil, patience)
		must(t, err)
	}
	js, err := jetstream.New(nc, jetstream.WithDefaultTimeout(patience))
	must(t, err)
	must(t, js.DeleteConsumer(t.Context(), stream, consumer))
	// It is refused for the stream's own subjects, and elsewhere has nobody to deliver to.
	if pushed, err := js.CreatePushConsumer(t.Context(), stream, jetstream.ConsumerConfig{Durable: consumer, DeliverSubject: target}); err == nil {
		if info := pushed.CachedInfo(); info.PushBound {
			t.Errorf("a consumer delivers to %s", target)
		}
		must(t, js.DeleteConsumer(t.Context(), stream, consumer))
	}
}

func TestNoServicePutsAnythingOnAnEventSubjectOrALink(t *testing.T) {
	const done, orders = "bankgate.events.v1.withdrawals.done", "bankgate.link.v1.cmb.call.transfer"
	onBothServers(t, func(t *testing.T, d deployment) {
		_, kept := streamWithOneEvent(t, d)
		core := d.connect(t, Core)
		answer := func(msg *nats.Msg) { _ = msg.Respond(nil) }
		for _, subject := range []string{calls, "bankgate.service.v1.>"} {
			_, err := core.Subscribe(subject, answer)
			must(t, err)
		}
		pinged, err := micro.AddService(core, micro.Config{Name: "bankgate", Version: "1.0.0"})
		must(t, err)
		defer func() { must(t, pinged.Stop()) }()
		must(t, core.FlushTimeout(patience))
		js, err := jetstream.New(core, jetstream.WithDefaultTimeout(patience))
		must(t, err)
		_, err = js.Publish(t.Context(), done, []byte("a second event, for the second pull"))
		must(t, err)

		// Each is another connection than the one that steers, as another program on that login would be.
		listeners := []*nats.Subscription{subscribe(t, d.connect(t, "cmb"), orders)}
		for _, part := range []Part{Service, "notify", "trading"} {
			listeners = append(listeners, subscribe(t, d.connect(t, part), events))
		}
		for part, consumer := range map[Part]string{Service: "any", "notify": "notify"} {
			for _, target := range []string{done, "bankgate.events.v2.a", orders} {
				steer(t, d.connect(t, part), consumer, target)
			}
		}

		_, err = js.Publish(t.Context(), done, []byte("from core"))
		must(t, err)
		must(t, d.connect(t, Link).Publish(orders, []byte("from core")))
		for i, listener := range listeners {
			if first := next(t, listener); string(first.Data) != "from core" {
				t.Errorf("listener %d first got %q, %v on %s", i, first.Data, first.Header, first.Subject)
			}
		}
		if info, err := kept.Info(t.Context()); err != nil || info.State.Msgs != 3 {
			t.Errorf("the stream must hold core's 3 events: got %+v, %v", info, err)
		}
	})
}
