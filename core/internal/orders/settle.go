package orders

import (
	"cmp"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/breaks"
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
	t.Moved, t.PaidAt, t.BankAmount = amount, t.Order.SentAt, 0
	if t.ByHand() {
		t.PaidAt = tx.Now // All that we know is that it was paid by now.
	}
	if !t.WithStaff() {
		t.Outcome, t.BankResult, t.Refusal = bus.Succeeded, new(resultPaid), nil
	}
	if amount != t.Payable() {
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
	r.log(tx, t, false, "an order was refused")
	if t.ByHand() {
		stopPayment(t).Clear(tx)
	}
	if i := slices.IndexFunc(t.Past, func(o store.Order) bool { return o.Phase == store.Parked }); i >= 0 {
		other := t.Past[i]
		t.Past = slices.Delete(slices.Clone(t.Past), i, i+1)
		if other.Filed() {
			r.takeUpFiled(tx, t, other)
		} else {
			r.takeUp(tx, t, other.Channel, other.Ref)
		}
		return
	}
	r.flows[t.Direction].Refused(tx, t)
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
	nudgeSubmission(tx, t)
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

// CheckUnpaid refuses operators' word that an order was not paid, while the bank may yet pay it.
func CheckUnpaid(v work.View, t *store.Transfer, overruleBank bool) error {
	o, channel := &t.Order, v.Channel(t.Channel)
	if o.Phase != store.Parked && v.Link(o.Link) != nil {
		return bus.ErrMayBeAtBank.At("paid", "the bank's reports on submission %s are still awaited", o.SubmissionID)
	}
	if o.Acknowledged && o.Phase != store.Parked && channel != nil {
		return bus.ErrMayBeAtBank.At("paid", "the bank has said that it has the order, and is still being asked what became of it")
	}
	if channel != nil {
		if left := quietEnd(o, channel.Config).Sub(v.Clock.Wall()); left > 0 {
			return bus.ErrMayBeAtBank.At("paid", "the last attempt can still be booked for another %s", left.Round(time.Millisecond))
		}
	}
	if o.Acknowledged && !overruleBank {
		return bus.ErrMayBeAtBank.At("overrule_bank", "the bank has said that it has the order, and may yet pay it; "+
			"set overrule_bank to true only if the bank has told you that it never will")
	}
	return nil
}

// Resolve ends an order that may be at the bank as two operators say: with that amount moved, or none.
func (r *Runner) Resolve(tx work.Tx, t *store.Transfer, moved bus.Amount, bankReference string) {
	if t.Order.Phase == "" {
		parkByHand(tx, t)
	}
	o := &t.Order
	o.Ruling, o.DoubtSince = store.Resolved, cmp.Or(o.DoubtSince, tx.Now)
	if moved == 0 || !t.ByHand() {
		breaks.ReconcileAgain(tx, t)
	}
	switch {
	case moved > 0 && t.ByHand():
		r.PaidByHand(tx, t, moved, cmp.Or(bankReference, t.BankReference))
	case moved > 0:
		r.pay(tx, t, moved)
	default:
		if o.Acknowledged {
			o.Ruling = store.Overruled
		}
		r.refuse(tx, t, work.Explain(t.Direction, "", bus.ReasonOther))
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

// Uncount takes a deposit whose money has gone back out of the totals of the day on which it came, and out of its limits.
func Uncount(tx work.Tx, t *store.Transfer) {
	limits.GiveBack(tx, t, t.Moved)
	came := tx.Entries(t.ID)[0].At
	tx.AddToTotals(bus.Total{
		Date: protocol.DateOf(came), Channel: t.Channel, Currency: t.Currency, Direction: t.Direction, Paid: -1, Amount: -t.Moved, Unpaid: 1,
	})
}
