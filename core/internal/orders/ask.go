package orders

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

func (r *Runner) claimAsk(tx work.Tx, lane *dispatch.Lane, t *store.Transfer) {
	channel, o := tx.Channel(t.Channel), &t.Order
	if o.Phase == store.Sending {
		t.Notef(store.System, "No answer to attempt %d was recorded, so its outcome is unknown", o.Attempts)
		r.doubt(tx, t)
		phases.Move(tx, &o.Phase, store.Asking)
	}
	if t.Due.At = tx.View().AnswersAt(channel); t.Due.At.After(tx.Now) {
		return
	}
	t.Due.At = tx.Now.Add(channel.Patience() + recordMargin)
	id, order, traceparent := t.ID, *o, t.Traceparent
	lane.Start(tx.Tx, func(ctx context.Context) {
		a := r.ask(ctx, channel, order, traceparent)
		lane.Reached(a.Outcome != bus.NotSent)
		r.record(ctx, id, a)
	})
}

// ask asks a bank what became of an order.
func (r *Runner) ask(ctx context.Context, channel *work.Channel, o store.Order, traceparent string) answer {
	question := link.Query{Ref: o.Ref, Traceparent: traceparent}
	a := r.call(ctx, channel, "query", func(ctx context.Context) link.Result { return channel.Remote.Query(ctx, question) })
	a.Ref, a.origin, a.attempt = o.Ref, query, o.Attempts
	return a
}

// doubt records that the order's outcome is not known.
func (r *Runner) doubt(tx work.Tx, t *store.Transfer) {
	if t.Order.DoubtSince.IsZero() {
		t.Order.DoubtSince = tx.Now
		r.log(tx, t, false, "an order's outcome is unknown")
	}
	if t.Outcome != bus.Pending {
		t.Outcome, t.BankResult = bus.Unknown, new(resultUnknown)
	}
}

// schedulePoll sets the next query, alerts when the fast ones have run out, and parks the order when all have.
func (r *Runner) schedulePoll(tx work.Tx, t *store.Transfer) {
	o := &t.Order
	at, pace := work.NextPoll(pollsOf(tx, t), o.Polls, &o.SlowSince, tx.Now)
	if pace == work.Exhausted {
		r.park(tx, t, bus.AttentionUnknownOutcome, "The bank has given no final answer, and the polls have run out.")
		return
	}
	if pace == work.Slowed {
		kind := bus.AlertUnknownOutcome
		if t.Outcome == bus.Pending {
			kind = pollTimeout(t)
		}
		t.Notef(store.System, "No final answer after %d polls; polling slowly", o.Polls)
		alerts.About(kind, t).Raise(tx, "%s %s at %s is still %s after %d polls", t.Direction, t.ID, t.Channel, t.Outcome, o.Polls)
	}
	t.Await(bus.WaitingBank, store.Due{Lane: store.AskLane(t.Channel), At: byQuietEnd(tx, t, at)})
}

// betweenDenials keeps the two queries that a resend needs apart, so that they are two looks at the bank's books.
const betweenDenials = time.Second

// scheduleAfterDenial has the bank asked twice as soon as its "no such order" can be believed.
func scheduleAfterDenial(tx work.Tx, t *store.Transfer) {
	pause := pollsOf(tx, t).FastInterval.Std()
	if !tx.Clock.Wall().Before(quietEnd(&t.Order, tx.Channel(t.Channel).Config)) {
		pause = min(pause, betweenDenials)
	}
	t.Await(bus.WaitingBank, store.Due{Lane: store.AskLane(t.Channel), At: byQuietEnd(tx, t, tx.Now.Add(pause))})
}

// byQuietEnd brings a query forward to the end of the quiet period, if that comes first and the order may have been lost.
func byQuietEnd(tx work.Tx, t *store.Transfer, at time.Time) time.Time {
	left := quietEnd(&t.Order, tx.Channel(t.Channel).Config).Sub(tx.Clock.Wall())
	if left <= 0 || t.Order.Acknowledged {
		return at
	}
	return earliest(at, tx.Now.Add(left+time.Millisecond))
}

func pollsOf(tx work.Tx, t *store.Transfer) conf.Polls {
	config := tx.Channel(t.Channel).Config
	if t.Direction == bus.Deposit {
		return config.DepositPolls
	}
	return config.WithdrawalPolls
}

func pollTimeout(t *store.Transfer) bus.AlertKind {
	if t.Direction == bus.Deposit {
		return bus.AlertDepositPollTimeout
	}
	return bus.AlertWithdrawPollTimeout
}

// park stops working on an order. Its money stays where it is until operators, or a late answer, say what happened.
func (r *Runner) park(tx work.Tx, t *store.Transfer, attention bus.Attention, detail string) {
	if t.Order.Phase != store.Parked {
		phases.Move(tx, &t.Order.Phase, store.Parked)
	}
	if attention == bus.AttentionAmountMismatch && detail != t.AttentionDetail {
		VoidProposal(tx, t)
	}
	t.Need(attention, detail)
	t.Notef(store.System, "%s", detail)
	kind := bus.AlertUnknownOutcome
	if attention == bus.AttentionAmountMismatch {
		kind = bus.AlertAmountMismatch
	}
	if t.Order.DoubtSince.IsZero() {
		t.Order.DoubtSince = tx.Now
	}
	alerts.About(kind, t).Raise(tx, "%s %s at %s needs two operators. %s", t.Direction, t.ID, t.Route(), detail)
	r.log(tx, t, false, "an order needs operators")
}

// Recheck has the bank asked about an order now.
func Recheck(tx work.Tx, act *bus.Act) (*store.Transfer, error) {
	t, err := work.Found(tx.Transfer(act.ID), "transfer")
	if err != nil {
		return nil, err
	}
	if !CanRecheck(t) {
		return nil, bus.ErrWrongState.At("id", "the bank is not being asked about this %s", t.Direction)
	}
	t.Due, t.Order.LastHeard = store.Due{Lane: store.AskLane(t.Channel), At: tx.Now}, ""
	t.Notef(tx.Actor, "%s", work.WithNote("To be checked with the bank", act.Note))
	tx.SaveTransfer(t)
	return t, nil
}

// CanRecheck reports whether a query could tell anything new.
func CanRecheck(t *store.Transfer) bool {
	phase := t.Order.Phase
	return !t.ByHand() && (phase == store.Asking || phase == store.Resending || phase == store.Parked)
}
