package orders

import (
	"context"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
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
	id, ref, attempt := t.ID, o.Ref, o.Attempts
	lane.Start(tx.Tx, func(ctx context.Context) {
		a := r.call(ctx, channel, "query", func(ctx context.Context) link.Result { return channel.Remote.Query(ctx, link.Query{Ref: ref}) })
		lane.Reached(a.Outcome != bus.NotSent)
		a.Ref, a.origin, a.attempt = ref, query, attempt
		r.record(ctx, id, a)
	})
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
	config, o := tx.Channel(t.Channel).Config, &t.Order
	schedule := config.WithdrawalPolls
	if t.Direction == bus.Deposit {
		schedule = config.DepositPolls
	}
	at, pace := work.NextPoll(schedule, o.Polls, &o.SlowSince, tx.Now)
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
	t.Await(bus.WaitingBank, store.Due{Lane: store.AskLane(t.Channel), At: at})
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
	} else if t.Order.DoubtSince.IsZero() {
		t.Order.DoubtSince = tx.Now
	}
	alerts.About(kind, t).Raise(tx, "%s %s at %s needs two operators. %s", t.Direction, t.ID, t.Channel, detail)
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
	return t.Order.Phase == store.Asking || t.Order.Phase == store.Parked
}
