package cmb_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb"
	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures/conformance"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/socket"
)

func TestResultCodes(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, func(*conf.CMB) {})
	if got := r.Send(r.Order()); got.Outcome != bus.Succeeded || got.Code != "0" {
		t.Errorf("got %+v", got)
	}
	for code, want := range map[string]bus.Outcome{"-6": bus.Rejected, "-5": bus.Unknown, "-1": bus.Unknown, "-77": bus.Unknown, "2": bus.Unknown} {
		check(t, r.Books.Inject(fakebank.Fault{Kind: fakebank.Reject, Code: code}))
		order := r.Order()
		if got := r.Send(order); got.Outcome != want || got.Code != code || got.NoSuchOrder {
			t.Errorf("%s: got %+v", code, got)
		}
		if got := r.Ask(order.Ref); got.Outcome != bus.Rejected || got.Code != "-6" {
			t.Errorf("%s: the query got %+v", code, got)
		}
	}
}

func TestRepliesThatProveNothing(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	for name, spoil := range map[string]func(*wire.Message, *wire.Result){
		"another reference": func(_ *wire.Message, r *wire.Result) { r.Ref = "OTHER" },
		"no such other":     func(_ *wire.Message, r *wire.Result) { r.Ref, r.Code = "OTHER", wire.NoSuchOrder },
		"another command":   func(m *wire.Message, _ *wire.Result) { m.Command = wire.Decline },
		"no amount":         func(_ *wire.Message, r *wire.Result) { r.Amount = 0 },
		"no code":           func(_ *wire.Message, r *wire.Result) { r.Code = "" },
	} {
		order := sampleOrder()
		connector, _ := connect(t, scripted(t, func(request wire.Message, conn *socket.Conn) {
			result := paid(wire.Order(order))
			spoil(&request, &result)
			_ = conn.Send(replyTo(request, &result))
		}), never)
		for _, got := range []link.Result{connector.Transfer(t.Context(), order), connector.Query(t.Context(), link.Query{Ref: order.Ref})} {
			if got.Outcome != bus.Unknown || got.Ref != order.Ref || got.NoSuchOrder {
				t.Errorf("%s: got %+v", name, got)
			}
		}
	}
}

func TestLateAnswerCountsForAnOrderOnly(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	order, held := sampleOrder(), make(chan func(), 2)
	connector, gateway := connect(t, scripted(t, func(request wire.Message, conn *socket.Conn) {
		held <- func() { _ = conn.Send(replyTo(request, new(paid(wire.Order(order))))) }
	}), time.Second)
	for _, got := range []link.Result{connector.Query(t.Context(), link.Query{Ref: order.Ref}), connector.Transfer(t.Context(), order)} {
		if got.Outcome != bus.Unknown {
			t.Fatalf("got %+v", got)
		}
	}
	(<-held)()
	(<-held)()
	conformance.Eventually(t, "the late reply arrives", func() bool { return len(gateway.Notices()) > 0 })
	check(t, connector.Probe(t.Context()))
	if got := gateway.Notices(); len(got) != 1 || got[0].Result.Outcome != bus.Succeeded || got[0].Result.Amount != order.Amount {
		t.Errorf("got %+v", got)
	}
}

func TestPartyCrossesExactlyOrIsRefused(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, func(*conf.CMB) {})
	for _, c := range []struct{ uid, name, refusal string }{
		{"10001", "陳𠮷文", ""},
		{"10001", strings.Repeat("東", 30), ""},
		{strings.Repeat("é", 32), "O'Neil & <Sons>", ""},
		{"a b|\ue000", "陳", ""},
		{strings.Repeat("x", 65), "陳", "uid: must be at most 64 bytes"},
		{"10001", strings.Repeat("𠮷", 16), "name: too long: 64 bytes"},
		{"10001", "陳\ue000", "name: the character U+E000"},
		{"10001", "陳\n", "name: holds a control character"},
	} {
		order := r.Order()
		order.UID, order.Name = bus.UID(c.uid), c.name
		err := r.Traits.CheckParty(link.Party{UID: order.UID, Name: order.Name, Number: order.Number})
		result, rows := r.Connector.Transfer(t.Context(), order), r.Books.Find(order.Ref)
		if c.refusal == "" && (err != nil || len(rows) != 1 || rows[0].Name != c.name || rows[0].UID != order.UID) {
			t.Errorf("%+v: %v, and the bank has %+v", c, err, rows)
		}
		if c.refusal != "" && (err == nil || !strings.Contains(err.Error(), c.refusal) || result.Outcome != bus.NotSent || len(rows) > 0) {
			t.Errorf("%+v: %v, %+v", c, err, result)
		}
	}
}

func TestUnusableNoticeDoesNotBlockAPull(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	answered := make(chan wire.Answers, 1)
	connector, gateway := connect(t, scripted(t, func(request wire.Message, conn *socket.Conn) {
		if request.Command == wire.Pull {
			frame := replyTo(request, &wire.PullPage{Code: wire.Success, Notices: []wire.Notice{signing("N1"), signing("N2")}})
			_ = conn.Send(resum(bytes.Replace(frame, []byte("10001"), []byte("100\xFF1"), 1)))
			return
		}
		var answers wire.Answers
		_ = request.Read(&answers)
		answered <- answers
		_ = conn.Send(replyTo(request, &wire.Receipt{Code: wire.Success}))
	}), never)
	if err := connector.(link.Puller).Pull(t.Context()); err == nil || !strings.Contains(err.Error(), `"N1": uid`) {
		t.Errorf("got %v", err)
	}
	if answers := <-answered; len(answers) != 1 || answers[0].ID != "N2" || len(gateway.Notices()) != 1 {
		t.Errorf("answered %+v after %+v", answers, gateway.Notices())
	}
}

func TestNewListsEveryKeyProblem(t *testing.T) {
	t.Parallel()
	config, missing := conf.Default().CMB, conf.Path(t.TempDir())+"/missing"
	config.Key, config.BankKeys = missing, []conf.Path{missing}
	_, err := cmb.New(config, link.Env{})
	check(t, err)
	config.SM2 = true
	if _, err := cmb.New(config, link.Env{}); err == nil || !strings.HasPrefix(err.Error(), "cmb.key: ") || !strings.Contains(err.Error(), "\ncmb.bank_keys") {
		t.Errorf("got %v", err)
	}
}

func TestConfigProblems(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	var anyone, ambiguous conf.Network
	check(t, anyone.UnmarshalText([]byte(" 0.0.0.0/0")))
	config := conf.Default()
	config.CMB.Enabled, config.CMB.BrokerID = true, "NINE-LONG"
	config.CMB.Servers, config.CMB.EntrySources = []string{"a.invalid:1", "a.invalid:1", "a.invalid"}, []conf.Network{anyone}
	_, tooLong := cmb.New(config.CMB, link.Env{})
	err := errors.Join(config.Check(), tooLong, ambiguous.UnmarshalText([]byte("192.0.2.7/24")))
	for _, want := range []string{"cmb.broker_id", "listed twice", "not a host and port", "admits every address", "ambiguous"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is not in %v", want, err)
		}
	}
}
