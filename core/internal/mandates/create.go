package mandates

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Serves reports whether a channel serves the customers of a bank.
func Serves(channel *work.Channel, clearingCode string) bool {
	if channel.Mandate == link.KindDirectDebit {
		return slices.Contains(channel.Config.Payers, clearingCode)
	}
	return channel.ClearingCode == clearingCode
}

// Create records an application for a mandate, which its lane then takes to the bank.
func Create(tx work.Tx, create *bus.CreateMandate, origin work.Origin) (*store.Mandate, error) {
	v := tx.View()
	account, err := v.Client(create.UID)
	if err != nil {
		return nil, err
	}
	card, err := cards.LiveOf(v, create.UID, "card_id", create.CardID)
	if err != nil {
		return nil, err
	}
	channel, err := choose(v, create, card)
	if err != nil {
		return nil, err
	}
	m := &store.Mandate{
		Mandate:      bus.Mandate{UID: card.UID, CardID: card.ID, Channel: channel.Channel, CreatedAt: tx.Now},
		MandateState: store.MandateState{Kind: channel.Mandate, Ref: store.MandateRef(origin.Digest, channel.MaxRef), Traceparent: origin.Traceparent},
	}
	if m.Kind == link.KindMandate {
		m.Markets = bus.Market("").Values()
	} else if err := applyTerms(v, m, create, account, card); err != nil {
		return nil, err
	}
	number, err := NumberAt(v, channel, card)
	if err != nil {
		return nil, err
	}
	if m.Name, err = accounts.NameAt(channel, account, number, ""); err != nil {
		return nil, err
	}
	old := tx.LatestMandate(card.ID, m.Channel)
	if old != nil && !old.Status.Ended() {
		return nil, bus.ErrMandateExists.At("card_id", "the card's mandate %s at %s is %s; cancel it before applying again", old.ID, m.Channel, standing(old))
	}
	if old != nil && old.Suspended {
		endHere(tx, old, "Replaced by a new application")
	}
	move(tx, m, lives[m.Kind].applied)
	m.Due = store.Due{Lane: store.MandateLane(m.Channel), At: tx.Now}
	m.Notef(tx.Actor, "Applied for")
	tx.SaveMandate(m)
	return m, nil
}

// NumberAt returns a card's number as a channel sends it.
func NumberAt(v work.View, channel *work.Channel, card *store.Card) (string, error) {
	if channel.Mandate != link.KindDirectDebit {
		return card.Number, nil
	}
	return DebitNumber(v.Config.Banks[card.ClearingCode], card.Number)
}

func choose(v work.View, create *bus.CreateMandate, card *store.Card) (*work.Channel, error) {
	if create.Channel == "" {
		for _, channel := range v.Channels {
			// Identity details mark an application for direct debit, where the bank offers both kinds.
			wanted := channel.Mandate == link.KindDirectDebit || channel.Mandate == link.KindMandate && create.IDType == ""
			if wanted && Serves(channel, card.ClearingCode) {
				return channel, nil
			}
		}
		return nil, bus.ErrBankNotServed.At("card_id", "no channel takes mandates for customers of this card's bank")
	}
	channel, err := v.Enabled(create.Channel)
	switch {
	case err != nil:
		return nil, err
	case channel.Mandate == link.KindAgreement:
		return nil, bus.ErrChannelUnavailable.At("channel", "an agreement with %s is signed by the customer at the bank", channel.Channel)
	case !Serves(channel, card.ClearingCode):
		return nil, bus.ErrBankNotServed.At("card_id", "%s does not serve customers of this card's bank; banks.list says which channels do", channel.Channel)
	}
	return channel, nil
}

// applyTerms checks and sets what only a direct-debit mandate has.
func applyTerms(v work.View, m *store.Mandate, create *bus.CreateMandate, account *store.Account, card *store.Card) (err error) {
	for _, field := range []struct {
		name  string
		given bool
	}{
		{"id_type", create.IDType != ""}, {"id_number", create.IDNumber != ""}, {"phone", create.Phone != ""},
		{"limit_amount", create.LimitAmount > 0}, {"limit_periodicity", create.LimitPeriodicity != ""},
	} {
		if !field.given {
			return bus.ErrInvalidRequest.At(field.name, "is required for an eDDA mandate")
		}
	}
	m.Applicant.IDType = create.IDType
	if m.Applicant.IDNumber, err = idNumber(create.IDType, create.IDNumber); err != nil {
		return err
	}
	if m.Applicant.Phone, err = phone(create.Phone); err != nil {
		return err
	}
	switch {
	case create.ExpiryDate != "" && create.ExpiryDate < v.Today():
		return bus.ErrInvalidRequest.At("expiry_date", "%s has passed", create.ExpiryDate)
	case account.Kind != bus.Personal:
		return bus.ErrPersonalOnly.At("kind", "direct debit is for personal accounts; use a bank transfer or FPS")
	case !card.CurrencyType.Has(bus.HKD):
		return bus.ErrCardCurrency.At("currency_type", "direct debit is in HKD, and %s", cards.LacksCurrency(card, bus.HKD))
	}
	m.LimitAmount, m.LimitPeriodicity = create.LimitAmount, create.LimitPeriodicity
	if create.ExpiryDate < "9999" { // Banks write 9999-12-31 for never.
		m.ExpiryDate = create.ExpiryDate
	}
	return nil
}
