package reconciliation

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

// compareManual compares an imported reference's lines with the withdrawals
// that were recorded under it, which are several if they were paid as one batch.
func (j *job) compareManual(tx work.Tx, run *store.Run, ref link.Ref) (*store.Transfer, breaks.Difference) {
	payment := breaks.FindPayment(tx.View(), j.run.Method, j.run.Currency, ref)
	for _, t := range payment.Transfers {
		if payment.Debits > 0 && withdrawals.SeenPaid(tx, t, j.run.Method) {
			tx.SaveTransfer(t)
		}
	}
	switch {
	case len(payment.Transfers) > 0:
		return payment.Transfers[0], payment.Difference()
	case payment.Debits == 0:
		return nil, breaks.Difference{} // Money that comes in is matched by another system.
	case payment.Returned == 0 && !store.IsOwnRef(ref) && !run.Strict && !tx.MayHaveLost(run.Date) && j.awaitsRemittance(tx, payment.Paid):
		run.Excused = true
		return nil, breaks.Difference{}
	}
	found := breaks.Difference{Kind: bus.OnlyAtBank, Theirs: payment.Paid, Detail: "The bank has a payment of which we have no record."}
	if payment.Returned > 0 {
		found.Detail += " " + payment.Returned.Grouped() + " came back under its reference."
	}
	return nil, found
}

// awaitsRemittance reports whether a handed-out withdrawal of an amount has yet to have its bank reference recorded.
func (j *job) awaitsRemittance(tx work.Tx, amount bus.Amount) bool {
	if j.unrecorded == nil {
		j.unrecorded = map[bus.Amount]int{}
		for t := range store.All(func(page bus.Page) ([]*store.Transfer, bus.More) {
			return tx.TransfersNeedingPerson(store.ManualRoute(j.run.Method), page)
		}) {
			if t.MayBeAtBank() && t.Currency == j.run.Currency {
				j.unrecorded[t.Payable()]++
			}
		}
	}
	j.unrecorded[amount]--
	tx.OnAbandon(func() { j.unrecorded[amount]++ })
	return j.unrecorded[amount] >= 0
}
