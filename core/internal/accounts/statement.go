package accounts

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// lineNames are what a client would call each kind of entry.
var lineNames = map[store.EntryKind]bus.Prompt{
	store.EntryAdjust:     {English: "Trading or other cash movement", Chinese: "交易或其他資金變動"},
	store.EntryCredit:     {English: "Deposit", Chinese: "存款"},
	store.EntryUnhold:     {English: "Held deposit released", Chinese: "解凍存款"},
	store.EntrySpend:      {English: "Held deposit invested", Chinese: "凍結存款用於投資"},
	store.EntryRefund:     {English: "Deposit taken back by the bank", Chinese: "銀行撤回存款"},
	store.EntryFreeze:     {English: "Set aside for a withdrawal", Chinese: "提款凍結"},
	store.EntrySettle:     {English: "Withdrawal", Chinese: "提款"},
	store.EntryFee:        {English: "Withdrawal fee", Chinese: "提款手續費"},
	store.EntryRelease:    {English: "Unpaid withdrawal released", Chinese: "解凍未支付的提款"},
	store.EntryReverse:    {English: "Withdrawal reversed", Chinese: "提款沖正"},
	store.EntryCorrection: {English: "Correction", Chinese: "賬目更正"},
}

// Statement returns a page of a client's ledger lines.
func Statement(v work.View, get *bus.GetStatement) (bus.Statement, error) {
	statement := bus.Statement{UID: get.UID, Currency: get.Currency}
	if get.To != "" && get.To < get.From {
		return statement, bus.ErrInvalidRequest.At("to", "is before from")
	}
	if _, err := v.Client(get.UID); err != nil {
		return statement, err
	}
	statement.Lines, statement.More = v.LedgerLines(*get)
	for i, line := range statement.Lines {
		kind := store.EntryKind(line.Kind)
		statement.Lines[i].Name = lineNames[kind]
		if kind != store.EntryAdjust {
			statement.Lines[i].Reason = "" // The others' memos are notes for staff.
		}
	}
	return statement, nil
}
