package orders

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/pain"
	"github.com/bankgate/bankgate/protocol"
)

// Word is something that a bank's file says about one order.
type Word struct {
	Link bus.Link
	Ref  link.Ref
	// Verdict is Settled only at a bank where that does not mean paid.
	Verdict pain.Verdict
	// SubmissionID is the file that a status report is about.
	SubmissionID bus.ID
	// Method is the one that paid, should we have no record of the order.
	Method bus.Method
	// Currency, Amount and Number are as the bank states them, if it does.
	Currency bus.Currency
	Amount   bus.Amount
	Number   string
	// Booking is the bank's reference of a debit in a notification, and Date its day.
	Booking string
	Date    bus.Date
	// Again is true for a debit that takes back a credit.
	Again  bool
	Code   string
	Reason bus.Reason
	// Source and Detail are for the history.
	Source, Detail string
}

func (w Word) agrees(t *store.Transfer) bool {
	return cmp.Or(w.Currency, t.Currency) == t.Currency && cmp.Or(w.Amount, t.Payable()) == t.Payable() && w.namesAccount(t.Party)
}

// namesAccount allows for a bank that masks the number, or puts the clearing code or zeros before it.
func (w Word) namesAccount(payee store.Party) bool {
	stated, own := protocol.Compact(w.Number), strings.TrimLeft(payee.Number, "0")
	return stated == "" || strings.ContainsAny(stated, "*X#") || strings.HasSuffix(stated, own) ||
		payee.Bank.ClearingCode+stated == payee.Number
}

// HearFiled applies a word about an order that went over a link, and saves the transfer if that has changed it.
func (r *Runner) HearFiled(tx work.Tx, t *store.Transfer, w Word) {
	o := &t.Order
	var changed bool
	switch current := o.Ref == w.Ref && o.Link == w.Link; {
	case current && o.MayBeAtBank():
		changed = r.judgeFiled(tx, t, w)
	case current && o.Phase == store.Paid:
		changed = hearAfterFiledPayment(tx, t, w)
	default:
		changed = r.hearUnheld(tx, t, w)
	}
	if changed {
		tx.SaveTransfer(t)
	}
}

// judgeFiled applies a word about an order that may be at the bank.
func (r *Runner) judgeFiled(tx work.Tx, t *store.Transfer, w Word) (changed bool) {
	o := &t.Order
	// A restore can lose a submission, so that the same order leaves in a second.
	otherFile := w.SubmissionID != "" && o.SubmissionID != "" && w.SubmissionID != o.SubmissionID
	verdict := w.Verdict
	switch {
	case verdict == pain.Paid:
	case otherFile, verdict == pain.Refused && (o.Written > 1 || o.Duplicated):
		verdict = pain.Duplicate
	case verdict == pain.Refused && (t.BankAmount != 0 || o.Debited):
		verdict = pain.Accepted // It has moved money, whatever it now says.
	}
	said := work.WithNote(fmt.Sprintf("%s: %s", w.Source, w.Verdict), w.Detail)
	if said == o.LastHeard && verdict != pain.Paid || verdict == pain.Paid && !w.agrees(t) && t.BankAmount == w.Amount && w.Amount != 0 {
		return false
	}
	o.LastHeard = said
	t.Notef(store.Bank, "%s", said)
	if verdict == pain.Refused {
		r.refuse(tx, t, work.Explain(t.Direction, w.Code, w.Reason))
		return true
	}
	Acknowledge(tx, t)
	if w.Verdict == pain.Settled && !o.Debited {
		o.Debited = true
		VoidProposal(tx, t) // Its author did not know this.
	}
	switch {
	case w.Verdict == pain.Refused && verdict == pain.Accepted:
		contradictedByFile(tx, t, w)
	case verdict == pain.Paid && w.agrees(t):
		o.Booking = w.Booking
		r.pay(tx, t, t.Payable())
		if w.Date != "" && w.Date < tx.View().Today() {
			t.PaidAt = w.Date.Start() // The day's statement is what must show it.
		}
	case verdict == pain.Paid:
		t.BankAmount = cmp.Or(w.Amount, t.Payable())
		r.park(tx, t, bus.AttentionAmountMismatch, fmt.Sprintf("We ordered %s %s for account %s, and the bank moved %s %s for account %s.",
			t.Currency, t.Payable().Grouped(), t.Account, cmp.Or(w.Currency, t.Currency), t.BankAmount.Grouped(),
			protocol.Mask(cmp.Or(w.Number, t.Party.Number))))
	case verdict == pain.Duplicate && !o.Duplicated:
		o.Duplicated, o.DoubtSince = true, cmp.Or(o.DoubtSince, tx.Now)
		t.Notef(store.System, "The bank has had two copies of the order, so a refusal may be of either. Its statement will show whether one was paid")
		alerts.Cause{Kind: bus.AlertDuplicate, Subject: string(cmp.Or(o.SubmissionID, t.ID))}.Raise(tx,
			"%s has had payments of submission %s twice. One copy may be paid: pay them no other way, and wait for its statement", o.Link, o.SubmissionID)
	}
	return true
}

// Acknowledge records that the bank has an order that went in a file, which is then never sent again.
func Acknowledge(tx work.Tx, t *store.Transfer) {
	o := &t.Order
	if o.Phase == store.Sending {
		phases.Move(tx, &o.Phase, store.Asking)
	}
	if !o.Acknowledged {
		o.Acknowledged = true
		VoidProposal(tx, t) // Its author did not know this.
		nudgeSubmission(tx, t)
	}
	t.Outcome, t.BankResult = bus.Pending, nil
}

func hearAfterFiledPayment(tx work.Tx, t *store.Transfer, w Word) (changed bool) {
	o := &t.Order
	onlyCopy := o.Written <= 1 && !o.Duplicated && w.SubmissionID == o.SubmissionID
	switch {
	case w.Verdict == pain.Refused && onlyCopy && t.Returned == 0:
	case w.Verdict != pain.Paid:
		return false
	case w.Again:
		o.DebitedTwice, w.Detail = true, "it has taken back a return"
	case cmp.Or(w.Amount, t.Moved) != t.Moved || cmp.Or(w.Currency, t.Currency) != t.Currency:
	case w.Booking == "" || w.Booking == o.Booking:
		return false
	case o.Booking == "":
		o.Booking = w.Booking
		return true
	default:
		o.DebitedTwice, w.Detail = true, "a second debit"
	}
	contradictedByFile(tx, t, w)
	return true
}

// hearUnheld applies a word about an order that we held to have ended unpaid, or never to have left.
func (r *Runner) hearUnheld(tx work.Tx, t *store.Transfer, w Word) (changed bool) {
	held := store.Order{Ref: w.Ref, Link: w.Link, SubmissionID: w.SubmissionID, Method: w.Method}
	for _, o := range append(slices.Clip(t.Past), t.Order) {
		if o.Ref == w.Ref && o.Link == w.Link {
			held = o
		}
	}
	// Reports come out of order, so an acceptance after the bank's own refusal is old, but a debit is news. Operators who overruled the bank knew of it.
	stale := held.Phase == store.Refused && held.Ruling != store.Resolved && (w.Verdict != pain.Settled || held.Debited)
	if w.Verdict == pain.Refused || w.Verdict != pain.Paid && (stale || held.Phase == store.Parked) {
		return false
	}
	if held.Phase == store.Refused || !adoptable(t) {
		contradictedByFile(tx, t, w)
	}
	switch {
	case adoptable(t):
		r.takeUpFiled(tx, t, held)
		r.judgeFiled(tx, t, w)
	case t.MayBeAtBank() && held.Phase != store.Parked:
		held.Phase, held.Acknowledged = store.Parked, true
		t.Past = append(t.Past, held)
		r.park(tx, t, bus.AttentionAmountMismatch, fmt.Sprintf("%s has another order for it, %s: %s. Do not pay it again. "+
			"If the present order was not paid, resolve it so, and that other takes its place.", w.Link, w.Ref, w.Verdict))
	}
	return true
}

// takeUpFiled makes an order that a link's bank has the transfer's current one. No submission may be watching it, so operators do.
func (r *Runner) takeUpFiled(tx work.Tx, t *store.Transfer, held store.Order) {
	alerts.About(bus.AlertFreezeNotReleased, t).Clear(tx)
	Withdraw(tx, t)
	r.GoesBy(tx, t, held.Method)
	t.Order = store.Order{
		Ref: held.Ref, Link: held.Link, SubmissionID: held.SubmissionID, Method: held.Method, Duplicated: held.Duplicated,
		Attempts: 1, Written: max(held.Written, 1), Acknowledged: true, SentAt: cmp.Or(held.SentAt, tx.Now),
	}
	t.BankReference, t.SubmissionID, t.Outcome = string(held.Ref), held.SubmissionID, bus.Pending
	Overdue(tx, t, fmt.Sprintf("%s has order %s, so nothing more is sent. Its files will settle it; if they do not, resolve it.", held.Link, held.Ref))
	nudgeSubmission(tx, t)
}

func contradictedByFile(tx work.Tx, t *store.Transfer, w Word) {
	said := work.WithNote(fmt.Sprintf("%s now says of order %s: %s", w.Link, w.Ref, w.Verdict), w.Detail)
	if w.Amount != 0 {
		said += fmt.Sprintf(", %s %s", w.Currency, w.Amount.Grouped())
	}
	t.Notef(store.Bank, "%s, which contradicts our record", said)
	alerts.About(bus.AlertContradiction, t).Raise(tx, "withdrawal %s is %s, but %s", t.ID, t.Status, said)
}
