package orders

import (
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// hearOutOfTurn applies an answer about an order that we held to have ended, or never to have left.
func (r *Runner) hearOutOfTurn(tx work.Tx, t *store.Transfer, a answer) bool {
	o := &t.Order
	current := a.Ref == o.Ref && a.channel == o.Channel
	switch {
	case current && o.Phase == store.Paid:
		return r.hearAfterPayment(tx, t, a)
	case !saysAtBank(a, findOrder(t, a)):
		return false
	case a.Refunded && t.Status.Final():
		// As we hold it, the client has none of it. But a correction may have credited it.
		reportRefund(tx, a.channel, a.Result, t)
		return false
	case adoptable(t):
		if findOrder(t, a).Phase == store.Refused {
			contradicted(tx, t, a)
		}
		r.adopt(tx, t, a)
		return true
	case t.MayBeAtBank():
		r.parkForOther(tx, t, a)
	case a.origin == statement:
		return false // The reconciliation reports it, as a break.
	}
	contradicted(tx, t, a)
	return true
}

// findOrder returns the transfer's order that an answer is about, or the zero order.
func findOrder(t *store.Transfer, a answer) store.Order {
	for _, o := range slices.Backward(append(slices.Clip(t.Past), t.Order)) {
		if o.Ref == a.Ref && o.Channel == a.channel {
			return o
		}
	}
	return store.Order{}
}

// saysAtBank reports whether an answer is news that the bank has an order which we held it not to have.
func saysAtBank(a answer, held store.Order) bool {
	switch {
	case held.Ruling == store.Overruled && a.origin != notice:
		return a.Outcome == bus.Succeeded && a.agrees // Operators knew of the rest, and overruled it.
	case a.Outcome == bus.Pending:
		// A pushed word may be old, and so may a statement's if the bank itself has since refused the order.
		refusedByBank := held.Phase == store.Refused && held.Ruling == ""
		return a.origin == query || a.origin == statement && !refusedByBank
	}
	return a.Outcome == bus.Succeeded
}

// parkForOther stops an order because a bank has another for the same transfer.
// If this one turns out to be unpaid, the transfer takes that other up again.
func (r *Runner) parkForOther(tx work.Tx, t *store.Transfer, a answer) {
	if findOrder(t, a).Phase == store.Parked {
		return
	}
	t.Past = append(t.Past, store.Order{Ref: a.Ref, Channel: a.channel, Phase: store.Parked, Acknowledged: true})
	r.park(tx, t, bus.AttentionAmountMismatch, fmt.Sprintf(
		"%s has another order for it, %s, of %s %s: %s. Do not pay it again. "+
			"If the present order was not paid, resolve it so, and that other takes its place.",
		a.channel, a.Ref, a.Currency, a.Amount.Grouped(), a.Outcome))
	if !t.ByHand() {
		t.Due = store.Due{Lane: store.AskLane(t.Channel), At: tx.Now}
	}
}

func (r *Runner) hearAfterPayment(tx work.Tx, t *store.Transfer, a answer) bool {
	same := a.Amount == t.Moved && a.Currency == t.Currency
	switch {
	case a.Outcome == bus.Succeeded && same && !a.Refunded:
		return false
	case a.Outcome == bus.Succeeded && same && r.flows[t.Direction].Refunded(tx, t):
		return true
	case a.Outcome == bus.Succeeded:
	case a.Outcome != bus.Rejected || t.Order.Written > 1 || a.Reason == bus.ReasonOrderExpired:
		return false // Of several attempts, any but the one that was paid may have been refused.
	}
	contradicted(tx, t, a)
	return true
}

// adoptable reports whether the transfer is still waiting to be paid, by nothing that may be at a bank.
func adoptable(t *store.Transfer) bool {
	return !t.Status.Final() && t.Moved == 0 && !t.MayBeAtBank() && (t.Frozen() || t.Direction == bus.Deposit)
}

func contradicted(tx work.Tx, t *store.Transfer, a answer) {
	said := fmt.Sprintf("%s now says of order %s: %s", a.channel, a.Ref, a.Outcome)
	if a.Outcome == bus.Succeeded {
		said += fmt.Sprintf(", %s %s", a.Currency, a.Amount.Grouped())
	}
	if a.Refunded {
		said += ", refunded"
	}
	t.Notef(store.Bank, "%s, which contradicts our record", said)
	alerts.Cause{Kind: bus.AlertContradiction, Channel: a.channel, Subject: string(t.ID)}.Raise(tx, "%s %s is %s, but %s", t.Direction, t.ID, t.Status, said)
}

// hearOfStranger deals with a result for which we have no transfer.
func hearOfStranger(tx work.Tx, channel bus.Channel, result link.Result) error {
	switch {
	case result.Refunded:
		refundOfStranger(tx, channel, result)
	case result.Outcome == bus.Succeeded || result.Outcome == bus.Pending:
		alerts.Cause{Kind: bus.AlertContradiction, Channel: channel, Subject: string(result.Ref)}.Raise(tx,
			"%s says of %s %s under %q, of which we have no record: %s", channel, result.Currency, result.Amount.Grouped(), result.Ref, result.Outcome)
	default:
		return bus.ErrNotFound.At("", "there is no such transfer")
	}
	return nil
}

// refundOfStranger deals with the refund of a deposit that we do not hold. It may only have
// overtaken its deposit, whose arrival then closes the break; or a restore may have lost that.
func refundOfStranger(tx work.Tx, channel bus.Channel, result link.Result) {
	if !RefundedEarly(tx.View(), channel, result.Ref) {
		tx.AddRequest(earlyRefund(channel, result.Ref), store.Request{Content: "{}"})
	}
	reportRefund(tx, channel, result, nil)
}

// reportRefund opens a break for a refund that the books cannot take back by themselves.
func reportRefund(tx work.Tx, channel bus.Channel, result link.Result, t *store.Transfer) {
	subject := breaks.Subject{Channel: channel, Date: tx.View().Today(), Transfer: t, Line: link.Line{
		Ref: result.Ref, Direction: bus.Deposit, Number: result.Number, Currency: result.Currency, Status: link.LineRefunded,
	}}
	overtaking := t == nil && tx.LastRestore() == 0 && !tx.IsOwnRefAt(channel, result.Ref) && len(subject.Earlier(tx.View())) == 0
	found := subject.Report(tx, breaks.UnheldRefund(t, result.Amount), false)
	if found != nil && !overtaking {
		alerts.Cause{Kind: bus.AlertDepositRefunded, Channel: channel, Subject: string(result.Ref)}.
			Raise(tx, "%s took back %s %s under %q; see break %s. %s", channel, result.Currency, result.Amount.Grouped(), result.Ref, found.ID, found.Detail)
	}
}

func earlyRefund(channel bus.Channel, ref link.Ref) store.Digest {
	return store.DigestOf("bank."+string(channel)+".refunds", string(ref))
}

// RefundedEarly reports whether the refund of a deposit that a customer made at the bank reached us before the deposit.
func RefundedEarly(v work.View, channel bus.Channel, ref link.Ref) bool {
	return v.Request(earlyRefund(channel, ref)) != nil
}
