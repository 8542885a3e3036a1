package orders

import (
	"reflect"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Follow puts a transfer that has an order to the gate again, and reports
// whether it still has the order: one that has never left is taken back if the gate has closed.
func Follow(tx work.Tx, t *store.Transfer) bool {
	switch t.Order.Phase {
	case store.Queued:
		if !gate.Check(tx.View(), t).AllowOrder() {
			Withdraw(tx, t)
		}
	case store.Resending:
		planResend(tx, t)
	case store.HandedOut:
		watchHandedOut(tx, t)
	default:
	}
	return t.Order.Phase != ""
}

// ReviewChanges advances the transfers that some changed facts bear on.
//
// Those in the work queue are looked at in the same commit, because a person may
// be about to act on them. The others meet the gate when their time comes.
func (r *Runner) ReviewChanges(tx work.Tx, changes store.Changes) {
	review := func(list func(bus.Page) ([]*store.Transfer, bus.More)) {
		for t := range store.All(list) {
			r.Review(tx, tx.Transfer(t.ID)) // An earlier one's review may have changed it.
		}
	}
	all := func(list bus.ListTransfers) {
		review(func(page bus.Page) ([]*store.Transfer, bus.More) {
			list.Page = page
			return tx.Transfers(list)
		})
	}
	switch {
	case changes.Restore:
		all(bus.ListTransfers{Status: bus.StatusPending})
		all(bus.ListTransfers{Status: bus.StatusProcessing})
		all(bus.ListTransfers{NeedsPerson: true})
	case changes.Shared:
		all(bus.ListTransfers{NeedsPerson: true})
	default:
		for _, uid := range changes.Clients {
			review(func(page bus.Page) ([]*store.Transfer, bus.More) { return tx.ClientsQueue(uid, page) })
		}
	}
}

// Review advances a transfer, and saves it if that has changed anything.
func (r *Runner) Review(tx work.Tx, t *store.Transfer) {
	if t == nil {
		return
	}
	before := *t
	r.flows[t.Direction].Advance(tx, t)
	if !reflect.DeepEqual(before.Transfer, t.Transfer) || !reflect.DeepEqual(before.TransferState, t.TransferState) {
		tx.SaveTransfer(t)
	}
}
