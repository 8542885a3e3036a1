package withdrawals

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// route is how a withdrawal is paid. With no method, an operator chooses at Confirm.
type route struct {
	method bus.Method
	fee    bus.Amount
	// mandate and name are set for auto_bs.
	mandate *store.Mandate
	name    string
}

func (r route) apply(v work.View, t *store.Transfer) {
	// Payment files and name screening go by the English name, which a Chinese one only stood in for.
	if was := v.Channel(t.Channel); was != nil && was.ChineseName && r.mandate == nil {
		if account := v.Account(t.UID); account != nil {
			t.Party.Name = cmp.Or(account.Name, t.Party.Name)
		}
	}
	t.Method, t.Fee, t.Channel, t.MandateID, t.BankMandateID = r.method, r.fee, "", "", ""
	if r.mandate != nil {
		t.Channel, t.MandateID, t.BankMandateID, t.Party.Name = r.mandate.Channel, r.mandate.ID, r.mandate.BankMandateID, r.name
	}
}

// bstMandate returns the card's usable agreement or mandate that can pay a
// currency: on one channel for a withdrawal that its bank started, or else on
// any where the broker may start one. An eDDA mandate never pays.
func bstMandate(v work.View, card bus.ID, currency bus.Currency, only bus.Channel) *store.Mandate {
	for _, m := range v.LatestMandates(card) {
		channel := v.Channel(m.Channel)
		if channel != nil && m.Usable && m.Kind != link.KindDirectDebit &&
			(m.Channel == only || only == "" && channel.Config.BrokerWithdrawals) &&
			slices.Contains(channel.Currencies, currency) && slices.Contains(m.Markets, bus.MarketOf(currency)) {
			return m
		}
	}
	return nil
}

// offers returns the methods that can pay a card in a currency.
func offers(v work.View, card *store.Card, currency bus.Currency) []bus.MethodOffer {
	var all []bus.MethodOffer
	if bstMandate(v, card.ID, currency, "") != nil {
		all = append(all, bus.MethodOffer{Method: bus.MethodAutoBS})
	}
	return append(all, manualOffers(v, card.Area, currency)...)
}

func manualOffers(v work.View, area bus.Area, currency bus.Currency) []bus.MethodOffer {
	var all []bus.MethodOffer
	for _, method := range bus.Method("").Values() {
		config := v.Config.Withdrawals.Methods[string(method)]
		if config.Offered && slices.Contains(config.Currencies, currency) && slices.Contains(config.Areas, string(area)) {
			all = append(all, bus.MethodOffer{Method: method, Fee: config.Fee[currency]})
		}
	}
	return all
}

// findRoute is pre-checks 11 to 14, and the checks of the channel that it chooses.
func (c *candidate) findRoute(v work.View, only bus.Channel) (route, error) {
	r := route{method: c.Method}
	if r.method == "" || r.method == bus.MethodAutoBS {
		r.mandate = bstMandate(v, c.card.ID, c.Currency, only)
	}
	var manual []bus.MethodOffer
	if r.mandate != nil {
		r.method = bus.MethodAutoBS
	} else if manual = manualOffers(v, c.card.Area, c.Currency); r.method == "" && len(manual) == 1 {
		r.method = manual[0].Method
	}
	offer := slices.IndexFunc(manual, func(offer bus.MethodOffer) bool { return offer.Method == r.method })
	if offer >= 0 {
		r.fee = manual[offer].Fee
	}
	switch {
	case only != "" && r.mandate == nil:
		return r, bus.ErrBSTNotAuthorized.At("card_id", "the card has no usable agreement or mandate at %s for %s", only, c.Currency)
	case r.method != "" && r.mandate == nil && offer < 0:
		return r, bus.ErrMethodUnavailable.At("method", "%s cannot pay this card in %s; withdrawals.quote lists what can", r.method, c.Currency)
	case c.Market != "" && c.Market != bus.MarketOf(c.Currency):
		return r, bus.ErrMarketMismatch.At("market", "%s is withdrawn from the %s market", c.Currency, bus.MarketOf(c.Currency))
	case c.Amount <= r.fee:
		return r, bus.ErrFeeNotCovered.At("amount", "must be more than the fee of %s, %s %s", r.method, c.Currency, r.fee)
	case r.mandate == nil && len(manual) == 0:
		return r, bus.ErrNoRoute.At("card_id", "no method can pay this card in %s", c.Currency)
	case r.mandate == nil:
		return r, nil
	}
	err := limits.CheckSingle(v, bus.LimitKey{Channel: r.mandate.Channel, Currency: c.Currency, Direction: bus.Withdrawal}, c.Amount)
	if err == nil {
		r.name, err = accounts.NameAt(v.Channel(r.mandate.Channel), c.account, c.card.Number, r.mandate.Name)
	}
	return r, err
}

// startedAt returns the channel that a withdrawal is bound to by having been started at its bank.
func startedAt(t *store.Transfer) bus.Channel {
	if t.Source == bus.SourceBank {
		return t.Channel
	}
	return ""
}

// reroute finds the route of an existing withdrawal by a method, for the payee that it was made with.
func reroute(v work.View, t *store.Transfer, method bus.Method) (route, error) {
	if t.Source == bus.SourceBank && method != bus.MethodAutoBS {
		return route{}, bus.ErrMethodUnavailable.At("method", "a withdrawal started at the bank is paid only through that bank")
	}
	c, err := gather(v, bus.QuoteWithdrawal{UID: t.UID, CardID: t.CardID, Currency: t.Currency, Amount: t.Amount, Method: method}, t.Source)
	if err != nil {
		return route{}, err
	}
	if method == bus.MethodAutoBS && !samePayee(t, c.card) {
		return route{}, bus.ErrMethodUnavailable.At("method", "the card now names another account than this withdrawal pays")
	}
	c.card.BankDetails = t.Party.Bank
	r, err := c.findRoute(v, startedAt(t))
	if t.Channel != "" && r.mandate != nil && r.mandate.Channel == t.Channel {
		r.name = t.Party.Name
	}
	return r, err
}

// Methods returns the methods that an existing withdrawal could be paid by.
func Methods(v work.View, t *store.Transfer) []bus.MethodOffer {
	var all []bus.MethodOffer
	for _, method := range bus.Method("").Values() {
		if r, err := reroute(v, t, method); err == nil {
			all = append(all, bus.MethodOffer{Method: method, Fee: r.fee})
		}
	}
	return all
}
