package quotes

import (
	"cmp"
	"errors"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Deposit says what a client can deposit.
func Deposit(v work.View, asked *bus.QuoteDeposit) (quote bus.DepositQuote, _ error) {
	account, err := v.Client(asked.UID)
	if err != nil {
		return quote, err
	}
	if err := deposits.CheckType(asked.DepositType); err != nil {
		return quote, err
	}
	all, err := cardsFor(v, asked.UID, asked.CardID)
	if err != nil {
		return quote, err
	}
	if asked.CardID != "" && asked.Amount != 0 {
		if _, err := tryDeposit(v, *asked, all[0], asked.Channel); err != nil {
			return quote, err
		}
	}
	if account.Status == bus.AccountClosed {
		quote.Refusal = work.Told(bus.ErrAccountNotOpen.At("status", "the securities account is closed"))
	}
	quote.MaxDepositable = new(bus.Amount)
	for _, card := range all {
		quoted := depositsFrom(v, *asked, card)
		quote.Cards, quote.Usable = append(quote.Cards, quoted), quote.Usable || quoted.Usable
		for _, method := range quoted.Methods {
			if method.Usable && quote.MaxDepositable != nil && (method.Max == nil || *method.Max > *quote.MaxDepositable) {
				quote.MaxDepositable = method.Max
			}
		}
	}
	quote.Refusal = cmp.Or(quote.Refusal, noCard(quote.Cards))
	return quote, nil
}

// depositsFrom lists the channels that serve the card's bank, so that an app can offer to authorise one that is not usable yet.
func depositsFrom(v work.View, asked bus.QuoteDeposit, card *store.Card) bus.QuotedCard {
	usual, refusal := tryDeposit(v, asked, card, asked.Channel)
	var methods []bus.QuotedMethod
	for _, channel := range v.Channels {
		wanted := cmp.Or(asked.Channel, channel.Channel) == channel.Channel && (asked.DepositType == 0 || channel.Mandate == link.KindDirectDebit)
		serves := mandates.Serves(channel, card.ClearingCode) || v.LatestMandate(card.ID, channel.Channel) != nil
		if !wanted || !serves || !slices.Contains(channel.Currencies, asked.Currency) {
			continue
		}
		t, err := tryDeposit(v, asked, card, channel.Channel)
		quoted := judged(overLink(v, t, channel), err)
		quoted.Min = leastDeposit(v, card, channel.Channel, asked.Currency)
		if channel.Channel == usual.Channel {
			methods = slices.Insert(methods, 0, quoted)
		} else {
			methods = append(methods, quoted)
		}
	}
	if len(methods) == 0 && errors.Is(refusal, bus.ErrMandateRequired) {
		refusal = bus.ErrBankNotServed.At("card_id", "no channel takes such a deposit in %s from this card's bank", asked.Currency)
	}
	return quoteCard(card, methods, refusal)
}

func tryDeposit(v work.View, asked bus.QuoteDeposit, card *store.Card, channel bus.Channel) (*store.Transfer, error) {
	return deposits.Check(v, &bus.CreateDeposit{
		UID: asked.UID, CardID: card.ID, Channel: channel, Currency: asked.Currency, DepositType: asked.DepositType,
		Amount: cmp.Or(asked.Amount, leastDeposit(v, card, channel, asked.Currency)),
	})
}

// leastDeposit is the opening minimum under a mandate that waits for its first deposit, and otherwise a cent.
func leastDeposit(v work.View, card *store.Card, channel bus.Channel, currency bus.Currency) bus.Amount {
	if m := v.LatestMandate(card.ID, channel); m != nil && mandates.AwaitsFirstDeposit(m) {
		return max(1, v.Config.Withdrawals.OpeningDeposit[currency])
	}
	return 1
}
