package deposits

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// held says, for each deposit type, whether it is credited frozen.
var held = map[bus.DepositType]bool{
	bus.FundPlan: false, bus.StockPlan: false, bus.FundPurchase: false,
	bus.FundPlanHeld: true, bus.StockPlanHeld: true, bus.FundPurchaseHeld: true,
}

// Check runs every check on a deposit, and returns it as it would be made.
func Check(v work.View, create *bus.CreateDeposit) (*store.Transfer, error) {
	if _, known := held[create.DepositType]; !known && create.DepositType != 0 {
		return nil, bus.ErrInvalidRequest.At("deposit_type", "must be 1, 2, 3, 11, 21 or 31")
	}
	account, err := v.Client(create.UID)
	if err != nil {
		return nil, err
	}
	card, err := v.CardOf(create.UID, "card_id", create.CardID)
	if err != nil {
		return nil, err
	}
	t := &store.Transfer{Transfer: bus.Transfer{
		Direction: bus.Deposit, RequestID: create.RequestID, Source: bus.SourceClient, UID: card.UID, CardID: card.ID,
		Account: protocol.Mask(card.Number), Currency: create.Currency, Amount: create.Amount, DepositType: create.DepositType,
		Channel: cmp.Or(create.Channel, preferred(v, card, create.Currency)),
	}}
	channel, mandate := v.Channel(t.Channel), v.LatestMandate(card.ID, t.Channel)
	if mandate != nil {
		t.MandateID = mandate.ID
	}
	findings := gate.Check(v, t)
	unusable := findings.Named(bus.CauseAccountNotOpen, bus.CauseCardInvalid, bus.CauseChannelUnavailable)
	if err := cmp.Or(unusable.Refusal(), checkCarries(channel, create), findings.Refusal()); err != nil {
		return nil, err
	}
	t.Party.Bank = card.BankDetails
	if t.Party.Number, err = mandates.NumberAt(v, channel, card); err != nil {
		return nil, err
	}
	t.Party.Name, err = accounts.NameAt(channel, account, t.Party.Number, mandate.Name)
	return t, err
}

// preferred returns the first channel with a usable mandate on the card or, failing that, a live one.
func preferred(v work.View, card *store.Card, currency bus.Currency) (live bus.Channel) {
	for _, channel := range v.Channels {
		mandate := v.LatestMandate(card.ID, channel.Channel)
		if mandate == nil || mandate.Status.Ended() || !slices.Contains(channel.Currencies, currency) {
			continue
		}
		if mandate.Usable {
			return channel.Channel
		}
		live = cmp.Or(live, channel.Channel)
	}
	return live
}

// checkCarries refuses what a channel, which may be nil, could never carry.
func checkCarries(channel *work.Channel, create *bus.CreateDeposit) error {
	switch {
	case channel == nil:
	case !slices.Contains(channel.Currencies, create.Currency):
		return bus.ErrCurrencyUnsupported.At("currency", "%s carries only %v", channel.Channel, channel.Currencies)
	case channel.Mandate != link.KindDirectDebit && create.DepositType != 0:
		return bus.ErrInvalidRequest.At("deposit_type", "only a direct debit has one")
	}
	return nil
}
