package withdrawals

import (
	"slices"
	"strings"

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

// hasNewHold reports whether a hold stands that no operator has overruled.
func hasNewHold(v work.View, t *store.Transfer) bool {
	return slices.ContainsFunc(holds(v, t), func(hold store.Hold) bool { return !t.Approved || !slices.Contains(t.Shown, hold) })
}

// showHolds describes the holds to operators. Passing Remittance overrules these and no others.
func showHolds(v work.View, t *store.Transfer) string {
	t.Shown = holds(v, t)
	texts := make([]string, len(t.Shown))
	for i, hold := range t.Shown {
		texts[i] = holdTexts[hold]
	}
	return "Stopped while it waited: " + strings.Join(texts, "; ") + "."
}

// checkUnbarred refuses to hand a withdrawal to the staff who pay it, once its client may no longer withdraw.
func checkUnbarred(v work.View, t *store.Transfer) error {
	codes := map[store.Hold]bus.Code{holdRestricted: bus.ErrRestricted, holdBlacklisted: bus.ErrBlacklisted, holdDebt: bus.ErrNegativeEquity}
	for _, hold := range holds(v, t) {
		if code, bars := codes[hold]; bars {
			return code.At("id", "%s; wait until that ends, or reject the withdrawal", holdTexts[hold])
		}
	}
	return nil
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
