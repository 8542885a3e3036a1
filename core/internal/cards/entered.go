package cards

import (
	"slices"
	"unicode/utf8"

	"golang.org/x/text/language"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/iban"
)

// The longest lines of an address that a payment file can carry, in characters.
const (
	maxStreet = 70
	maxTown   = 35
)

// checkEntered looks for typing slips in what has just been entered on a card. What was there before is left alone.
func checkEntered(before, card bus.Card) error {
	switch {
	case card.Number != before.Number && iban.Like(card.Number) && !iban.Valid(card.Number):
		return bus.ErrInvalidRequest.At("number", "is an IBAN that fails its check digits: look for a typing slip")
	case card.RoutingNumber != before.RoutingNumber && card.RoutingNumber != "" && !validRouting(card.RoutingNumber):
		return bus.ErrInvalidRequest.At("routing_number", "fails its check digit: look for a typing slip")
	case card.Country != "" && !isCountry(card.Country):
		return bus.ErrInvalidRequest.At("country", "must be a country's two letters, such as HK or GB")
	case utf8.RuneCountInString(card.Town) > maxTown:
		return bus.ErrInvalidRequest.At("town", "may be at most %d characters", maxTown)
	case utf8.RuneCountInString(card.Street) > maxStreet:
		return bus.ErrInvalidRequest.At("street", "may be at most %d characters", maxStreet)
	case card.BankSWIFT == "" || card.BankSWIFT == before.BankSWIFT && card.Area == before.Area:
		return nil
	}
	return checkBICCountry(card.BankSWIFT[4:6], card.Area)
}

// areaCountries are those that a BIC can have in each area. The territories of the United States use its routing numbers.
var areaCountries = map[bus.Area][]string{bus.AreaHK: {"HK"}, bus.AreaCN: {"CN"}, bus.AreaUS: {"US", "PR", "GU", "VI", "AS", "MP"}}

func checkBICCountry(country string, area bus.Area) error {
	if !isCountry(country) {
		return bus.ErrInvalidRequest.At("bank_swift", "its fifth and sixth letters, %s, are no country: look for a typing slip", country)
	}
	if own := areaCountries[area]; own != nil && !slices.Contains(own, country) {
		return bus.ErrInvalidRequest.At("bank_swift", "is that of a bank in %s, and the area is %s", country, area)
	}
	return nil
}

// isCountry refuses the codes that are out of use, and UK, which ISO only reserves.
func isCountry(code string) bool {
	region, err := language.ParseRegion(code)
	return err == nil && len(code) == 2 && region.IsCountry() && region.Canonicalize().String() == code
}

// validRouting checks the nine digits of an ABA number.
func validRouting(number string) bool {
	sum := 0
	for i, digit := range number {
		sum += int(digit-'0') * [...]int{3, 7, 1}[i%3]
	}
	return sum%10 == 0
}
