package orders

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

const (
	// firstRequeue and lastRequeue pace an order that could not be sent.
	firstRequeue = 20 * time.Millisecond
	lastRequeue  = 2 * time.Second
	// recordMargin is the time that a job has to commit an answer, before its call counts as lost.
	recordMargin = 250 * time.Millisecond
)

// Place counts a transfer against its limits and gives it an order. If the gate
// has given a pass and the bank has room, the first attempt is part of this same commit.
func (r *Runner) Place(tx work.Tx, t *store.Transfer, pass *gate.Pass) {
	limits.Take(tx, t)
	t.Order.Ref, t.Order.Channel = tx.NextRef(t, tx.Channel(t.Channel).MaxRef), t.Channel
	phases.Move(tx, &t.Order.Phase, store.Queued)
	t.BankReference = string(t.Order.Ref)
	if lane := r.sending[t.Channel]; pass != nil && lane.Ready(&tx.Reader) {
		r.attempt(tx, lane, pass)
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
	t.BankReference, t.BankResult, t.Outcome, t.Refusal, t.SubmissionID = "", nil, "", nil, ""
}

// CheckInHand refuses to touch a transfer that may be at the bank. In a
// restored store that is any, until the banks' statements have been read.
func CheckInHand(v work.View, t *store.Transfer) error {
	if t.MayBeAtBank() {
		return bus.ErrMayBeAtBank.At("id", "the %s may be at the bank; wait for its answer, or have two operators resolve it", t.Direction)
	}
	return v.CheckNotRestoring()
}

// claimSend sends an order whose turn has come, if the gate is still open.
func (r *Runner) claimSend(tx work.Tx, lane *dispatch.Lane, t *store.Transfer) {
	pass, _ := gate.Open(tx, t)
	// One that has queued past midnight belongs in the new day's total.
	countedToday := protocol.DateOf(t.Counted) == tx.View().Today()
	switch {
	case t.Order.Phase == store.Resending && pass == nil:
		planResend(tx, t)
	case t.Order.Phase == store.Resending || pass != nil && countedToday:
		r.attempt(tx, lane, pass)
	default:
		Withdraw(tx, t)
		r.flows[t.Direction].Advance(tx, t)
	}
}

// attempt records an attempt, and makes it once that record is durable. If no
// answer is ever recorded, the order comes due in the lane that asks the bank.
func (r *Runner) attempt(tx work.Tx, lane *dispatch.Lane, pass *gate.Pass) {
	t := pass.Transfer()
	channel, o := tx.Channel(t.Channel), &t.Order
	phases.Move(tx, &o.Phase, store.Sending)
	VoidProposal(tx, t) // It was about the attempts before this one.
	o.Attempts++
	o.Written++
	o.Deadline, o.SentAt = tx.Clock.Wall().Add(channel.Config.SendWithin.Std()).Truncate(time.Millisecond), tx.Now
	o.Denials, o.Refusals, o.Polls = 0, 0, 0
	if t.Outcome != bus.NotSent { // While a bank is down, one line says so for all the tries.
		t.Notef(store.System, "Attempt %d: order %s to %s", o.Attempts, o.Ref, t.Channel)
		o.LastHeard = ""
	}
	t.Await(bus.WaitingBank, store.Due{Lane: store.AskLane(t.Channel), At: tx.Now.Add(channel.Patience() + recordMargin)})
	r.log(tx, t, true, "sending an order")

	id, attempt, order := t.ID, o.Attempts, pass.Order(o.Deadline)
	order.Traceparent = t.Traceparent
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
	a := answer{channel: channel.Channel, asked: r.env.Clock.Wall()}
	a.Result = call(ctx)
	r.env.Observe(channel.Channel, name, a.asked, a.Outcome)
	return a
}

func (r *Runner) record(ctx context.Context, id bus.ID, a answer) {
	r.env.Record(ctx, "a bank's answer about an order", func(tx work.Tx) { r.apply(tx, id, a) })
}

func (r *Runner) apply(tx work.Tx, id bus.ID, a answer) {
	if t := tx.Transfer(id); t != nil && r.hear(tx, t, a) {
		tx.SaveTransfer(t)
	}
}
