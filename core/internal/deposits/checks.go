package deposits

import (
	"cmp"
	"errors"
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

// CheckType refuses a deposit type that there is not.
func CheckType(given bus.DepositType) error {
	if _, known := held[given]; !known && given != 0 {
		return bus.ErrInvalidRequest.At("deposit_type", "must be 1, 2, 3, 11, 21 or 31")
	}
	return nil
}

// Check runs every check on a deposit. Once its card is found, it returns the deposit as it would be made, refused or not.
func Check(v work.View, create *bus.CreateDeposit) (*store.Transfer, error) {
	if err := CheckType(create.DepositType); err != nil {
		return nil, err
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
		Channel: cmp.Or(create.Channel, preferred(v, card, create)), Reference: create.Reference, SendBy: create.SendBy,
	}}
	boundWait(v, t)
	channel, mandate := v.Channel(t.Channel), v.LatestMandate(card.ID, t.Channel)
	if mandate != nil {
		t.MandateID = mandate.ID
	}
	findings := gate.Check(v, t)
	unusable := findings.Named(bus.CauseAccountNotOpen, bus.CauseCardInvalid, bus.CauseChannelUnavailable)
	if err := cmp.Or(unusable.Refusal(), checkCarries(channel, create), findings.Refusal()); err != nil {
		if mandate != nil && mandate.Suspended && errors.Is(err, bus.ErrMandateRequired) {
			suspended := bus.ErrMandateRequired.At("card_id", "%s has suspended the card's mandate", t.Channel)
			err = work.Because(bus.ReasonMandateDormant, suspended)
		}
		return t, err
	}
	t.Party.Bank = card.BankDetails
	if t.Party.Number, err = mandates.NumberAt(v, channel, card); err != nil {
		return t, err
	}
	t.Party.Name, err = accounts.NameAt(channel, account, t.Party.Number, mandate.Name)
	return t, err
}

// boundWait gives a deposit that has no send_by the latest that the config allows.
func boundWait(v work.View, t *store.Transfer) {
	if channel := v.Channel(t.Channel); channel != nil && t.SendBy.IsZero() {
		t.SendBy = v.OpensAt(channel).Add(v.Config.Deposits.MaxWait.Std())
	}
}

// preferred returns the first channel that can take a deposit from the card or, failing that, one with a live mandate.
func preferred(v work.View, card *store.Card, create *bus.CreateDeposit) (fallback bus.Channel) {
	var nearest bus.Channel
	for _, channel := range v.Channels {
		m := v.LatestMandate(card.ID, channel.Channel)
		if m == nil || m.Over() || !slices.Contains(channel.Currencies, create.Currency) {
			continue
		}
		// Only a direct debit has a type, and only the other kinds have markets.
		fits := m.Kind == link.KindDirectDebit || create.DepositType == 0 && slices.Contains(m.Markets, bus.MarketOf(create.Currency))
		switch {
		case !fits || !channel.Config.BrokerDeposits || m.Suspended:
			fallback = cmp.Or(fallback, channel.Channel)
		case m.Usable:
			return channel.Channel
		default:
			nearest = cmp.Or(nearest, channel.Channel)
		}
	}
	return cmp.Or(nearest, fallback)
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
