// Package risk holds the six risk factors, and the lists and thresholds behind them.
package risk

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Unusual are the factors that send a withdrawal to Audit. The other two have limits of their own.
const Unusual = bus.RiskUser | bus.RiskArea | bus.RiskFraudulent | bus.RiskSWIFT

const maxEntries = 2000

// Listed reports whether a value is on a list.
func Listed(rules bus.RiskRules, list bus.RiskList, value string) bool {
	_, found := slices.BinarySearch(rules.Lists[list], value)
	return found
}

// ListedAreas returns those of the client's region, the holder's country and the card's countries that are on the list of areas.
func ListedAreas(rules bus.RiskRules, account *store.Account, card *store.Card) []string {
	if len(rules.Lists[bus.ListAreas]) == 0 {
		return nil
	}
	areas := slices.Compact(slices.Sorted(slices.Values(append(cards.Countries(card), account.Region, card.Country))))
	return slices.DeleteFunc(areas, func(area string) bool { return !Listed(rules, bus.ListAreas, area) })
}

// ListedBICs returns the card's BICs that are on the list, whole or by their bank, country or place.
func ListedBICs(rules bus.RiskRules, card *store.Card) []string {
	return slices.DeleteFunc(cards.BICs(card), func(bic string) bool {
		return !slices.ContainsFunc([]string{bic[:4], bic[:6], bic[:8], bic}, func(part string) bool { return Listed(rules, bus.ListSWIFT, part) })
	})
}

// Assess returns the factors that a client's nth withdrawal of the day hits.
func Assess(rules bus.RiskRules, account *store.Account, card *store.Card, currency bus.Currency, amount bus.Amount, nth int) bus.Risk {
	var risk bus.Risk
	for bit, hit := range [...]bool{
		account.HighRisk || Listed(rules, bus.ListUsers, string(account.UID)),
		len(ListedAreas(rules, account, card)) > 0,
		Listed(rules, bus.ListAccounts, card.Number),
		len(ListedBICs(rules, card)) > 0,
		rules.Frequency > 0 && nth > rules.Frequency,
		rules.Amounts[currency] > 0 && amount > rules.Amounts[currency],
	} {
		if hit {
			risk |= 1 << bit
		}
	}
	return risk
}

var forms = map[bus.RiskList]struct {
	pattern *regexp.Regexp
	wanted  string
}{
	bus.ListAreas:    {regexp.MustCompile(`^[A-Z]{2}$`), "a two-letter code"},
	bus.ListAccounts: {regexp.MustCompile(`^[A-Z0-9]{4,34}$`), "an account number"},
	bus.ListSWIFT:    {regexp.MustCompile(`^[A-Z]{4}([A-Z]{2}([A-Z0-9]{2}([A-Z0-9]{3})?)?)?$`), "a BIC, or its first 4, 6 or 8 characters"},
}

// Edit changes a list, the thresholds, or both.
func Edit(tx work.Tx, edit *bus.EditRisk) error {
	if edit.List == "" && len(edit.Add)+len(edit.Remove) > 0 {
		return bus.ErrInvalidRequest.At("list", "is required with add or remove")
	}
	old := tx.RiskRules()
	rules := bus.RiskRules{Lists: map[bus.RiskList][]string{}, Amounts: bus.Amounts{}, Frequency: *cmp.Or(edit.Frequency, &old.Frequency)}
	maps.Copy(rules.Lists, old.Lists)
	maps.Copy(rules.Amounts, old.Amounts)
	maps.Copy(rules.Amounts, edit.Amounts)
	if edit.List != "" {
		add, err := spell(edit.List, "add", edit.Add)
		if err != nil {
			return err
		}
		remove, err := spell(edit.List, "remove", edit.Remove)
		if err != nil {
			return err
		}
		list := slices.Compact(slices.Sorted(slices.Values(slices.Concat(old.Lists[edit.List], add))))
		list = slices.DeleteFunc(list, func(entry string) bool { return slices.Contains(remove, entry) })
		if len(list) > maxEntries {
			return bus.ErrInvalidRequest.At("add", "a list holds at most %d entries", maxEntries)
		}
		rules.Lists[edit.List] = list
	}
	tx.PutRiskRules(rules)
	return nil
}

// spell returns entries as the values that they are compared with are spelt.
func spell(list bus.RiskList, field string, typed []string) ([]string, error) {
	entries := make([]string, len(typed))
	for i, entry := range typed {
		entries[i] = protocol.Clean(entry)
		if form, coded := forms[list]; coded {
			if entries[i] = protocol.Compact(entry); !form.pattern.MatchString(entries[i]) {
				return nil, bus.ErrInvalidRequest.At(field, "entry %d must be %s", i+1, form.wanted)
			}
		}
		if list == bus.ListSWIFT && len(entries[i]) == 11 {
			entries[i] = strings.TrimSuffix(entries[i], "XXX") // The head office, which cards also write with eight characters.
		}
	}
	return entries, nil
}
