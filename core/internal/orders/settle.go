package orders

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// The values of bank_result.
const (
	resultPaid     = 0
	resultUnknown  = -5
	resultRejected = -6
)

func (r *Runner) pay(tx work.Tx, t *store.Transfer, amount bus.Amount) {
	r.conclude(tx, t, store.Paid)
	t.Outcome, t.BankResult, t.Refusal = bus.Succeeded, new(resultPaid), nil
	if t.Moved, t.PaidAt, t.BankAmount = amount, t.Order.SentAt, 0; amount != t.Payable() {
		t.BankAmount = amount
		limits.GiveBack(tx, t, t.Payable()-amount)
	}
	r.flows[t.Direction].Paid(tx, t)
	r.log(tx, t, true, "an order was paid")
}

func (r *Runner) refuse(tx work.Tx, t *store.Transfer, refusal *bus.BankRefusal) {
	r.conclude(tx, t, store.Refused)
	t.Outcome, t.BankResult, t.Refusal, t.BankAmount = bus.Rejected, new(resultRejected), refusal, 0
	limits.GiveBack(tx, t, t.Amount)
	r.flows[t.Direction].Refused(tx, t)
	r.log(tx, t, false, "an order was refused")
}

// conclude ends an order, and with it the alerts and the proposal that were about its not ending.
func (*Runner) conclude(tx work.Tx, t *store.Transfer, phase store.Phase) {
	if t.Order.Phase == store.Parked || !t.Order.SlowSince.IsZero() {
		for _, kind := range []bus.AlertKind{bus.AlertUnknownOutcome, bus.AlertAmountMismatch, pollTimeout(t)} {
			alerts.About(kind, t).Clear(tx)
		}
	}
	phases.Move(tx, &t.Order.Phase, phase)
	t.Order.LastHeard = ""
	t.Proceed()
	VoidProposal(tx, t)
}

// VoidProposal ends the open proposal about a transfer whose state has moved on.
func VoidProposal(tx work.Tx, t *store.Transfer) {
	if t.ProposalID == "" {
		return
	}
	if proposal := tx.Proposal(t.ProposalID); proposal != nil && proposal.Status == bus.ProposalOpen {
		proposal.Status = bus.ProposalVoid
		tx.SaveProposal(proposal)
	}
	t.ProposalID = ""
}

// CheckResolvable refuses operators' word on an order while an attempt could still reach the bank's books.
func CheckResolvable(v work.View, t *store.Transfer, paid bool) error {
	channel := v.Channel(t.Channel)
	if paid || channel == nil {
		return nil
	}
	if left := time.Until(t.Order.Deadline.Add(channel.Config.QuietPeriod.Std())); left > 0 {
		return bus.ErrMayBeAtBank.At("paid", "the last attempt can still be booked for another %s", left.Round(time.Millisecond))
	}
	return nil
}

// Resolve ends an order that may be at the bank as two operators say: with that amount moved, or none.
func (r *Runner) Resolve(tx work.Tx, t *store.Transfer, moved bus.Amount) {
	if moved > 0 {
		r.pay(tx, t, moved)
	} else {
		r.refuse(tx, t, work.Explain("", bus.ReasonOther))
	}
}

// Arrived books a transfer that the bank made by itself, under its own reference.
func (r *Runner) Arrived(tx work.Tx, t *store.Transfer, ref link.Ref) {
	limits.Take(tx, t)
	t.Order, t.BankReference = store.Order{Ref: ref, Channel: t.Channel, Written: 1, SentAt: tx.Now}, string(ref)
	r.pay(tx, t, t.Amount)
	closeFound(tx, t, t.Channel, ref)
}

// Tally adds a transfer that has just ended to the day's totals.
func Tally(tx work.Tx, t *store.Transfer) {
	total := bus.Total{Date: protocol.DateOf(tx.Now), Channel: t.Channel, Currency: t.Currency, Direction: t.Direction, Unpaid: 1}
	if t.Moved > 0 {
		total.Paid, total.Amount, total.Unpaid = 1, t.Moved, 0
	}
	tx.AddToTotals(total)
}
