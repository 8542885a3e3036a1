package orders

import (
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Notice applies a result that the bank pushed, or a reply that came late.
func (r *Runner) Notice(tx work.Tx, channel *work.Channel, result link.Result) error {
	t := tx.TransferByRef(channel.Channel, result.Ref)
	if t == nil {
		return hearOfStranger(tx, channel.Channel, result)
	}
	if r.hear(tx, t, answer{Result: result, channel: channel.Channel, origin: notice}) {
		tx.SaveTransfer(t)
	}
	return nil
}

// hear applies an answer, and reports whether the transfer has changed.
func (r *Runner) hear(tx work.Tx, t *store.Transfer, a answer) bool {
	o := &t.Order
	a.Result = a.Filled(t.Party.Number, t.Currency, t.Amount)
	// A bank link has no fee, so its order is for the whole amount, whatever method the transfer has by now.
	// A deposit that the bank has taken back comes to nothing, whatever part of it had moved.
	takenBack := a.Refunded && a.Amount > 0 && t.Direction == bus.Deposit
	a.agrees = (a.Amount == t.Amount || takenBack) && a.Currency == t.Currency && a.Number == t.Party.Number
	if a.refusesOnlyTheQuery() {
		a.Outcome, a.Detail = bus.Unknown, "the bank refused the query, which says nothing about the order"
	}
	if a.Ref != o.Ref || a.channel != o.Channel || !o.MayBeAtBank() {
		return r.hearOutOfTurn(tx, t, a)
	}
	if a.Outcome == bus.Unknown && !a.NoSuchOrder {
		alerts.Cause{Kind: bus.AlertBankErrors, Channel: t.Channel}.Count(tx, tx.Config.Alerts.BankErrors, "calls with no usable answer")
	}
	note(tx, t, a)
	if a.Outcome == bus.Pending {
		t.Outcome, t.BankResult = bus.Pending, nil
	}
	acknowledged := o.Acknowledged
	verdict := judge(o, a, tx.Channel(t.Channel).Config)
	if a.origin == query && verdict != denied {
		o.Polls++ // A denial is an answer, and the quiet period bounds those.
	}
	if o.Acknowledged != acknowledged {
		VoidProposal(tx, t) // Its author did not know this.
	}
	switch {
	case o.Phase == store.Parked && (verdict == ignore || verdict == refused && t.BankAmount != 0):
		t.Due = store.Due{}
	case verdict == paid:
		r.pay(tx, t, a.Amount)
		if a.Refunded {
			r.flows[t.Direction].Refunded(tx, t)
		}
	case verdict == refused:
		doubtMandate(tx, t, a)
		r.refuse(tx, t, a.refusal(tx, t))
	case verdict == mismatch:
		r.doubt(tx, t)
		t.BankAmount = a.Amount
		r.park(tx, t, bus.AttentionAmountMismatch, describeMismatch(t, a))
	case verdict == giveUp:
		r.park(tx, t, bus.AttentionUnknownOutcome, "The bank says that it has no such order, and no resend is left.")
	case verdict != ignore:
		r.follow(tx, t, a, verdict)
	}
	return true
}

// doubtMandate has the mandate checked at once, if the code of an order's refusal says that the bank may have ended it.
func doubtMandate(tx work.Tx, t *store.Transfer, a answer) {
	switch {
	case slices.Contains(tx.Channel(t.Channel).RecheckAfter, a.Code):
		_, _ = mandates.Recheck(tx, t.MandateID, "an order was refused with "+a.Code) // One that has ended needs no check.
	case a.Reason == bus.ReasonMandateLimit:
		mandates.LookForChange(tx, t.MandateID)
	}
}

func describeMismatch(t *store.Transfer, a answer) string {
	detail := fmt.Sprintf("We ordered %s %s for account %s, and the bank moved %s %s for account %s.",
		t.Currency, t.Amount.Grouped(), t.Account, a.Currency, a.Amount.Grouped(), protocol.Mask(a.Number))
	if a.Refunded {
		detail += " It has since moved that back."
	}
	return detail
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
		if o.Phase != store.Resending {
			phases.Move(tx, &o.Phase, store.Resending)
			o.DeniedAt = tx.Now
			t.Notef(store.System, "The bank has twice denied having the order since its deadline, so it will be sent again")
		}
		t.Due = store.Due{}
		planResend(tx, t)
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
	case verdict == denied:
		scheduleAfterDenial(tx, t)
	case o.Phase == store.Parked:
		t.Due = store.Due{Lane: store.AskLane(t.Channel), At: tx.Now}
	default:
		t.Await(bus.WaitingBank, store.Due{Lane: store.AskLane(t.Channel), At: tx.Now})
	}
}

func (a answer) refusal(tx work.Tx, t *store.Transfer) *bus.BankRefusal {
	return tx.ExplainAt(a.channel, t.Direction, a.Code, a.Cause, a.Reason)
}

// note adds an answer to the history, unless it repeats the one before.
func note(tx work.Tx, t *store.Transfer, a answer) {
	said := string(a.Outcome)
	switch {
	case a.NoSuchOrder:
		said = "no such order"
	case a.Outcome == bus.Rejected:
		refusal := a.refusal(tx, t)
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
