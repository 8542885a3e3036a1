package reconciliation

import (
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

// compareManual compares an imported reference's lines with the withdrawals
// that were recorded under it, which are several if they were paid as one batch.
func (j *job) compareManual(tx work.Tx, run *store.Run, lines []store.Line) (*store.Transfer, difference) {
	ref, route := lines[0].Ref, store.ManualRoute(j.run.Method)
	transfers := slices.DeleteFunc(tx.TransfersByManualRef(string(ref)), func(t *store.Transfer) bool {
		return t.Route() != route || t.Currency != j.run.Currency
	})
	if own := tx.TransferByOwnRef(ref); len(transfers) == 0 && own != nil {
		transfers = append(transfers, own)
		if paid := slices.ContainsFunc(lines, isPayment); paid && withdrawals.SeenPaid(tx, own, j.run.Method) {
			tx.SaveTransfer(own)
		}
	}
	var found difference
	var payments int
	var returned, reversed bus.Amount
	for _, line := range lines {
		if line.Direction == bus.Deposit {
			returned += line.Amount
		} else {
			payments++
			found.theirs += line.Amount
		}
	}
	if len(transfers) == 0 {
		// Money that comes in is matched by another system.
		if payments > 0 && !run.Strict && j.awaitsRemittance(tx, found.theirs) {
			run.Excused = true
		} else if payments > 0 {
			found.kind, found.detail = bus.OnlyAtBank, "The bank has a payment of which we have no record."
		}
		return nil, found
	}
	for _, t := range transfers {
		if t.Route() == route && t.Currency == j.run.Currency {
			found.ours += t.Moved
		}
		if t.Status == bus.StatusReversed {
			reversed += t.Moved
		}
	}
	switch t := transfers[0]; {
	case payments > len(transfers):
		found.kind, found.detail = bus.BookedTwice, fmt.Sprintf("The bank has paid under this reference %d times.", payments)
	case t.Route() == route && t.MayBeAtBank():
	case payments > 0 && found.ours == 0:
		found.kind, found.detail = bus.OtherState, fmt.Sprintf("The bank paid it, and our withdrawal is %s, by %s.", t.Status, t.Route())
	case payments > 0 && found.theirs != found.ours:
		found.kind, found.detail = bus.OtherAmount, fmt.Sprintf("We recorded %s, and the bank paid %s.", found.ours.Grouped(), found.theirs.Grouped())
	case returned > reversed:
		found.kind, found.detail = bus.OtherState, fmt.Sprintf("%s came back under this reference, and our withdrawal is %s.", returned.Grouped(), t.Status)
	}
	return transfers[0], found
}

func isPayment(line store.Line) bool { return line.Direction == bus.Withdrawal }

// awaitsRemittance reports whether a confirmed withdrawal of an amount has yet to have its bank reference recorded.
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
