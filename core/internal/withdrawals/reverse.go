package withdrawals

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Reversible returns what is left to reverse of a withdrawal: of the bank's payment, and of the fee.
func Reversible(t *store.Transfer) (fromBank, fee bus.Amount) {
	switch {
	case t.Status == bus.StatusDone:
		return t.Reversal()
	case t.Status == bus.StatusReversed && t.Returned > 0:
		return t.Moved - t.Returned, 0
	}
	return 0, 0
}

// CheckReverse says why a withdrawal cannot be reversed by an amount or, given none, by any.
func CheckReverse(t *store.Transfer, amount bus.Amount) error {
	switch fromBank, fee := Reversible(t); {
	case fromBank == 0:
		return bus.ErrWrongState.At("id", "only a done withdrawal, or the rest of one, can be reversed, and this one is %s", t.Status)
	case amount == 0 || amount == fromBank+fee:
		return nil
	case t.Status == bus.StatusDone && t.Returned > 0:
		return bus.ErrInvalidRequest.At("amount", "the bank has said that %s came back, so the reversal is for that", t.Returned)
	case amount > fromBank:
		return bus.ErrInvalidRequest.At("amount", "a part may be at most the %s that was paid and is not yet reversed", fromBank)
	}
	return nil
}

// Reverse gives the client back an amount that has passed [CheckReverse]. Only the whole of a withdrawal includes its fee.
func Reverse(tx work.Tx, t *store.Transfer, amount bus.Amount, reason string) {
	fromBank, fee := Reversible(t)
	if t.Status == bus.StatusReversed || amount != fromBank+fee {
		fromBank, fee = amount, 0
		t.Returned += amount
	}
	move(tx, t, store.Reversed)
	t.Refusal = work.Explain(bus.Withdrawal, "", bus.ReasonReversed)
	balance := tx.Balances(t.UID).In(t.Currency)
	accounts.Undraw(tx, balance, acceptedAt(t), amount)
	ledger.Post(tx, t.ID, balance,
		store.Entry{Kind: store.EntryReverse, From: store.BankBook(t.Route()), To: store.Available, Amount: fromBank, Memo: reason},
		store.Entry{Kind: store.EntryReverse, From: store.Fees, To: store.Available, Amount: fee, Memo: reason})
	oweDeduction(tx, t, amount)
	alerts.About(bus.AlertPaymentReturned, t).Clear(tx)
	tx.SaveTransfer(t)
	breaks.Reversed(tx, t)
}
