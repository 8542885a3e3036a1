package withdrawals

import (
	"errors"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/risk"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// candidate is a withdrawal that is being checked, with all that the checks look at.
type candidate struct {
	bus.QuoteWithdrawal
	source   bus.Source
	account  *store.Account
	card     *store.Card
	balances *store.Balances
	rules    bus.RiskRules
	route    route
}

func gather(v work.View, asked bus.QuoteWithdrawal, source bus.Source) (c *candidate, err error) {
	c = &candidate{QuoteWithdrawal: asked, source: source, rules: v.RiskRules()}
	if c.account, err = v.Client(asked.UID); err != nil {
		return nil, err
	}
	if c.card, err = v.CardOf(asked.UID, "card_id", asked.CardID); err != nil {
		return nil, err
	}
	c.balances = v.Balances(asked.UID)
	return c, nil
}

// check runs the fourteen pre-checks in order, with the further restrictions where they belong. The amount is left to [candidate.checkFunds].
func (c *candidate) check(v work.View, only bus.Channel) (err error) {
	if err := c.checkAccount(); err != nil {
		return err
	}
	if err := c.checkCard(); err != nil {
		return err
	}
	c.route, err = c.findRoute(v, only)
	return err
}

// checkAccount is pre-checks 1 to 7.
func (c *candidate) checkAccount() error {
	a := c.account
	// The two questionnaires are the client's own doing in the app, so an operator's withdrawal skips them.
	byClient := c.source != bus.SourceOperator
	switch {
	case a.Restricted:
		return bus.ErrRestricted.At("uid", "the account cannot withdraw for the time being")
	case risk.Listed(c.rules, bus.ListBlacklist, string(a.UID)):
		return bus.ErrBlacklisted.At("uid", "the account is barred from withdrawing")
	case a.Dormant:
		return bus.ErrDormant.At("uid", "a dormant account cannot withdraw")
	case a.Status != bus.AccountOpen:
		return bus.ErrAccountNotOpen.At("uid", "the securities account is %s", a.Status)
	case inDebt(a, c.balances):
		return bus.ErrNegativeEquity.At("uid", "the account is in debt")
	case byClient && !a.GDCADone:
		return bus.ErrGDCAIncomplete.At("uid", "GDCA has not been completed")
	case byClient && !a.NSSDone:
		return bus.ErrNSSIncomplete.At("uid", "the NSS questionnaire has not been completed")
	case a.Kind == bus.Institutional && !a.InstitutionAuthorized:
		return bus.ErrInstitutionNotAllowed.At("uid", "the institution is not authorised to withdraw")
	}
	return nil
}

// checkCard is pre-checks 8 to 10. What no proof could mend comes before the call for a proof.
func (c *candidate) checkCard() error {
	switch card := c.card; {
	case card.Status != bus.CardActive:
		return bus.ErrCardInvalid.At("card_id", "the card is %s", card.Status)
	case card.Unbinding:
		return bus.ErrCardInvalid.At("card_id", "the card is being deleted")
	case card.Area == bus.AreaCN || cards.Country(card.BankDetails) == "CN":
		return bus.ErrMainlandCard.At("card_id", "withdrawals to mainland bank accounts are not supported")
	case c.Currency == bus.CNH && card.Area != bus.AreaHK:
		return bus.ErrCNHOutsideHK.At("card_id", "CNH can be withdrawn to Hong Kong banks only")
	case strings.Contains(strings.ToLower(card.BankName), "payoneer"):
		return bus.ErrPayoneer.At("card_id", "withdrawals to Payoneer accounts are not supported")
	case cards.Country(card.BankDetails) == "PR" || c.account.Region == "PR":
		return bus.ErrPuertoRico.At("card_id", "withdrawals to Puerto Rico are not supported")
	case !card.CurrencyType.Has(c.Currency):
		return bus.ErrCardCurrency.At("currency", "the card does not hold %s", c.Currency)
	case card.Verify == bus.Unverified:
		return bus.ErrCardUnverified.At("card_id", "the card is not verified; upload a proof with cards.add_proof")
	case card.OpeningDepositDue:
		return bus.ErrOpeningDepositRequired.At("card_id", "a card from online opening must first bring in the minimum deposit")
	}
	return nil
}

func (c *candidate) checkFunds() error {
	balance := c.balances.In(c.Currency)
	if most := accounts.MaxWithdrawable(c.account, balance); c.Amount > most {
		return bus.ErrInsufficientFunds.At("amount", "at most %s %s can be withdrawn", c.Currency, most)
	}
	if most := c.cashWithdrawable(); c.Amount > most {
		return bus.ErrAboveCashWithdrawable.At("amount", "at most %s %s can be withdrawn above the margin requirement", c.Currency, most)
	}
	return nil
}

func (c *candidate) cashWithdrawable() bus.Amount {
	return max(0, c.balances.In(c.Currency).Available-c.account.MarginRequirement[c.Currency])
}

// Quote runs every check, and says what the withdrawal would be.
func Quote(v work.View, asked *bus.QuoteWithdrawal) (bus.Quote, error) {
	c, err := gather(v, *asked, bus.SourceClient)
	if err == nil {
		err = c.check(v, "")
	}
	if err == nil {
		err = c.checkFunds()
	}
	if err != nil {
		return bus.Quote{}, err
	}
	return bus.Quote{
		MaxWithdrawable: min(accounts.MaxWithdrawable(c.account, c.balances.In(c.Currency)), c.cashWithdrawable()),
		Method:          c.route.method, Fee: c.route.fee, Methods: offers(v, c.card, c.Currency),
	}, nil
}

// Available says why no withdrawal to a card, by a method or by any, would be accepted now, whatever the balance.
func Available(v work.View, card *store.Card, currency bus.Currency, method bus.Method) error {
	c, err := gather(v, bus.QuoteWithdrawal{UID: card.UID, CardID: card.ID, Currency: currency, Amount: 1, Method: method}, bus.SourceClient)
	if err == nil {
		err = c.check(v, "")
	}
	if errors.Is(err, bus.ErrFeeNotCovered) {
		return nil
	}
	return err
}
