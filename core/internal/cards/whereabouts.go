package cards

import (
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/internal/iban"
)

// Countries returns the two-letter code of every country that any detail of a
// card points to. Details that disagree all count: the money may follow any of them.
func Countries(card *store.Card) []string {
	var countries []string
	add := func(code string) {
		if !slices.Contains(countries, code) {
			countries = append(countries, code)
		}
	}
	if card.Area != bus.AreaOther {
		add(strings.ToUpper(string(card.Area)))
	}
	for _, bic := range BICs(card) {
		add(bic[4:6])
	}
	if card.RoutingNumber != "" {
		add("US")
	}
	// These are the Federal Reserve's routing symbols for Puerto Rico.
	if strings.HasPrefix(card.RoutingNumber, "0215") || strings.HasPrefix(card.RoutingNumber, "2215") || Mentions(card, "puerto rico") {
		add("PR")
	}
	if iban.Like(card.Number) {
		add(card.Number[:2])
	}
	return countries
}

// BICs returns the card's BIC, and the one that was typed if a preset bank's replaced it.
func BICs(card *store.Card) []string {
	bics := slices.Compact([]string{card.BankSWIFT, card.Typed.BankSWIFT})
	return slices.DeleteFunc(bics, func(bic string) bool { return len(bic) < 8 })
}

// Mentions reports whether the name or an address of a card's bank holds a text, given in lower case.
func Mentions(card *store.Card, text string) bool {
	details := []string{card.BankName, card.Typed.BankName, card.BankAddress, card.OpeningAddress, card.BankProvince, card.BankCity}
	return slices.ContainsFunc(details, func(detail string) bool { return strings.Contains(strings.ToLower(detail), text) })
}

// Area returns the area whose methods can pay a card: its own, unless a detail points elsewhere.
func Area(card *store.Card) bus.Area {
	if len(Countries(card)) > 1 {
		return bus.AreaOther
	}
	return card.Area
}
