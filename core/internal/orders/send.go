package orders

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	// firstRequeue and lastRequeue pace an order that could not be sent.
	firstRequeue = 20 * time.Millisecond
	lastRequeue  = 2 * time.Second
	// recordMargin is the time that a job has to commit an answer, before its call counts as lost.
	recordMargin = 250 * time.Millisecond
)

// Place counts a transfer against its limits and gives it an order. If the
// bank has room, the first attempt is part of this same commit.
func (r *Runner) Place(tx work.Tx, t *store.Transfer) {
	limits.Take(tx, t)
	t.Order.Ref, t.Order.Channel = t.NextRef(), t.Channel
	phases.Move(tx, &t.Order.Phase, store.Queued)
	t.BankReference = string(t.Order.Ref)
	if lane := r.sending[t.Channel]; lane.Ready(&tx.Reader) {
		r.attempt(tx, lane, t)
	} else {
		t.Notef(store.System, "Queued for %s", t.Channel)
		t.Await(bus.WaitingTurn, store.Due{Lane: lane.Name, At: tx.Now})
	}
}

// Withdraw takes back an order that has never left, or shelves one that was
// refused, so that the transfer can end or go another way.
func Withdraw(tx work.Tx, t *store.Transfer) {
	switch t.Order.Phase {
	case "":
		return
	case store.Refused:
		t.Past = append(t.Past, t.Order)
	default:
		phases.Move(tx, &t.Order.Phase, "")
		limits.GiveBack(tx, t, t.Amount)
	}
	t.Order, t.Counted, t.Due = store.Order{}, time.Time{}, store.Due{}
	t.BankReference, t.BankResult, t.Outcome, t.Refusal = "", nil, "", nil
}

// CheckInHand refuses to touch a transfer that may be at the bank. In a
// restored store that is any, until the banks' statements have been read.
func CheckInHand(v work.View, t *store.Transfer) error {
	if t.MayBeAtBank() {
		return bus.ErrMayBeAtBank.At("id", "the %s may be at the bank; wait for its answer, or have two operators resolve it", t.Direction)
	}
	return v.CheckNotRestoring()
}

func (r *Runner) claimSend(tx work.Tx, lane *dispatch.Lane, t *store.Transfer) {
	v, flow := tx.View(), r.flows[t.Direction]
	if t.Order.Phase == store.Queued && !flow.Sendable(v, t) {
		Withdraw(tx, t)
		flow.Advance(tx, t)
	} else if t.Order.Acknowledged {
		phases.Move(tx, &t.Order.Phase, store.Asking)
		r.schedulePoll(tx, t)
	} else if opens := v.OpensAt(tx.Channel(t.Channel)); opens.After(tx.Now) {
		t.Await(bus.WaitingHours, store.Due{Lane: lane.Name, At: opens})
		t.WaitingUntil = opens
	} else {
		r.attempt(tx, lane, t)
	}
}

// attempt records an attempt, and makes it once that record is durable. If no
// answer is ever recorded, the order comes due in the lane that asks the bank.
func (r *Runner) attempt(tx work.Tx, lane *dispatch.Lane, t *store.Transfer) {
	channel, o := tx.Channel(t.Channel), &t.Order
	phases.Move(tx, &o.Phase, store.Sending)
	VoidProposal(tx, t) // It was about the attempts before this one.
	o.Attempts++
	o.Written++
	o.Deadline, o.SentAt = time.Now().Add(channel.Config.SendWithin.Std()).Truncate(time.Millisecond), tx.Now
	o.Denials, o.Polls = 0, 0
	if t.Outcome != bus.NotSent { // While a bank is down, one line says so for all the tries.
		t.Notef(store.System, "Attempt %d: order %s to %s", o.Attempts, o.Ref, t.Channel)
		o.LastHeard = ""
	}
	t.Await(bus.WaitingBank, store.Due{Lane: store.AskLane(t.Channel), At: tx.Now.Add(channel.Patience() + recordMargin)})
	r.log(tx, t, true, "sending an order")

	id, attempt := t.ID, o.Attempts
	order := link.Order{
		Ref: o.Ref, Direction: t.Direction, UID: t.UID, Number: t.Party.Number, Name: t.Party.Name, ClearingCode: t.Party.Bank.ClearingCode,
		Currency: t.Currency, Amount: t.Payable(), MandateID: t.BankMandateID, Quotes: t.Quotes, Deadline: o.Deadline,
	}
	lane.Start(tx.Tx, func(ctx context.Context) {
		a := r.call(ctx, channel, "transfer", func(ctx context.Context) link.Result { return channel.Remote.Transfer(ctx, order) })
		lane.Reached(a.Outcome != bus.NotSent)
		a.Ref, a.origin, a.attempt = order.Ref, reply, attempt
		r.record(ctx, id, a)
	})
}

func (r *Runner) call(ctx context.Context, channel *work.Channel, name string, call func(context.Context) link.Result) answer {
	ctx, cancel := context.WithTimeout(ctx, channel.Patience())
	defer cancel()
	a := answer{channel: channel.Channel, asked: time.Now()}
	a.Result = call(ctx)
	r.env.Observe(channel.Channel, name, a.asked, a.Outcome)
	return a
}

func (r *Runner) record(ctx context.Context, id bus.ID, a answer) {
	r.env.Record(ctx, "a bank's answer about an order", func(tx work.Tx) {
		if t := tx.Transfer(id); t != nil && r.hear(tx, t, a) {
			tx.SaveTransfer(t)
		}
	})
}
