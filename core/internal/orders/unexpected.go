package orders

import (
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// hearOutOfTurn applies an answer about an order that we held to have ended, or never to have left.
func (r *Runner) hearOutOfTurn(tx work.Tx, t *store.Transfer, a answer) bool {
	o := &t.Order
	current := a.Ref == o.Ref && a.channel == o.Channel
	// A statement's pending line is news only to a restored store. A pushed one may be old.
	atBank := a.Outcome == bus.Succeeded || a.Outcome == bus.Pending && a.origin == statement && (!current || o.Phase != store.Refused)
	switch {
	case current && o.Phase == store.Paid:
		return r.hearAfterPayment(tx, t, a)
	case !atBank, a.Refunded && t.Status.Final(): // Moved and moved back: as we hold, the client has none of it.
		return false
	case adoptable(t):
		if current && o.Phase == store.Refused {
			contradicted(tx, t, a)
		}
		r.adopt(tx, t, a)
		return true
	case o.MayBeAtBank():
		o.Acknowledged, t.BankAmount = true, a.Amount
		r.park(tx, t, bus.AttentionAmountMismatch, fmt.Sprintf("%s also has another order for it, %s, of %s %s: %s.", a.channel, a.Ref, a.Currency, a.Amount.Grouped(), a.Outcome))
	case t.MayBeAtBank():
		VoidProposal(tx, t)
		t.Manual.Seen = true
		r.flows[t.Direction].Advance(tx, t)
	case a.origin == statement:
		return false // The reconciliation reports it, as a break.
	}
	contradicted(tx, t, a)
	return true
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
	return !t.Status.Final() && t.Moved == 0 && !t.MayBeAtBank() && (t.Frozen || t.Direction == bus.Deposit)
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
