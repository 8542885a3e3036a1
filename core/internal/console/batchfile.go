package console

import (
	"encoding/base64"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
)

var (
	previewWithdrawals = offer("preview-withdrawals", bus.OpsBatchesPreview, action{
		label: "Withdrawals from a file", serve: previewFile,
		fields: []field{
			typed(kindFile, "content", "File").needed().hint("CSV or xlsx, of at most 1,000 rows. Its columns are reference, uid, currency, " +
				"amount, card_id or account, and optionally method. You are shown what it would make first."),
		},
	})
	// createWithdrawals carries the file in its form, so that what is made is what was previewed.
	createWithdrawals = offer("create-withdrawals", bus.OpsBatchesCreate, action{
		label: "Make the withdrawals", fields: []field{fixed("content", "")}, serve: createFromFile,
	})
)

// carried is the encoding of a file in a form. It needs no escapes, so the largest file fits.
var carried = base64.RawURLEncoding

func previewFile(v *visit, a *action) {
	content, err := v.upload("content")
	if err == nil {
		err = reviewFile(v, createWithdrawals, content)
	}
	if err != nil {
		v.refuse(actionPage{form: v.newForm(a, v.r.PostForm.Get("back"), v.r.PostForm.Get)}, v.refusalOf(err))
	}
}

// reviewFile shows what a file would make, unless it cannot be read.
func reviewFile(v *visit, create *action, content []byte) error {
	preview, err := try(v, bus.OpsBatchesPreview, bus.WithdrawalsFile{Content: content})
	if err != nil {
		return err
	}
	page := reviewPage{
		form: v.newForm(create, batchesAddress, func(string) string { return carried.EncodeToString(content) }),
		Statement: "Each row's amount is frozen in its client's account now, and other operators must approve its withdrawal. " +
			"Rows are judged here one at a time, so several of one client may yet exceed the balance. A refused row needs a new reference afterwards.",
	}
	refused, earlier, fresh := table{Title: "Rows that would be refused"}, table{Title: "Rows that were made before"}, table{Title: "New rows"}
	for _, item := range preview.Results {
		cells := []cell{lineCell(item), {Head: "Client", Text: string(item.UID), Shape: code}, moneyCell("Amount", item.Currency, item.Amount)}
		switch {
		case item.Error != nil:
			refused.Rows = append(refused.Rows, row{Cells: append(cells, itemRefusal(item.Error))})
		case item.Earlier:
			earlier.Rows = append(earlier.Rows, row{Cells: append(cells, idCell("Withdrawal", item.ID), stateCell("State", item.Status))})
			preview.Totals = without(preview.Totals, v.transfer(item.ID).Transfer)
		default:
			fresh.Rows = append(fresh.Rows, row{Cells: cells})
		}
	}
	if len(fresh.Rows) < len(preview.Results) {
		page.Cautions = []string{fmt.Sprintf("Rows: %s. Refused: %s. Made before: %s. Only the rest are in the totals.",
			grouped(len(preview.Results)), grouped(len(refused.Rows)), grouped(len(earlier.Rows)))}
	}
	page.Totals, page.Tables = sumsTable("", preview.Totals), []table{refused, earlier, fresh}
	page.Go = when(len(fresh.Rows) > 0, "Yes, make "+grouped(len(fresh.Rows)))
	show(v, "review", page.Label, page)
	return nil
}

// without takes a transfer out of totals that count it.
func without(sums []bus.Sum, t bus.Transfer) []bus.Sum {
	if i := slices.IndexFunc(sums, func(sum bus.Sum) bool { return sum.Currency == t.Currency }); i >= 0 {
		sums[i].Count--
		sums[i].Amount -= t.Amount - t.Fee
	}
	return slices.DeleteFunc(sums, func(sum bus.Sum) bool { return sum.Count == 0 })
}

func createFromFile(v *visit, a *action) {
	posted := v.r.PostForm
	content, err := carried.DecodeString(posted.Get("content"))
	if err != nil {
		v.fail(bus.ErrInvalidRequest.At("content", "is not the file that was previewed; upload it again"))
		return
	}
	if posted.Get("confirmed") == "" {
		if err := reviewFile(v, a, content); err != nil {
			v.fail(err)
		}
		return
	}
	v.bePatient()
	change := bus.Change{RequestID: posted.Get("request_id")}
	result, err := try(v, bus.OpsBatchesCreate, bus.CreateBatch{Change: change, WithdrawalsFile: bus.WithdrawalsFile{Content: content}})
	if err != nil {
		page := reviewPage{form: v.newForm(a, batchesAddress, posted.Get), Go: "Yes, make them"}
		page.RequestID = change.RequestID
		v.refuseBatch(page, v.refusalOf(err))
		return
	}
	showResult(v, a.label, batchesAddress, result, nil)
}
