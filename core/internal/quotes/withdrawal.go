package quotes

import (
	"cmp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Withdrawal says what a client can withdraw.
func Withdrawal(v work.View, asked *bus.QuoteWithdrawal) (quote bus.Quote, _ error) {
	account, err := v.Client(asked.UID)
	if err != nil {
		return quote, err
	}
	all, err := cardsFor(v, asked.UID, asked.CardID)
	if err != nil {
		return quote, err
	}
	quote.MaxWithdrawable = withdrawals.Most(v, asked.UID, asked.Currency)
	quote.Refusal = work.Told(gate.CheckClient(v, account, asked.Currency).Refusal())
	if asked.CardID != "" {
		t, err := tryWithdrawal(v, *asked, all[0], asked.Method)
		if err != nil && asked.Amount != 0 {
			return quote, err
		}
		quote.Method, quote.Fee, quote.Missing = t.Method, t.Fee, withdrawals.Lacks(v, t, t.Method).String()
		for _, offer := range withdrawals.Offers(v, all[0], asked.Currency) {
			offer.Missing = withdrawals.Lacks(v, t, offer.Method).String()
			quote.Methods = append(quote.Methods, offer)
		}
	}
	for _, card := range all {
		quote.Cards = append(quote.Cards, withdrawalsTo(v, *asked, card, quote.MaxWithdrawable))
	}
	quote.Refusal = cmp.Or(quote.Refusal, noCard(quote.Cards))
	return quote, nil
}

func withdrawalsTo(v work.View, asked bus.QuoteWithdrawal, card *store.Card, most bus.Amount) bus.QuotedCard {
	var methods []bus.QuotedMethod
	for _, offer := range withdrawals.Offers(v, card, asked.Currency) {
		if cmp.Or(asked.Method, offer.Method) != offer.Method {
			continue
		}
		t, err := tryWithdrawal(v, asked, card, offer.Method)
		var quoted bus.QuotedMethod
		if channel := v.Channel(t.Channel); channel != nil {
			t.Stage = store.AtRemittance
			quoted = overLink(v, t, channel)
		} else {
			quoted = byHand(v, card, offer.Method)
		}
		quoted.Method, quoted.Fee, quoted.Missing = offer.Method, offer.Fee, withdrawals.Lacks(v, t, offer.Method).String()
		quoted.Min, quoted.Max = offer.Fee+1, least(quoted.Max, &most)
		methods = append(methods, judged(quoted, err))
	}
	_, refusal := tryWithdrawal(v, asked, card, asked.Method)
	return quoteCard(card, methods, refusal)
}

func byHand(v work.View, card *store.Card, method bus.Method) bus.QuotedMethod {
	quoted := bus.QuotedMethod{Name: methodNames[method], State: bus.ServiceOpen}
	starts := withdrawals.ReleaseTime(v.Calendar, v.Config.Withdrawals, v.Now)
	if starts.After(v.Now) {
		quoted.State, quoted.OpensAt = bus.ServiceClosed, starts
	}
	if v.Restoring() {
		quoted.State = bus.ServicePaused
	} else if card.Verify == bus.Verified {
		quoted.ArrivesBy = endOfDay(v, starts, v.Config.Withdrawals.Methods[string(method)].ArrivesInDays)
	}
	return quoted
}

// tryWithdrawal tries the amount asked for or, without one, the least that covers the fee.
func tryWithdrawal(v work.View, asked bus.QuoteWithdrawal, card *store.Card, method bus.Method) (*store.Transfer, error) {
	offers := withdrawals.Offers(v, card, asked.Currency)
	asked.CardID, asked.Method = card.ID, method
	smallest := bus.Amount(1)
	for _, offer := range offers {
		if offer.Method == method || len(offers) == 1 {
			smallest = offer.Fee + 1
		}
	}
	asked.Amount = cmp.Or(asked.Amount, smallest)
	return withdrawals.Try(v, asked)
}
