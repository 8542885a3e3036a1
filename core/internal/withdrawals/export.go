package withdrawals

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// withdrawalColumn is where a CSV file has each withdrawal's id.
const withdrawalColumn = 1

// Export puts a method's confirmed withdrawals that are in no file yet, and that the gate lets go, into a new one.
func (d *Desk) Export(tx work.Tx, export *bus.ExportPayments) (*bus.File, error) {
	if export.Method == bus.MethodAutoBS {
		return nil, bus.ErrInvalidRequest.At("method", "auto_bs is paid by the gateway, not from a file")
	}
	if err := tx.View().CheckNotRestoring(); err != nil {
		return nil, err
	}
	format := cmp.Or(export.Format, bus.FormatCSV)
	passes, left := choosePayments(tx, export.Method, format)
	if len(passes) == 0 {
		return nil, left.refusal(export.Method)
	}
	file := bus.File{
		ID: tx.NewFileID(), Kind: bus.FilePayments, MediaType: formats[format].mediaType,
		Payments: len(passes), HeldBack: left.stopped + left.own + left.unfit, CreatedBy: tx.Actor, CreatedAt: tx.Now,
	}
	file.Name = fmt.Sprintf("%s-%s-%s.%s", export.Method, tx.View().Today(), file.ID, formats[format].extension)
	for _, pass := range passes {
		t := pass.Transfer()
		orders.HandOut(tx, pass)
		t.PaymentFileID = file.ID
		t.Notef(tx.Actor, "Exported in payment file %s", file.ID)
		d.Advance(tx, t)
		tx.SaveTransfer(t)
		file.Withdrawals = append(file.Withdrawals, t.ID)
		file.ConfirmedBy = append(file.ConfirmedBy, t.Approvers(bus.StepConfirm)...)
	}
	file.ConfirmedBy = slices.Compact(slices.Sorted(slices.Values(file.ConfirmedBy)))
	var err error
	file.Content, err = writePayments(tx.View(), passes, format, file.ID)
	tx.AddFile(file)
	return &file, err
}

// leftOut counts the confirmed payments that a file does without: those that the gate stops,
// those that need a second person, and those that its format cannot carry.
type leftOut struct {
	stopped, own, unfit int
	// firstUnfit says why, for one of the last.
	firstUnfit error
}

func (l leftOut) refusal(method bus.Method) error {
	switch {
	case l.own > 0:
		return bus.ErrForbidden.At("method", "you confirmed the %s payments that wait, so another operator must export them", method)
	case l.unfit > 0:
		return l.firstUnfit
	case l.stopped > 0:
		return bus.ErrNotFound.At("method", "the gate holds back all %d confirmed %s withdrawals; the work queue says why", l.stopped, method)
	}
	return bus.ErrNotFound.At("method", "no confirmed %s withdrawal is waiting for a payment file", method)
}

// choosePayments returns the passes for a new file.
func choosePayments(tx work.Tx, method bus.Method, format bus.FileFormat) (passes []*gate.Pass, left leftOut) {
	queue := func(page bus.Page) ([]*store.Transfer, bus.More) {
		return tx.TransfersNeedingPerson(store.ManualRoute(method), page)
	}
	var room Room
	for t := range store.All(queue) {
		if !awaitsFile(t) {
			continue
		}
		pass, _ := gate.Open(tx, t)
		unfit := CheckFit(tx.View(), t, formats[format].iso)
		switch {
		case pass == nil:
			left.stopped++
		case confirmedBy(tx.View(), t, tx.Actor):
			left.own++
		case unfit != nil:
			left.unfit, left.firstUnfit = left.unfit+1, cmp.Or(left.firstUnfit, unfit)
		case !room.Take(t):
			return passes, left
		default:
			passes = append(passes, pass)
		}
	}
	return passes, left
}

func awaitsFile(t *store.Transfer) bool {
	taken := t.PaymentFileID != "" || t.Order.Submission != "" || t.Order.Phase == store.Parked || t.Order.Filed()
	return t.Stage == store.AtRemittance && !taken && t.ProposalID == ""
}

// confirmedBy reports whether an operator's own Confirm keeps them from exporting a payment.
func confirmedBy(v work.View, t *store.Transfer, operator string) bool {
	return v.Config.Withdrawals.NeedsSecondPerson() && slices.Contains(t.Approvers(bus.StepConfirm), operator)
}

// CanExport reports whether an operator's next file would hold a withdrawal that staff have no other way to pay.
func CanExport(v work.View, t *store.Transfer, operator string) bool {
	needsFile := t.ByHand() && t.Order.Phase == "" && !isFPS(t.Method) && awaitsFile(t)
	return needsFile && !confirmedBy(v, t, operator) && CheckFit(v, t, false) == nil && len(gate.Check(v, t).Standing()) == 0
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
	switch {
	case file.Kind == bus.FileSubmitted:
		return file.Withdrawals, nil // The link has sent it.
	case file.Kind != bus.FilePayments:
		return nil, nil
	}
	ids, err := paymentsIn(file)
	for _, id := range ids {
		t := v.Transfer(id)
		if t != nil && (t.PaymentFileID != file.ID || t.Order.Phase != store.HandedOut || len(t.Causes) > 0) {
			outdated = append(outdated, t.ID)
		}
	}
	return outdated, err
}

// paymentsIn returns a payment file's withdrawals. One from format 1 has them only in its rows.
func paymentsIn(file *bus.File) (ids []bus.ID, err error) {
	if len(file.Withdrawals) > 0 {
		return file.Withdrawals, nil
	}
	rows, err := csv.NewReader(bytes.NewReader(file.Content)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("reading payment file %s: %w", file.ID, err)
	}
	for _, row := range rows[1:] {
		ids = append(ids, bus.ID(row[withdrawalColumn]))
	}
	return ids, nil
}
