package withdrawals

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/sheet"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// maxPayments keeps a payment file within one NATS reply.
const maxPayments = 500

func isFPS(method bus.Method) bool { return method == bus.MethodBOCFPS || method == bus.MethodCGBFPS }

// uncleared says what must happen before a withdrawal may be taken to the bank.
func uncleared(t *store.Transfer) string {
	switch {
	case t.Deduction != "" && t.Deduction != store.CheckPassed:
		return "The omnibus sub-account has not been deducted."
	case t.Method == bus.MethodTeleTransfer && t.Screening != store.CheckPassed:
		return "Name screening has not cleared the payee."
	}
	return ""
}

// prerequisite says what must happen before a withdrawal's Remittance.
func prerequisite(t *store.Transfer) string {
	switch missing := uncleared(t); {
	case t.Manual.Seen:
		return "" // It is too late for any.
	case missing != "":
		return missing
	case isFPS(t.Method) && t.Manual.Submission == "":
		return "Submit it to FPS and record the submission, then its Remittance."
	case t.Method == bus.MethodCHATS && t.PaymentFileID == "":
		return "Export it in a CHATS payment file, then record its Remittance."
	}
	return ""
}

// PaidByHand settles a manual withdrawal of which operators have paid an amount.
func (d *Desk) PaidByHand(tx work.Tx, t *store.Transfer, amount bus.Amount, bankReference string) {
	t.Moved, t.PaidAt, t.BankReference = amount, tx.Now, bankReference
	if amount != t.Payable() {
		t.BankAmount = amount
	}
	d.Paid(tx, t)
}

// SeenPaid takes a manual method's statement's word that it has paid a
// withdrawal under our own reference, which a restored store may not know of.
// It can then only be recorded as paid, or resolved. SeenPaid reports whether that is news.
func SeenPaid(tx work.Tx, t *store.Transfer, method bus.Method) bool {
	if !t.Frozen || t.Order.MayBeAtBank() || t.Manual.Seen {
		return false
	}
	orders.VoidProposal(tx, t)
	orders.Withdraw(tx, t)
	if t.Method != method {
		route{method: method, fee: tx.Config.Withdrawals.Methods[string(method)].Fee[t.Currency]}.apply(tx.View(), t)
	}
	move(tx, t, bus.StatusProcessing)
	t.Step, t.Approved, t.Manual.Seen, t.Manual.ConfirmedAt = bus.StepRemittance, false, true, cmp.Or(t.Manual.ConfirmedAt, tx.Now)
	need(t, bus.AttentionApproval, seenPaid)
	return true
}

const seenPaid = "A bank has paid it. Do not pay it again: record its Remittance, or resolve it."

// NotPaidByHand takes two operators' word that a manual withdrawal is not at the bank, and sends it back to Confirm.
func (d *Desk) NotPaidByHand(tx work.Tx, t *store.Transfer) { d.backToConfirm(tx, t) }

// CheckRecordSubmission says why no FPS submission can be recorded for a withdrawal.
func CheckRecordSubmission(_ work.View, t *store.Transfer) error {
	switch {
	case !isFPS(t.Method) || t.Step != bus.StepRemittance:
		return bus.ErrWrongState.At("id", "the withdrawal is not a confirmed FPS payment")
	case t.Manual.Seen:
		return bus.ErrWrongState.At("id", "a bank has paid it already")
	case t.Manual.Submission != "":
		return bus.ErrWrongState.At("id", "it was submitted already, under %s", t.Manual.Submission)
	case uncleared(t) != "":
		return bus.ErrPrerequisite.At("id", "%s", uncleared(t))
	}
	return nil
}

// RecordSubmission records that an FPS payment was submitted to the bank.
func (d *Desk) RecordSubmission(tx work.Tx, record *bus.Record) (*store.Transfer, error) {
	return tx.Act(bus.Withdrawal, record.ID, CheckRecordSubmission, func(t *store.Transfer) {
		orders.VoidProposal(tx, t)
		t.Manual.Submission = record.BankReference
		t.Notef(tx.Actor, "%s", work.WithNote("Submitted to FPS under "+record.BankReference, record.Note))
		d.Advance(tx, t)
	})
}

// Export puts a method's confirmed withdrawals that no bank can have yet into a new payment file.
func (d *Desk) Export(tx work.Tx, export *bus.ExportPayments) (*bus.File, error) {
	if export.Method == bus.MethodAutoBS {
		return nil, bus.ErrInvalidRequest.At("method", "auto_bs is paid by the gateway, not from a file")
	}
	if err := tx.View().CheckNotRestoring(); err != nil {
		return nil, err
	}
	var payments []*store.Transfer
	for t := range store.All(func(page bus.Page) ([]*store.Transfer, bus.More) {
		return tx.TransfersNeedingPerson(store.ManualRoute(export.Method), page)
	}) {
		if t.MayBeAtBank() && t.PaymentFileID == "" && t.Manual.Submission == "" && !t.Manual.Seen && t.ProposalID == "" && uncleared(t) == "" {
			if payments = append(payments, t); len(payments) == maxPayments {
				break
			}
		}
	}
	if len(payments) == 0 {
		return nil, bus.ErrNotFound.At("method", "no confirmed %s withdrawal is waiting for a payment file", export.Method)
	}
	file := bus.File{ID: tx.NewFileID(), Kind: bus.FilePayments, MediaType: sheet.MediaType, Payments: len(payments), CreatedBy: tx.Actor, CreatedAt: tx.Now}
	var content bytes.Buffer
	out := sheet.NewWriter(&content)
	out.Row("reference", "withdrawal", "currency", "amount", "payee", "account", "clearing_code", "bank_name", "bank_swift", "routing_number")
	for _, t := range payments {
		bank := t.Party.Bank
		out.Row(string(t.FirstRef()), string(t.ID), string(t.Currency), t.Payable().String(), t.Party.Name, t.Party.Number,
			bank.ClearingCode, bank.BankName, bank.BankSWIFT, bank.RoutingNumber)
		t.PaymentFileID = file.ID
		t.Notef(tx.Actor, "Exported in payment file %s", file.ID)
		d.Advance(tx, t)
		tx.SaveTransfer(t)
	}
	file.Name = fmt.Sprintf("%s-%s-%s.csv", export.Method, tx.View().Today(), file.ID)
	err := out.Close()
	file.Content = content.Bytes()
	tx.AddFile(file)
	return &file, err
}
