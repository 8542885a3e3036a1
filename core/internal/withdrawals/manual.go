package withdrawals

import (
	"cmp"
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

func isFPS(method bus.Method) bool { return method == bus.MethodBOCFPS || method == bus.MethodCGBFPS }

// prerequisite says how a payment must still be taken to the bank. Methods that staff key in have no such step.
func prerequisite(v work.View, t *store.Transfer) string {
	switch {
	case t.Order.Acknowledged:
		return "" // A statement shows it paid, so it is too late for any.
	case t.MayBeAtBank() && len(t.Causes) > 0:
		return "" // The gate would refuse the step, and staff must still be able to say that they have paid.
	case t.Order.Phase == "" && v.LinkFor(t.Method, t.Currency) != nil:
		return fmt.Sprintf("Submit it over the link %s, in a batch. To pay it by hand instead, %s", v.LinkFor(t.Method, t.Currency).Name, byHand(t.Method))
	case isFPS(t.Method) && t.Order.Submission == "":
		return "Submit it to FPS and record the submission, then its Remittance."
	case t.Method == bus.MethodCHATS && t.PaymentFileID == "":
		return "Export it in a CHATS payment file, then record its Remittance."
	}
	return ""
}

func byHand(method bus.Method) string {
	if isFPS(method) {
		return "submit it to FPS and record the submission, then its Remittance."
	}
	return "export it in a payment file, then record its Remittance."
}

// recordRemittance settles a payment that staff have made. The gate has no say: the money has gone.
func (d *Desk) recordRemittance(tx work.Tx, t *store.Transfer, bankReference string) error {
	if err := checkRecordable(tx.View(), t); err != nil {
		return err
	}
	if bankReference == "" {
		return bus.ErrInvalidRequest.At("bank_reference", "is required for a manual Remittance")
	}
	d.orders.PaidByHand(tx, t, t.Payable(), bankReference)
	return nil
}

func checkRecordable(v work.View, t *store.Transfer) error {
	if t.Order.Phase == "" {
		if err := gate.Check(v, t).Standing().Objection(); err != nil {
			return err
		}
	}
	if missing := prerequisite(v, t); missing != "" {
		return bus.ErrPrerequisite.At("id", "%s", missing)
	}
	if !t.MayBeAtBank() {
		return bus.ErrWrongState.At("id", "the withdrawal has not been handed out for payment")
	}
	return nil
}

// SeenPaid takes a manual method's statement's word that it has paid a withdrawal, and reports whether that is news.
func SeenPaid(tx work.Tx, t *store.Transfer, method bus.Method) bool {
	if t.MayBeAtBank() && t.Order.Filed() && !t.Order.Debited {
		// An operator's file does not settle an order that went over a link, but it does stop that from going again.
		orders.VoidProposal(tx, t) // Its author did not know this.
		orders.Acknowledge(tx, t)
		t.Order.Debited = true
		t.Notef(store.Bank, "The statement of %s shows it paid", method)
		return true
	}
	withBank := t.MayBeAtBank() && t.Order.Phase != store.HandedOut
	if !t.Frozen() || withBank {
		return false
	}
	if t.Order.Phase != store.HandedOut {
		orders.Withdraw(tx, t)
	}
	goesBy(tx, t, method)
	orders.SeenOnStatement(tx, t)
	return true
}

// goesBy takes a withdrawal to Remittance by a method that a bank turns out to have paid it by.
func goesBy(tx work.Tx, t *store.Transfer, method bus.Method) {
	if t.Method != method {
		fee := min(tx.Config.Withdrawals.Methods[string(method)].Fee[t.Currency], t.QuotedFee)
		route{method: method, fee: fee}.apply(tx.View(), t)
	}
	move(tx, t, store.AtRemittance)
}

// CheckRecordSubmission says why no FPS submission can be recorded for a withdrawal.
func CheckRecordSubmission(v work.View, t *store.Transfer) error {
	switch {
	case !isFPS(t.Method) || t.Stage != store.AtRemittance:
		return bus.ErrWrongState.At("id", "the withdrawal is not a confirmed FPS payment")
	case t.Order.Filed():
		return bus.ErrWrongState.At("id", "it was submitted already, in %s", t.SubmissionID)
	case t.Order.Phase == store.Parked:
		return bus.ErrWrongState.At("id", "a bank has paid it already")
	case t.Order.Submission != "":
		return bus.ErrWrongState.At("id", "it was submitted already, under %s", t.Order.Submission)
	}
	return cmp.Or(v.CheckNotRestoring(), gate.Check(v, t).Standing().Objection())
}

// RecordSubmission hands an FPS payment out, under the bank's reference of its submission.
func (d *Desk) RecordSubmission(tx work.Tx, record *bus.Record) (*store.Transfer, error) {
	return tx.Act(bus.Withdrawal, record.ID, CheckRecordSubmission, func(t *store.Transfer) {
		pass, _ := gate.Open(tx, t)
		orders.HandOut(tx, pass)
		t.Order.Submission = record.BankReference
		t.Notef(tx.Actor, "%s", work.WithNote("Submitted to FPS under "+record.BankReference, record.Note))
		d.Advance(tx, t)
	})
}
