package withdrawals

import (
	"cmp"
	"errors"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// draft returns a withdrawal as it would be made, once it has passed the
// pre-checks: the gate's, and then the routing's. Its funds are left to [checkFunds].
func draft(v work.View, asked bus.QuoteWithdrawal, source bus.Source, only bus.Channel) (*store.Transfer, error) {
	account, err := v.Client(asked.UID)
	if err != nil {
		return nil, err
	}
	card, err := v.CardOf(asked.UID, "card_id", asked.CardID)
	if err != nil {
		return nil, err
	}
	t := &store.Transfer{Transfer: bus.Transfer{
		Direction: bus.Withdrawal, Source: source, UID: asked.UID, CardID: card.ID, Account: protocol.Mask(card.Number),
		Currency: asked.Currency, Amount: asked.Amount, Market: bus.MarketOf(asked.Currency),
	}}
	t.Party = store.Party{Name: cmp.Or(account.Name, account.NameZH), Number: card.Number, Bank: card.BankDetails}
	chosen, unroutable := findRoute(v, t, wish{method: asked.Method, market: asked.Market, only: only, maxFee: protocol.MaxAmount})
	if unroutable == nil {
		chosen.apply(v, t)
		t.QuotedFee = t.Fee
	}
	refusal := gate.Check(v, t).Refusal()
	// It is the mandate that would have activated and verified the card, so its lack is the cause.
	ofCard := errors.Is(refusal, bus.ErrCardInvalid) || errors.Is(refusal, bus.ErrCardUnverified)
	if ofCard && errors.Is(unroutable, bus.ErrBSTNotAuthorized) {
		return t, unroutable
	}
	return t, cmp.Or(refusal, unroutable)
}

// checkFunds refuses an amount that the client cannot have frozen.
func checkFunds(v work.View, t *store.Transfer) error {
	most, aboveMargin := withdrawable(v, t.UID, t.Currency)
	limit := work.AtMost(t.Currency, min(most, aboveMargin))
	if t.Amount > most {
		return work.Adding(limit, bus.ErrInsufficientFunds.At("amount", "at most %s %s can be withdrawn", t.Currency, most))
	}
	if t.Amount > aboveMargin {
		return work.Adding(limit,
			bus.ErrAboveCashWithdrawable.At("amount", "at most %s %s can be withdrawn above the margin requirement", t.Currency, aboveMargin))
	}
	return nil
}

// withdrawable returns the maximum withdrawable, and the cash above the margin requirement.
func withdrawable(v work.View, uid bus.UID, currency bus.Currency) (most, aboveMargin bus.Amount) {
	account, balance := v.Account(uid), v.Balances(uid).In(currency)
	return accounts.MaxWithdrawable(account, balance), max(0, balance.Available-account.MarginRequirement[currency])
}

// Most returns the largest amount that a client's funds allow.
func Most(v work.View, uid bus.UID, currency bus.Currency) bus.Amount {
	most, aboveMargin := withdrawable(v, uid, currency)
	return min(most, aboveMargin)
}

// Try runs every check on a client's withdrawal. Once its card is found, it returns the withdrawal as it would be made, refused or not.
func Try(v work.View, asked bus.QuoteWithdrawal) (*store.Transfer, error) {
	t, err := draft(v, asked, bus.SourceClient, "")
	if err != nil {
		return t, err
	}
	t.Nth = acceptedToday(v, v.Balances(t.UID)) + 1
	return t, checkFunds(v, t)
}

// acceptedToday counts a client's withdrawals of the day, in every currency.
func acceptedToday(v work.View, balances *store.Balances) (count int) {
	for _, b := range balances.List {
		if b.Day == v.Today() {
			count += b.DayCount
		}
	}
	return count
}

// DraftForClient returns the withdrawal that an operator's request would make, and stores nothing.
func DraftForClient(v work.View, create *bus.CreateWithdrawal) (*store.Transfer, error) {
	asked := bus.QuoteWithdrawal{UID: create.UID, CardID: create.CardID, Currency: create.Currency, Amount: create.Amount, Method: create.Method}
	t, err := draft(v, asked, bus.SourceOperator, "")
	if err != nil {
		return nil, err
	}
	return t, checkFunds(v, t)
}

// Available says why no withdrawal to a card, by a method or by any, would be accepted now, whatever the balance.
func Available(v work.View, card *store.Card, currency bus.Currency, method bus.Method) error {
	_, err := draft(v, bus.QuoteWithdrawal{UID: card.UID, CardID: card.ID, Currency: currency, Amount: 1, Method: method}, bus.SourceClient, "")
	if errors.Is(err, bus.ErrFeeNotCovered) {
		return nil
	}
	return err
}
