package cards

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Update corrects a card. Transfers already made keep the payee that they were made with.
func Update(tx work.Tx, update *bus.UpdateCard) (*store.Card, error) {
	card, err := Live(tx.View(), update.ID)
	if err != nil {
		return nil, err
	}
	before := card.Card
	if card.Number, err = Number(cmp.Or(update.Number, card.Number)); err != nil {
		return nil, err
	}
	card.CurrencyType = cmp.Or(update.CurrencyType, card.CurrencyType)
	if err := checkCurrencyType(card.CurrencyType); err != nil {
		return nil, err
	}
	if card.BankDetails, err = complete(overlay(card.BankDetails, update.BankDetails), tx.Config.Banks); err != nil {
		return nil, err
	}
	card.AddressAbnormal = *cmp.Or(update.AddressAbnormal, &card.AddressAbnormal)
	if card.Number != before.Number {
		if err := checkUnique(tx, card.UID, card.Number); err != nil {
			return nil, err
		}
	}
	card.Notef(tx.Actor, "Updated: %s", differences(before, card.Card))
	if !SameAccount(before.Number, before.BankDetails, card.Number, card.BankDetails) {
		for _, mandate := range tx.LatestMandates(card.ID) {
			if !mandate.Status.Ended() {
				return nil, bus.ErrMandateExists.At("id", "the account has a live mandate at %s; cancel it before changing the account", mandate.Channel)
			}
		}
		if card.Verify != bus.Unverified {
			setVerification(tx, card, bus.Unverified, "")
			card.Notef(store.System, "The account changed, so the card must be verified again")
		}
	}
	tx.SaveCard(card)
	return card, nil
}

// overlay lays the fields given over the old ones. A SWIFT code drops the old
// preset, and another region drops all that was said of the old bank.
func overlay(old, given bus.BankDetails) bus.BankDetails {
	if given.ClearingCode != "" {
		given.Area = cmp.Or(given.Area, bus.AreaHK)
	}
	if given.Area != "" && given.Area != old.Area {
		return given
	}
	if given.BankSWIFT != "" {
		old.ClearingCode = ""
	}
	return bus.BankDetails{
		Area: old.Area, ClearingCode: cmp.Or(given.ClearingCode, old.ClearingCode),
		BankName: cmp.Or(given.BankName, old.BankName), BankSWIFT: cmp.Or(given.BankSWIFT, old.BankSWIFT),
		BankAddress: cmp.Or(given.BankAddress, old.BankAddress), OpeningAddress: cmp.Or(given.OpeningAddress, old.OpeningAddress),
		BankProvince: cmp.Or(given.BankProvince, old.BankProvince), BankCity: cmp.Or(given.BankCity, old.BankCity),
		RoutingNumber: cmp.Or(given.RoutingNumber, old.RoutingNumber),
	}
}

func differences(a, b bus.Card) string {
	var changes []string
	if a.Number != b.Number {
		changes = append(changes, "number from "+protocol.Mask(a.Number)+" to "+protocol.Mask(b.Number))
	}
	for _, field := range [][3]string{
		{"area", string(a.Area), string(b.Area)},
		{"clearing_code", a.ClearingCode, b.ClearingCode},
		{"bank_name", a.BankName, b.BankName},
		{"bank_swift", a.BankSWIFT, b.BankSWIFT},
		{"bank_address", a.BankAddress, b.BankAddress},
		{"opening_address", a.OpeningAddress, b.OpeningAddress},
		{"bank_province", a.BankProvince, b.BankProvince},
		{"bank_city", a.BankCity, b.BankCity},
		{"routing_number", a.RoutingNumber, b.RoutingNumber},
		{"currency_type", fmt.Sprint(a.CurrencyType), fmt.Sprint(b.CurrencyType)},
		{"address_abnormal", fmt.Sprint(a.AddressAbnormal), fmt.Sprint(b.AddressAbnormal)},
	} {
		if field[1] != field[2] {
			changes = append(changes, fmt.Sprintf("%s from %q to %q", field[0], field[1], field[2]))
		}
	}
	return cmp.Or(strings.Join(changes, ", "), "nothing")
}

// SetThirdParty sets or clears the third-party flag.
func SetThirdParty(tx work.Tx, set *bus.SetThirdParty) (*store.Card, error) {
	card, err := Live(tx.View(), set.ID)
	if err != nil {
		return nil, err
	}
	card.ThirdParty = *set.ThirdParty
	card.Notef(tx.Actor, "%s", work.WithNote(fmt.Sprintf("Third-party flag set to %t", card.ThirdParty), set.Note))
	tx.SaveCard(card)
	return card, nil
}
