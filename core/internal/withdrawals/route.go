package withdrawals

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/mandates"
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

// Offers returns the methods that can pay a card in a currency.
func Offers(v work.View, card *store.Card, currency bus.Currency) []bus.MethodOffer {
	var all []bus.MethodOffer
	if mandates.Paying(v, v.LatestMandates(card.ID), currency, "") != nil {
		all = append(all, bus.MethodOffer{Method: bus.MethodAutoBS})
	}
	return append(all, manualOffers(v, card, currency)...)
}

func manualOffers(v work.View, card *store.Card, currency bus.Currency) []bus.MethodOffer {
	var all []bus.MethodOffer
	for _, method := range bus.Method("").Values() {
		if gate.Offered(v.Config, method, card, currency) {
			all = append(all, bus.MethodOffer{Method: method, Fee: v.Config.Withdrawals.Methods[string(method)].Fee[currency]})
		}
	}
	return all
}

// wish is what a route must meet. An empty word asks for nothing.
type wish struct {
	method bus.Method
	market bus.Market
	// only is the channel that a withdrawal is bound to by having been started at its bank.
	only bus.Channel
	// maxFee is the most that the client can be charged. The broker bears the rest of a dearer method.
	maxFee bus.Amount
}

// findRoute is pre-checks 11 to 14.
func findRoute(v work.View, t *store.Transfer, w wish) (route, error) {
	r, card := route{method: w.method}, v.Card(t.CardID)
	if r.method == "" || r.method == bus.MethodAutoBS {
		r.mandate = mandates.Paying(v, v.LatestMandates(card.ID), t.Currency, w.only)
	}
	var manual []bus.MethodOffer
	if r.mandate != nil {
		r.method = bus.MethodAutoBS
	} else if manual = manualOffers(v, card, t.Currency); r.method == "" && len(manual) == 1 {
		r.method = manual[0].Method
	}
	offer := slices.IndexFunc(manual, func(offer bus.MethodOffer) bool { return offer.Method == r.method })
	if offer >= 0 {
		r.fee = min(manual[offer].Fee, w.maxFee)
	}
	var err error
	switch market := bus.MarketOf(t.Currency); {
	case w.only != "" && r.mandate == nil:
		err = bus.ErrBSTNotAuthorized.At("card_id", "the card has no usable agreement or mandate at %s for %s", w.only, t.Currency)
	case r.method != "" && r.mandate == nil && offer < 0:
		err = bus.ErrMethodUnavailable.At("method", "%s cannot pay this card in %s; withdrawals.quote lists what can", r.method, t.Currency)
	case w.market != "" && w.market != market:
		err = bus.ErrMarketMismatch.At("market", "%s is withdrawn from the %s market", t.Currency, market)
	case t.Amount <= r.fee:
		err = work.Adding(work.AtLeast(conf.Amounts{t.Currency: r.fee + 1}),
			bus.ErrFeeNotCovered.At("amount", "must be more than the fee of %s, %s %s", r.method, t.Currency, r.fee))
	case r.mandate == nil && len(manual) == 0:
		err = bus.ErrNoRoute.At("card_id", "no method can pay this card in %s", t.Currency)
	case r.mandate != nil && r.mandate.Channel == t.Channel:
		r.name = t.Party.Name
	case r.mandate != nil:
		r.name, err = accounts.NameAt(v.Channel(r.mandate.Channel), v.Account(t.UID), card.Number, r.mandate.Name)
	}
	return r, err
}

// reroute finds the route of an existing withdrawal by a method, for the payee and within the fee that it was made with.
func reroute(v work.View, t *store.Transfer, method bus.Method) (route, error) {
	w := wish{method: method, maxFee: t.QuotedFee}
	if t.Source == bus.SourceBank {
		if method != bus.MethodAutoBS {
			return route{}, bus.ErrMethodUnavailable.At("method", "a withdrawal started at the bank is paid only through that bank")
		}
		w.only = t.Channel
	}
	r, unroutable := findRoute(v, t, w)
	trial := *t
	r.apply(v, &trial)
	findings := gate.Check(v, &trial)
	return r, cmp.Or(findings.Named(bus.CausePayeeChanged).Objection(), unroutable, findings.Named(bus.CauseSingleLimit).Refusal())
}

// Methods returns the methods that an existing withdrawal could be paid by.
func Methods(v work.View, t *store.Transfer) []bus.MethodOffer {
	var all []bus.MethodOffer
	for _, offer := range Offers(v, v.Card(t.CardID), t.Currency) {
		if r, err := reroute(v, t, offer.Method); err == nil {
			all = append(all, bus.MethodOffer{Method: offer.Method, Fee: r.fee, Missing: Lacks(v, t, offer.Method).String()})
		}
	}
	return all
}

// Lacks returns what a method needs of a withdrawal's payee and does not have, for the way that it would usually go.
func Lacks(v work.View, t *store.Transfer, method bus.Method) gate.Missing {
	trial := *t
	route{method: method}.apply(v, &trial)
	return gate.Lacks(v.Config, method, trial.Party, v.LinkFor(method, t.Currency) != nil)
}
