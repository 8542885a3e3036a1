package mandates

import (
	"cmp"
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/trace"
)

const (
	maxCallSlots = 64
	// firstRetry and lastRetry pace the calls about an application or a cancellation that is not known to have got through.
	firstRetry = 250 * time.Millisecond
	lastRetry  = time.Minute
)

// call is what a mandate is due for.
type call string

const (
	applying   call = "create_mandate"
	asking     call = "query_mandate"
	cancelling call = "cancel_mandate"
)

// madeCall is a call, and how things stood when it was recorded.
type madeCall struct {
	what call
	// at is wall time, as an order's deadline is.
	at     time.Time
	lodged bool
	otpID  string
}

// AddLanes has each bank called about its mandates as they come due.
func AddLanes(env *work.Env, dispatcher *dispatch.Dispatcher) {
	for _, channel := range env.Channels {
		dispatcher.Add(dispatch.Spec{
			Name: store.MandateLane(channel.Channel), Slots: min(max(channel.Window/4, 1), maxCallSlots),
			Claim: func(tx *store.Tx, lane *dispatch.Lane, limit int) {
				for _, m := range tx.DueMandates(lane.Name, limit) {
					claim(work.Tx{Env: env, Tx: tx}, lane, channel, m)
				}
			},
		})
	}
}

func claim(tx work.Tx, lane *dispatch.Lane, channel *work.Channel, m *store.Mandate) {
	v := tx.View()
	if was := m.Status; m.ExpiryDate != "" && m.ExpiryDate < v.Today() {
		m.Refusal = work.Explain("", "", bus.ReasonMandateExpired)
		m.Notef(store.System, "Expired")
		move(tx, m, lives[m.Kind].revoked)
		save(tx, m, was)
		return
	}
	if m.Due.At = v.AnswersAt(channel); m.Due.At.After(tx.Now) {
		tx.SaveMandate(m)
		return
	}
	what, ask, now := asking, channel.Remote.QueryMandate, tx.Clock.Wall()
	if m.Cancelling {
		what, ask = cancelling, channel.Remote.CancelMandate
	} else if toBeSent(v, m) {
		what, ask = applying, channel.Remote.CreateMandate
		noteAttempt(m, now)
	}
	m.AskedAt = tx.Now
	m.Calling, m.AskAgain, m.Due.At = true, false, tx.Now.Add(channel.Patience()+time.Second)
	tx.SaveMandate(m)
	request, env, made := describe(v, channel, m), tx.Env, madeCall{what: what, at: now, lodged: m.Lodged, otpID: m.OTPID}
	cancelledUnder := m.CancelTraceparent
	lane.Start(tx.Tx, func(ctx context.Context) {
		// The request to cancel has caused this call, and whatever follows from its answer.
		ctx = trace.With(ctx, cancelledUnder)
		result := callBank(ctx, env, channel, string(what), ask, request)
		lane.Reached(result.Outcome != bus.NotSent)
		env.Record(ctx, "a bank's answer about a mandate", func(tx work.Tx) {
			if m := tx.Mandate(m.ID); m != nil && !m.Over() {
				answered(tx, channel, m, made, result)
			}
		})
	})
}

func callBank(ctx context.Context, env *work.Env, channel *work.Channel, name string,
	ask func(context.Context, link.Mandate) link.MandateResult, request link.Mandate,
) link.MandateResult {
	ctx, cancel := context.WithTimeout(ctx, channel.Patience())
	defer cancel()
	request.Traceparent = cmp.Or(trace.Of(ctx), request.Traceparent)
	started := env.Clock.Wall()
	result := ask(ctx, request)
	env.Observe(channel.Channel, name, started, result.Outcome)
	return result
}

func describe(v work.View, channel *work.Channel, m *store.Mandate) link.Mandate {
	request := link.Mandate{
		Ref: m.Ref, BankID: m.BankMandateID, UID: m.UID, Name: m.Name, Markets: m.Markets, OTPID: m.OTPID,
		IDType: m.Applicant.IDType, IDNumber: m.Applicant.IDNumber, Phone: m.Applicant.Phone,
		Limit: m.LimitAmount, Periodicity: m.LimitPeriodicity, Expiry: m.ExpiryDate, Traceparent: m.Traceparent,
	}
	if card := v.Card(m.CardID); card != nil {
		request.ClearingCode = card.ClearingCode
		request.Number, _ = NumberAt(v, channel, card) // It passed when the mandate was made, and the card cannot change under it.
	}
	return request
}
