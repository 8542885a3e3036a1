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

// Assess returns the factors that a client's nth withdrawal of the day hits.
func Assess(rules bus.RiskRules, account *store.Account, card *store.Card, currency bus.Currency, amount bus.Amount, nth int) bus.Risk {
	swift := false
	for _, length := range []int{4, 6, 8, 11} {
		swift = swift || len(card.BankSWIFT) >= length && Listed(rules, bus.ListSWIFT, card.BankSWIFT[:length])
	}
	var risk bus.Risk
	for bit, hit := range [...]bool{
		account.HighRisk || Listed(rules, bus.ListUsers, string(account.UID)),
		Listed(rules, bus.ListAreas, account.Region) || Listed(rules, bus.ListAreas, cards.Country(card.BankDetails)),
		Listed(rules, bus.ListAccounts, card.Number),
		swift,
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
