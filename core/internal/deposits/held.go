package deposits

import (
	"cmp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

func checkHeld(_ work.View, t *store.Transfer) error {
	if !t.Held {
		return bus.ErrWrongState.At("id", "the deposit is %s and holds nothing frozen", t.Status)
	}
	return nil
}

// Release unfreezes what is left of a deposit that was credited frozen.
func Release(tx work.Tx, release *bus.Act) (*store.Transfer, error) {
	return tx.Act(bus.Deposit, release.ID, checkHeld, func(t *store.Transfer) { unhold(tx, t, release.Note) })
}

func unhold(tx work.Tx, t *store.Transfer, note string) {
	ledger.PostFor(tx, t, store.Entry{Kind: store.EntryUnhold, From: store.Frozen, To: store.Available, Amount: t.StillHeld()})
	t.Held = false
	t.Notef(tx.Actor, "%s", work.WithNote("Released", note))
}

// Spend takes a held deposit's money straight to its investment, so that the client can never withdraw it in between.
func Spend(tx work.Tx, spend *bus.Spend) (*store.Transfer, error) {
	var amount bus.Amount
	return tx.Act(bus.Deposit, spend.ID, func(v work.View, t *store.Transfer) error {
		amount = *cmp.Or(spend.Amount, new(t.StillHeld()))
		switch {
		case !t.Held:
			return checkHeld(v, t)
		case amount == 0:
			return bus.ErrInvalidRequest.At("amount", "may not be zero; leave it out to spend all that is held")
		case amount > t.StillHeld():
			return bus.ErrInsufficientFunds.At("amount", "the deposit holds only %s %s", t.Currency, t.StillHeld())
		}
		return nil
	}, func(t *store.Transfer) {
		ledger.PostFor(tx, t, store.Entry{Kind: store.EntrySpend, From: store.Frozen, To: store.Trading, Amount: amount, Memo: spend.Note})
		t.Spent += amount
		t.Held = t.Spent < t.Moved
		t.Notef(tx.Actor, "%s", work.WithNote("Spent "+amount.Grouped(), spend.Note))
		if t.Held && spend.ReleaseRest {
			unhold(tx, t, "")
		}
	})
}
