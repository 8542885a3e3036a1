// Package ledger is the only way in which a balance changes.
package ledger

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Post appends entries for an item, skipping those of no amount, and saves the
// balance with their effect. Only a refund or a correction, which record what a
// bank has done already, may overdraw; that raises an alert.
func Post(tx work.Tx, item bus.ID, balance *store.Balance, entries ...store.Entry) {
	wasOverdrawn := balance.Available < 0
	for _, entry := range entries {
		if entry.Amount == 0 {
			continue
		}
		add(balance, entry.From, -entry.Amount)
		add(balance, entry.To, entry.Amount)
		overdraws := entry.From == store.Available && balance.Available < 0
		if entry.Amount < 0 || balance.Frozen < 0 || overdraws && entry.Kind != store.EntryRefund && entry.Kind != store.EntryCorrection {
			tx.Failf("a %s of %s for %s would leave %s available and %s frozen", entry.Kind, entry.Amount, item, balance.Available, balance.Frozen)
		}
		if tx.AddEntry(item, balance.UID, balance.Currency, entry); overdraws {
			overdraft(balance).Raise(tx, "client %q has %s %s after a %s", balance.UID, balance.Currency, balance.Available.Grouped(), entry.Kind)
		}
	}
	tx.SaveBalance(balance)
	overdrawn := balance.Available < 0
	if overdrawn != wasOverdrawn {
		tx.FactsChanged(balance.UID)
	}
	if wasOverdrawn && !overdrawn {
		overdraft(balance).Clear(tx)
	}
}

// PostFor posts a transfer's entries to its client's balance.
func PostFor(tx work.Tx, t *store.Transfer, entries ...store.Entry) {
	Post(tx, t.ID, tx.Balances(t.UID).In(t.Currency), entries...)
}

// Signed returns the entry that changes the available balance by an amount, against another book.
func Signed(kind store.EntryKind, other store.Book, amount bus.Amount, memo string) store.Entry {
	if amount < 0 {
		return store.Entry{Kind: kind, From: store.Available, To: other, Amount: -amount, Memo: memo}
	}
	return store.Entry{Kind: kind, From: other, To: store.Available, Amount: amount, Memo: memo}
}

func add(balance *store.Balance, book store.Book, amount bus.Amount) {
	switch book {
	case store.Available:
		balance.Available += amount
	case store.Frozen:
		balance.Frozen += amount
	default: // The broker's own books have no balance row.
	}
}

func overdraft(balance *store.Balance) alerts.Cause {
	return alerts.Cause{Kind: bus.AlertNegativeBalance, Subject: string(balance.UID) + "/" + string(balance.Currency)}
}
