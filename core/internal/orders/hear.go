package orders

import (
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Notice applies a result that the bank pushed, or a reply that came late.
func (r *Runner) Notice(tx work.Tx, channel *work.Channel, result link.Result) error {
	t := tx.TransferByRef(channel.Channel, result.Ref)
	if t == nil {
		if result.Outcome == bus.Succeeded && !result.Refunded {
			alerts.Cause{Kind: bus.AlertContradiction, Channel: channel.Channel, Subject: string(result.Ref)}.
				Raise(tx, "%s says that it moved %s %s under %q, of which we have no record", channel.Channel, result.Currency, result.Amount.Grouped(), result.Ref)
			return nil
		}
		return bus.ErrNotFound.At("", "there is no such transfer")
	}
	if r.hear(tx, t, answer{Result: result, channel: channel.Channel, origin: notice}) {
		tx.SaveTransfer(t)
	}
	return nil
}

// hear applies an answer, and reports whether the transfer has changed.
func (r *Runner) hear(tx work.Tx, t *store.Transfer, a answer) bool {
	o := &t.Order
	// An order is always for the whole amount: only manual methods have fees.
	a.agrees = a.Amount == t.Amount && a.Currency == t.Currency && a.Number == t.Party.Number
	if a.Ref != o.Ref || a.channel != o.Channel || !o.MayBeAtBank() {
		return r.hearOutOfTurn(tx, t, a)
	}
	if a.Outcome == bus.Unknown && !a.NoSuchOrder {
		alerts.Cause{Kind: bus.AlertBankErrors, Channel: t.Channel}.Count(tx, tx.Config.Alerts.BankErrors, "calls with no usable answer")
	}
	if a.origin == query {
		o.Polls++
	}
	note(t, a)
	if a.Outcome == bus.Pending {
		t.Outcome, t.BankResult = bus.Pending, nil
	}
	switch verdict := judge(o, a, tx.Channel(t.Channel).Config); {
	case o.Phase == store.Parked && (verdict == ignore || verdict == refused && t.BankAmount != 0):
		t.Due = store.Due{}
	case verdict == paid:
		r.pay(tx, t, a.Amount)
		if a.Refunded {
			r.flows[t.Direction].Refunded(tx, t)
		}
	case verdict == refused:
		r.refuse(tx, t, work.Explain(a.Code, a.Reason))
	case verdict == mismatch:
		r.doubt(tx, t)
		t.BankAmount = a.Amount
		r.park(tx, t, bus.AttentionAmountMismatch, fmt.Sprintf("We ordered %s %s for account %s, and the bank moved %s %s for account %s.",
			t.Currency, t.Payable().Grouped(), t.Account, a.Currency, a.Amount.Grouped(), protocol.Mask(a.Number)))
	case verdict == giveUp:
		r.park(tx, t, bus.AttentionUnknownOutcome, "The bank says that it has no such order, and no resend is left.")
	case verdict != ignore:
		r.follow(tx, t, a, verdict)
	}
	return true
}

// follow sets the next step of an order that has not ended.
func (r *Runner) follow(tx work.Tx, t *store.Transfer, a answer, verdict verdict) {
	o, sendLane := &t.Order, store.SendLane(t.Channel)
	switch verdict {
	case requeue:
		phases.Move(tx, &o.Phase, store.Queued)
		t.Outcome = bus.NotSent
		t.Await(bus.WaitingTurn, store.Due{Lane: sendLane, At: tx.Now.Add(work.Backoff(o.Attempts, firstRequeue, lastRequeue))})
		return
	case resend:
		phases.Move(tx, &o.Phase, store.Resending)
		t.Notef(store.System, "The bank has twice denied having the order since its deadline, so it will be sent again")
		t.Await(bus.WaitingTurn, store.Due{Lane: sendLane, At: tx.Now})
		return
	default:
	}
	if o.Phase == store.Sending || o.Phase == store.Resending {
		phases.Move(tx, &o.Phase, store.Asking)
	}
	if a.Outcome != bus.Pending && a.origin == reply {
		r.doubt(tx, t)
	}
	switch {
	case verdict == poll:
		r.schedulePoll(tx, t)
	case o.Phase == store.Parked:
		t.Due = store.Due{Lane: store.AskLane(t.Channel), At: tx.Now}
	default:
		t.Await(bus.WaitingBank, store.Due{Lane: store.AskLane(t.Channel), At: tx.Now})
	}
}

// note adds an answer to the history, unless it repeats the one before.
func note(t *store.Transfer, a answer) {
	said := string(a.Outcome)
	switch {
	case a.NoSuchOrder:
		said = "no such order"
	case a.Outcome == bus.Rejected:
		refusal := work.Explain(a.Code, a.Reason)
		said = fmt.Sprintf("rejected (%s). %s", refusal.Reason, refusal.Prompt.English)
	case a.Outcome == bus.Succeeded && !a.agrees:
		said = fmt.Sprintf("succeeded, but for %s %s and account %s", a.Currency, a.Amount.Grouped(), protocol.Mask(a.Number))
	}
	if heard := string(a.origin) + " " + said; heard != t.Order.LastHeard {
		t.Order.LastHeard = heard
		if a.Code != "" {
			said += fmt.Sprintf(" [code %.40s]", a.Code)
		}
		t.Notef(store.Bank, "%s", work.WithNote(origins[a.origin]+": "+said, fmt.Sprintf("%.300s", a.Detail)))
	}
}

var origins = map[origin]string{reply: "Reply", query: "Query", statement: "Statement", notice: "Late reply or push"}

// hearOutOfTurn applies an answer about an order that we held to have ended, or never to have left.
func (r *Runner) hearOutOfTurn(tx work.Tx, t *store.Transfer, a answer) bool {
	o := &t.Order
	current := a.Ref == o.Ref && a.channel == o.Channel
	switch {
	case current && o.Phase == store.Paid && a.Outcome == bus.Succeeded && a.Refunded:
		if r.flows[t.Direction].Refunded(tx, t) {
			return true
		}
	case current && o.Phase == store.Paid && a.Outcome == bus.Succeeded:
		if a.Amount == t.Moved && a.Currency == t.Currency {
			return false
		}
	case current && o.Phase == store.Paid:
		// Of several attempts, any but the one that was paid may have been refused.
		if a.Outcome != bus.Rejected || o.Written > 1 || a.Reason == bus.ReasonOrderExpired {
			return false
		}
	case a.Outcome == bus.Succeeded && a.Refunded && t.Status.Final():
		return false // Moved and moved back: as we hold, the client has none of it.
	case a.Outcome == bus.Succeeded && a.agrees && adoptable(t):
		if current && o.Phase == store.Refused {
			contradicted(tx, t, a)
		}
		r.adopt(tx, t, a)
		return true
	case a.Outcome == bus.Pending && a.origin == statement && adoptable(t) && o.Phase != store.Refused:
		r.adopt(tx, t, a)
		return true
	case a.Outcome != bus.Succeeded:
		return false
	}
	if a.origin == statement {
		return false // The reconciliation reports it, as a break.
	}
	contradicted(tx, t, a)
	if o.MayBeAtBank() {
		o.Acknowledged = true // An earlier order was paid after all, so this one is never resent.
	}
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
	t.Notef(store.Bank, "%s, which contradicts our record", said)
	alerts.Cause{Kind: bus.AlertContradiction, Channel: a.channel, Subject: string(t.ID)}.Raise(tx, "%s %s is %s, but %s", t.Direction, t.ID, t.Status, said)
}
