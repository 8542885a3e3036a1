package withdrawals

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/risk"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// A withdrawal may wait days for its bank's hours. These are what can have changed by then.
const (
	holdRestricted  store.Hold = "restricted"
	holdBlacklisted store.Hold = "blacklisted"
	holdDebt        store.Hold = "debt"
	holdRisk        store.Hold = "risk"
	holdFlagged     store.Hold = "flagged"
)

var holdTexts = map[store.Hold]string{
	holdRestricted:  "the account is restricted",
	holdBlacklisted: "the client is blacklisted",
	holdDebt:        "the account is in debt",
	holdRisk:        "the client or the card hits a risk factor",
	holdFlagged:     "the card is flagged as a third party's, or for its address",
}

// holds returns all that now keeps a withdrawal from leaving without a person.
func holds(v work.View, t *store.Transfer) (found []store.Hold) {
	account, card, rules := v.Account(t.UID), v.Card(t.CardID), v.RiskRules()
	if account == nil || card == nil {
		return []store.Hold{holdRestricted}
	}
	note := func(hold store.Hold, stands bool) {
		if stands {
			found = append(found, hold)
		}
	}
	note(holdRestricted, account.Restricted)
	note(holdBlacklisted, risk.Listed(rules, bus.ListBlacklist, string(t.UID)))
	note(holdDebt, inDebt(account, v.Balances(t.UID)))
	note(holdRisk, risk.Assess(rules, account, card, t.Currency, t.Amount, t.Nth)&risk.Unusual != 0)
	note(holdFlagged, flagged(card))
	return found
}

// newHold returns a hold that no operator has overruled, or "".
func newHold(v work.View, t *store.Transfer) store.Hold {
	for _, hold := range holds(v, t) {
		if !t.Approved || !slices.Contains(t.Overruled, hold) {
			return hold
		}
	}
	return ""
}

func inDebt(account *store.Account, balances *store.Balances) bool {
	for _, amount := range account.NetAssets {
		if amount < 0 {
			return true
		}
	}
	return slices.ContainsFunc(balances.List, func(b *store.Balance) bool { return b.Available < 0 })
}

func flagged(card *store.Card) bool { return card.ThirdParty || card.AddressAbnormal }
