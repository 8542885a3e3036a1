package cards

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Update corrects a card. A withdrawal already made never follows it to another account: the gate stops it.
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
	given := overlay(card.BankDetails, update.BankDetails, tx.Config.Banks)
	typed := overlay(asTyped(card, tx.Config.Banks), update.BankDetails, tx.Config.Banks)
	if err := describe(card, given, typed, tx.Config.Banks); err != nil {
		return nil, err
	}
	if err := checkEntered(before, card.Card); err != nil {
		return nil, err
	}
	card.AddressAbnormal = *cmp.Or(update.AddressAbnormal, &card.AddressAbnormal)
	if card.Number != before.Number {
		if err := checkUnique(tx, card.UID, card.Number); err != nil {
			return nil, err
		}
		if before.ThirdParty || before.AddressAbnormal {
			card.FlaggedNumbers = append(slices.Clip(card.FlaggedNumbers), before.Number)
		}
		inheritFlags(tx, card)
	}
	card.Notef(tx.Actor, "Updated: %s", differences(before, card.Card))
	if !SameAccount(before.Number, before.BankDetails, card.Number, card.BankDetails) {
		for _, mandate := range tx.LatestMandates(card.ID) {
			if !mandate.Over() {
				return nil, bus.ErrMandateExists.At("id", "the account has a live mandate at %s; cancel it before changing the account", mandate.Channel)
			}
		}
		if !slices.Contains(card.ChangedBy, tx.Actor) {
			card.ChangedBy = append(slices.Clip(card.ChangedBy), tx.Actor)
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
func overlay(old, given bus.BankDetails, presets map[string]conf.Bank) bus.BankDetails {
	given.Street, given.Town, given.Country = cmp.Or(given.Street, old.Street), cmp.Or(given.Town, old.Town), cmp.Or(given.Country, old.Country)
	if given.ClearingCode != "" {
		given.Area = cmp.Or(given.Area, bus.AreaHK)
	}
	if given.Area != "" && given.Area != old.Area {
		return given
	}
	_, preset := presets[old.ClearingCode]
	switch {
	case given.BankSWIFT != "" && preset:
		old.ClearingCode = ""
	case given.ClearingCode != "" && old.ClearingCode != "" && strings.TrimLeft(given.ClearingCode, "0") != strings.TrimLeft(old.ClearingCode, "0"):
		old.BankName, old.BankSWIFT = "", "" // They were another bank's.
	}
	return bus.BankDetails{
		Area: old.Area, ClearingCode: cmp.Or(given.ClearingCode, old.ClearingCode),
		BankName: cmp.Or(given.BankName, old.BankName), BankSWIFT: cmp.Or(given.BankSWIFT, old.BankSWIFT),
		BankAddress: cmp.Or(given.BankAddress, old.BankAddress), OpeningAddress: cmp.Or(given.OpeningAddress, old.OpeningAddress),
		BankProvince: cmp.Or(given.BankProvince, old.BankProvince), BankCity: cmp.Or(given.BankCity, old.BankCity),
		RoutingNumber: cmp.Or(given.RoutingNumber, old.RoutingNumber), Street: given.Street, Town: given.Town, Country: given.Country,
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
		{"street", a.Street, b.Street},
		{"town", a.Town, b.Town},
		{"country", a.Country, b.Country},
		{"currency_type", fmt.Sprint(a.CurrencyType), fmt.Sprint(b.CurrencyType)},
		{"address_abnormal", fmt.Sprint(a.AddressAbnormal), fmt.Sprint(b.AddressAbnormal)},
	} {
		if field[1] != field[2] {
			changes = append(changes, fmt.Sprintf("%s from %q to %q", field[0], field[1], field[2]))
		}
	}
	return cmp.Or(strings.Join(changes, ", "), "nothing")
}
