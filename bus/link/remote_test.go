package link

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// complete has every optional call.
type complete struct{ scripted }

func (*complete) Decline(_ context.Context, decline Decline) Result {
	return Result{Ref: decline.Ref, Outcome: bus.Succeeded}
}

func (*complete) CreateMandate(context.Context, Mandate) MandateResult {
	return MandateResult{Outcome: bus.Succeeded, Code: "create"}
}

func (*complete) QueryMandate(context.Context, Mandate) MandateResult {
	return MandateResult{Outcome: bus.Succeeded, Code: "query"}
}

func (*complete) ConfirmOTP(_ context.Context, mandate Mandate) MandateResult {
	return MandateResult{Outcome: bus.Succeeded, Code: mandate.OTP}
}

func (*complete) ResendOTP(context.Context, Mandate) MandateResult {
	return MandateResult{Outcome: bus.Succeeded, Code: "resend"}
}

func TestEveryCallCrosses(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	order, connector := sampleOrder(), new(complete)
	connector.transfer = func(inner context.Context, got Order) Result {
		ours, _ := ctx.Deadline()
		if theirs, _ := inner.Deadline(); theirs.UnixMicro() != ours.UnixMicro() {
			t.Errorf("the deadline arrived as %v, want %v", theirs, ours)
		}
		if got.Name != order.Name || !got.Deadline.Equal(order.Deadline) {
			t.Errorf("got %+v", got)
		}
		return paid(got)
	}
	r, _ := working(t, connector)
	if got := r.remote.Transfer(ctx, order); got != paid(order) {
		t.Errorf("transfer: %+v", got)
	}
	if got := r.remote.Query(ctx, Query{Ref: "REF2"}); got != (Result{Ref: "REF2", Outcome: bus.Unknown, NoSuchOrder: true}) {
		t.Errorf("query: %+v", got)
	}
	if got := r.remote.Decline(ctx, Decline{Ref: "REF3"}); got != (Result{Ref: "REF3", Outcome: bus.Succeeded}) {
		t.Errorf("decline: %+v", got)
	}
	if page, err := r.remote.Statement(ctx, StatementRequest{Date: "2026-12-31"}); err != nil || page.Next != "2026-12-31" {
		t.Errorf("statement: %+v, %v", page, err)
	}
	if _, err := r.remote.Statement(ctx, StatementRequest{Date: "2026-12-31", Cursor: "bad"}); err == nil || errors.Is(err, protocol.ErrNotSent) {
		t.Errorf("a failed statement gave %v", err)
	}
	for want, call := range map[string]func(context.Context, Mandate) MandateResult{
		"create": r.remote.CreateMandate, "query": r.remote.QueryMandate, "cancel": r.remote.CancelMandate,
		"123456": r.remote.ConfirmOTP, "resend": r.remote.ResendOTP,
	} {
		if got := call(ctx, Mandate{Ref: "M1", OTP: "123456"}); got.Outcome != bus.Succeeded || got.Code != want {
			t.Errorf("%s: %+v", want, got)
		}
	}
}

func TestWhatNeverReachedTheConnectorIsNotSent(t *testing.T) {
	t.Parallel()
	r, connector := newRig(t), new(scripted)
	notSent := func(why string, got bus.Outcome) {
		t.Helper()
		if got != bus.NotSent || connector.orders.Load() != 0 {
			t.Errorf("%s: got %s, with %d orders taken", why, got, connector.orders.Load())
		}
	}
	notSent("no connector", r.remote.Transfer(t.Context(), sampleOrder()).Outcome)

	r.serve(nil)
	host, _ := r.host(connector)
	r.awaitActive(host)
	expired, broken := sampleOrder(), sampleOrder()
	expired.Deadline, broken.Name = time.Now(), "\xff"
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	notSent("past its deadline", r.remote.Transfer(t.Context(), expired).Outcome)
	notSent("a name that cannot cross", r.remote.Transfer(t.Context(), broken).Outcome)
	notSent("an ended context", r.remote.Transfer(ended, sampleOrder()).Outcome)
	notSent("a call that the bank lacks", r.remote.ResendOTP(t.Context(), Mandate{}).Outcome)
	r.remote.nc.Close()
	notSent("no connection", r.remote.Transfer(t.Context(), sampleOrder()).Outcome)
}

func TestLateReplyBecomesANotice(t *testing.T) {
	t.Parallel()
	ctx, stopWaiting := context.WithCancel(t.Context())
	answer := make(chan struct{})
	r, _ := working(t, &scripted{transfer: func(_ context.Context, order Order) Result {
		stopWaiting()
		<-answer
		return paid(order)
	}})
	got := r.remote.Transfer(ctx, sampleOrder())
	close(answer)
	if got.Outcome != bus.Unknown || got.Ref != "REF1" {
		t.Errorf("got %+v", got)
	}
	if notice := receive(t, r.notices); notice.Result == nil || *notice.Result != paid(sampleOrder()) {
		t.Errorf("got %+v", notice)
	}
}

func TestReplyThatDiffersFromItsOrderIsUnknown(t *testing.T) {
	t.Parallel()
	results := make(chan Result, 1)
	r, _ := working(t, &scripted{transfer: func(context.Context, Order) Result { return <-results }})
	order := sampleOrder()
	for name, row := range map[string]struct {
		change func(*Result)
		want   bus.Outcome
	}{
		"another ref":         {func(r *Result) { r.Ref = "REF2" }, bus.Unknown},
		"no ref":              {func(r *Result) { r.Ref = "" }, bus.Unknown},
		"another amount":      {func(r *Result) { r.Amount++ }, bus.Unknown},
		"no amount":           {func(r *Result) { r.Amount = 0 }, bus.Unknown},
		"another currency":    {func(r *Result) { r.Currency = bus.USD }, bus.Unknown},
		"another account":     {func(r *Result) { r.Number += "9" }, bus.Unknown},
		"another's rejection": {func(r *Result) { r.Outcome, r.Amount = bus.Rejected, 1 }, bus.Unknown},
		"no outcome":          {func(r *Result) { r.Outcome = "" }, bus.Unknown},
		"no such order":       {func(r *Result) { r.Outcome, r.NoSuchOrder = bus.Unknown, true }, bus.Unknown},
		"a bare rejection":    {func(r *Result) { *r = Result{Ref: r.Ref, Outcome: bus.Rejected} }, bus.Rejected},
		"a bare not sent":     {func(r *Result) { *r = Result{Outcome: bus.NotSent} }, bus.NotSent},
		"a detail not UTF-8":  {func(r *Result) { r.Detail = "\xb3\xc9" }, bus.Succeeded},
	} {
		result := paid(order)
		row.change(&result)
		results <- result
		if got := r.remote.Transfer(t.Context(), order); got.Outcome != row.want || got.Ref != order.Ref || got.NoSuchOrder || strings.Contains(got.Detail, order.Number) {
			t.Errorf("%s: got %+v, want %s", name, got, row.want)
		}
	}
}

func TestNoticesAreAnsweredByCoreOrNotAtAll(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	host, _ := r.host(new(scripted))
	notice := func(subject string) Notice { return Notice{Trouble: &Trouble{Kind: BadReport, Subject: subject}} }
	if _, err := host.Notify(t.Context(), notice("core is down")); err == nil {
		t.Error("a notice was answered with no core")
	}
	r.serve(func(_ context.Context, notice Notice) (Answer, error) {
		if notice.Trouble.Subject == "fail" {
			return Answer{}, errors.New("the disk is full")
		}
		return Answer{Refusal: bus.ErrNotFound.At("uid", "no such client")}, nil
	})
	r.awaitActive(host)
	if answer, err := host.Notify(t.Context(), notice("refuse")); err != nil || !errors.Is(answer.Refusal, bus.ErrNotFound) {
		t.Errorf("got %+v, %v", answer, err)
	}
	if _, err := host.Notify(t.Context(), notice("fail")); err == nil || !strings.Contains(err.Error(), "the disk is full") {
		t.Errorf("got %v", err)
	}
}

func TestCoreAnswersOnlyIntoTheChannelsOwnInbox(t *testing.T) {
	t.Parallel()
	r, host := working(t, new(scripted))
	must(t, host.nc.PublishRequest(host.subjects.Notice, "bankgate.link.v1.hsbc.call.transfer", []byte(`{"body":{}}`)))
	_, err := host.Notify(t.Context(), Notice{Trouble: &Trouble{Kind: BadReport}})
	must(t, err)
	if first := receive(t, r.notices); first.Trouble == nil || len(r.notices) != 0 {
		t.Error("the misdirected notice was taken")
	}
}

func BenchmarkTransferRoundTrip(b *testing.B) {
	r, _ := working(b, new(scripted))
	order := sampleOrder()
	b.SetParallelism(64)
	b.ReportAllocs()
	b.ResetTimer()
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			if got := r.remote.Transfer(b.Context(), order); got.Outcome != bus.Succeeded {
				b.Errorf("got %+v", got)
			}
		}
	})
}
