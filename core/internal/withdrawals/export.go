package withdrawals

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/sheet"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// maxPayments keeps a payment file within one NATS reply.
const maxPayments = 500

// withdrawalColumn is where a payment file has each withdrawal's id.
const withdrawalColumn = 1

// Export puts a method's confirmed withdrawals that are in no file yet, and that the gate lets go, into a new one.
func (d *Desk) Export(tx work.Tx, export *bus.ExportPayments) (*bus.File, error) {
	if export.Method == bus.MethodAutoBS {
		return nil, bus.ErrInvalidRequest.At("method", "auto_bs is paid by the gateway, not from a file")
	}
	if err := tx.View().CheckNotRestoring(); err != nil {
		return nil, err
	}
	passes, stopped, own := choosePayments(tx, export.Method)
	switch {
	case len(passes) > 0:
	case own > 0:
		return nil, bus.ErrForbidden.At("method", "you confirmed the %s payments that wait, so another operator must export them", export.Method)
	case stopped > 0:
		return nil, bus.ErrNotFound.At("method", "the gate holds back all %d confirmed %s withdrawals; the work queue says why", stopped, export.Method)
	default:
		return nil, bus.ErrNotFound.At("method", "no confirmed %s withdrawal is waiting for a payment file", export.Method)
	}

	file := bus.File{
		ID: tx.NewFileID(), Kind: bus.FilePayments, MediaType: sheet.MediaType,
		Payments: len(passes), HeldBack: stopped + own, CreatedBy: tx.Actor, CreatedAt: tx.Now,
	}
	file.Name = fmt.Sprintf("%s-%s-%s.csv", export.Method, tx.View().Today(), file.ID)
	for _, pass := range passes {
		t := pass.Transfer()
		orders.HandOut(tx, pass)
		t.PaymentFileID = file.ID
		t.Notef(tx.Actor, "Exported in payment file %s", file.ID)
		d.Advance(tx, t)
		tx.SaveTransfer(t)
		file.ConfirmedBy = append(file.ConfirmedBy, t.Approvers(bus.StepConfirm)...)
	}
	file.ConfirmedBy = slices.Compact(slices.Sorted(slices.Values(file.ConfirmedBy)))
	var err error
	file.Content, err = writePayments(passes)
	tx.AddFile(file)
	return &file, err
}

// choosePayments returns the passes for a new file, and counts the payments that the gate stops and those that need a second person.
func choosePayments(tx work.Tx, method bus.Method) (passes []*gate.Pass, stopped, own int) {
	queue := func(page bus.Page) ([]*store.Transfer, bus.More) {
		return tx.TransfersNeedingPerson(store.ManualRoute(method), page)
	}
	for t := range store.All(queue) {
		taken := t.PaymentFileID != "" || t.Order.Submission != "" || t.Order.Phase == store.Parked
		if t.Stage != store.AtRemittance || taken || t.ProposalID != "" {
			continue
		}
		switch pass, _ := gate.Open(tx, t); {
		case pass == nil:
			stopped++
		case tx.Config.Withdrawals.NeedsSecondPerson() && slices.Contains(t.Approvers(bus.StepConfirm), tx.Actor):
			own++
		default:
			passes = append(passes, pass)
		}
		if len(passes) == maxPayments {
			break
		}
	}
	return passes, stopped, own
}

func writePayments(passes []*gate.Pass) ([]byte, error) {
	var content bytes.Buffer
	out := sheet.NewWriter(&content)
	out.Row("reference", "withdrawal", "currency", "amount", "payee", "account", "clearing_code", "bank_name", "bank_swift", "routing_number")
	for _, pass := range passes {
		t := pass.Transfer()
		bank := t.Party.Bank
		out.Row(string(t.Order.Ref), string(t.ID), string(t.Currency), t.Payable().String(), t.Party.Name, t.Party.Number,
			bank.ClearingCode, bank.BankName, bank.BankSWIFT, bank.RoutingNumber)
	}
	err := out.Close()
	return content.Bytes(), err
}

// CheckDownload says why an operator may not have a file's content.
func CheckDownload(v work.View, file *bus.File, operator *store.Operator) error {
	if v.Config.Withdrawals.NeedsSecondPerson() && slices.Contains(file.ConfirmedBy, operator.Name) {
		return bus.ErrForbidden.At("id", "you confirmed payments in this file, so another operator must download it")
	}
	return nil
}

// Outdated returns the withdrawals in a payment file that must no longer be paid from it.
func Outdated(v work.View, file *bus.File) (outdated []bus.ID, err error) {
	if file.Kind != bus.FilePayments {
		return nil, nil
	}
	rows, err := csv.NewReader(bytes.NewReader(file.Content)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("reading payment file %s: %w", file.ID, err)
	}
	for _, row := range rows[1:] {
		t := v.Transfer(bus.ID(row[withdrawalColumn]))
		if t != nil && (t.PaymentFileID != file.ID || t.Order.Phase != store.HandedOut || len(t.Causes) > 0) {
			outdated = append(outdated, t.ID)
		}
	}
	return outdated, nil
}
