package gate

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/names"
	"github.com/bankgate/bankgate/core/internal/risk"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// client is pre-checks 1 to 7: may this client withdraw?
func (d *decision) client() {
	a := d.Account
	if a.Restricted {
		d.find(bus.CauseRestricted, "the account is restricted for the time being")
	}
	if risk.Listed(d.Rules, bus.ListBlacklist, string(a.UID)) {
		d.find(bus.CauseBlacklisted, "the client is blacklisted")
	}
	if a.Dormant {
		d.find(bus.CauseDormant, "the account is dormant")
	}
	if a.Status != bus.AccountOpen {
		d.find(bus.CauseAccountNotOpen, "the securities account is %s", a.Status)
	}
	if inDebt(a, d.Balances) {
		d.find(bus.CauseNegativeEquity, "the account is in debt")
	}
	// The two questionnaires are the client's own doing in the app, so an operator's withdrawal skips them.
	byClient := d.Transfer.Source != bus.SourceOperator
	if byClient && !a.GDCADone {
		d.find(bus.CauseGDCAIncomplete, "GDCA has not been completed; once it is, give accounts.put gdca_done")
	}
	if byClient && !a.NSSDone {
		d.find(bus.CauseNSSIncomplete, "the NSS questionnaire has not been completed; once it is, give accounts.put nss_done")
	}
	if a.Kind == bus.Institutional && !a.InstitutionAuthorized {
		d.find(bus.CauseInstitution, "the institution is not authorised to withdraw")
	}
	// Until the amount is frozen, it is the check of funds that keeps it above the margin.
	currency := d.Transfer.Currency
	if margin := a.MarginRequirement[currency]; d.Transfer.Frozen() && margin > 0 && d.Balances.In(currency).Available < margin {
		d.find(bus.CauseMargin, "it would leave less than the margin requirement of %s %s", currency, margin.Grouped())
	}
}

func inDebt(account *store.Account, balances *store.Balances) bool {
	for _, amount := range account.NetAssets {
		if amount < 0 {
			return true
		}
	}
	return slices.ContainsFunc(balances.List, func(b *store.Balance) bool { return b.Available < 0 })
}

// payee is pre-checks 8 to 10: may this card be paid? What no proof could mend comes before the call for a proof.
func (d *decision) payee() {
	t, card := d.Transfer, d.Card
	if !cards.SameAccount(t.Party.Number, t.Party.Bank, card.Number, card.BankDetails) {
		d.find(bus.CausePayeeChanged, "the card now names another account, %s, than the one that this withdrawal pays, %s",
			protocol.Mask(card.Number), t.Account)
		return // Whatever else is true of the card is true of that other account.
	}
	if card.Status != bus.CardActive {
		d.find(bus.CauseCardInvalid, "the card is %s", card.Status)
	} else if card.Unbinding {
		d.find(bus.CauseCardInvalid, "the card is being deleted")
	}
	countries := cards.Countries(card)
	if slices.Contains(countries, "CN") {
		d.find(bus.CauseMainlandCard, "withdrawals to mainland bank accounts are not supported")
	}
	if t.Currency == bus.CNH && cards.Area(card) != bus.AreaHK {
		d.find(bus.CauseCNHOutsideHK, "CNH can be withdrawn to Hong Kong banks only")
	}
	if cards.Mentions(card, "payoneer") {
		d.find(bus.CausePayoneer, "withdrawals to Payoneer accounts are not supported")
	}
	if slices.Contains(countries, "PR") || d.Account.Region == "PR" || card.Country == "PR" {
		d.find(bus.CausePuertoRico, "withdrawals to Puerto Rico are not supported")
	}
	d.cardCurrency()
	switch {
	case card.Verify == bus.Unverified && len(card.Proofs) > 0 && card.Proofs[len(card.Proofs)-1].Status == bus.ProofRejected:
		d.find(bus.CauseCardUnverified, "the card's proof was rejected; upload another with cards.add_proof")
	case card.Verify == bus.Unverified:
		d.find(bus.CauseCardUnverified, "the card is not verified; upload a proof with cards.add_proof")
	case card.Verify == bus.Verifying:
		d.find(bus.CauseCardInReview, "the card's proof awaits review")
	}
	if card.OpeningDepositDue {
		d.findBeyond(bus.CauseOpeningDeposit, work.AtLeast(d.Config.Withdrawals.OpeningDeposit),
			"a card from online opening must first bring in the minimum deposit")
	}
}

// risk is the four factors and the card's flags, which make a withdrawal unusual.
func (d *decision) risk() {
	a, card := d.Account, d.Card
	if a.HighRisk || risk.Listed(d.Rules, bus.ListUsers, string(a.UID)) {
		d.find(bus.CauseRiskUser, "the client is marked as a high risk")
	}
	for _, area := range risk.ListedAreas(d.Rules, a, card) {
		d.findOne(bus.CauseRiskArea, area, "the client or the card is in %s, a listed area", area)
	}
	if risk.Listed(d.Rules, bus.ListAccounts, d.Transfer.Party.Number) {
		d.find(bus.CauseRiskFraudulent, "the bank account is on the fraud list")
	}
	for _, bic := range risk.ListedBICs(d.Rules, card) {
		d.findOne(bus.CauseRiskSWIFT, bic, "the bank %s is listed", bic)
	}
	anothersName := !card.HolderAccepted && names.Compare(d.Holder, a.Name, a.NameZH) == names.Different
	if anothersName {
		d.findOne(bus.CauseNameMismatch, d.Holder, "the bank has the account in another name than the client's")
		d.findings[len(d.findings)-1].private = cards.BothNames(d.Holder, a)
	}
	if card.ThirdParty {
		d.find(bus.CauseThirdParty, "the card is flagged as a third party's")
	}
	if card.AddressAbnormal {
		d.find(bus.CauseAddressAbnormal, "the card is flagged for its address")
	}
}

// outsideChecks are the answers that other systems owe. They hold whichever method pays.
func (d *decision) outsideChecks() {
	t := d.Transfer
	switch {
	case d.Account.ScreeningHit:
		d.find(bus.CauseScreeningFailed, "name screening found the payee on a list; take it to compliance")
	case t.Screening == store.CheckFailed:
		d.find(bus.CauseScreeningFailed, "name screening did not clear the payee; take it to compliance")
	case t.Screening == store.CheckAwaited:
		d.find(bus.CauseScreeningAwaited, "name screening has yet to clear the payee")
	}
	switch {
	case t.Stage != store.AtRemittance: // The deduction is asked for only after the approvals.
	case t.Deduction == store.CheckFailed:
		d.find(bus.CauseDeductionMissing, "the omnibus sub-account could not be deducted")
	case t.Deduction == store.CheckAwaited && !t.DeductBy.IsZero() && !d.Now.Before(t.DeductBy):
		d.find(bus.CauseDeductionMissing, "no report of the omnibus deduction has come")
	case t.Deduction == store.CheckAwaited:
		d.findUntil(bus.CauseDeductionAwaited, t.DeductBy, "the omnibus sub-account has yet to be deducted")
	}
}

// payout asks whether the withdrawal's method can pay it now.
func (d *decision) payout() {
	t := d.Transfer
	if t.Method == "" {
		return
	}
	if t.ByHand() {
		if !t.Order.MayBeAtBank() && !Offered(d.Config, t.Method, d.Card, t.Currency) {
			d.find(bus.CauseMethodUnavailable, "%s cannot pay this card in %s", t.Method, t.Currency)
		}
		if lacks := Lacks(d.Config, t.Method, t.Party, t.Order.Filed()); len(lacks) > 0 && !t.Order.MayBeAtBank() {
			d.find(bus.CauseDetailsMissing, "%s", lacks.Explain(t.Method))
		}
		return
	}
	if d.Mandate == nil {
		d.find(bus.CauseMandateRequired,
			"the card has no usable agreement or mandate at %s; have the client authorise again, or use another method", t.Channel)
		return
	}
	if t.Source != bus.SourceBank && !d.Channel.Config.BrokerWithdrawals {
		d.find(bus.CauseMethodUnavailable, "withdrawals to %s are now started only at the bank", t.Channel)
	}
	d.singleLimit()
	if t.Stage != store.AtRemittance {
		return // The rest are the conditions for leaving, and say nothing until then.
	}
	if t.Template == bus.TemplateUnusual {
		d.find(bus.CauseUnusual, "it is unusual, so it awaits Remittance")
	}
	if most := d.Config.Withdrawals.DailyAutomatic; t.Nth > most {
		d.find(bus.CauseDailyCount, "it is the client's withdrawal number %d of the day, and only %d go automatically", t.Nth, most)
	}
	d.bank()
}

// Offered reports whether a manual method can pay a card in a currency.
func Offered(config *conf.Config, method bus.Method, card *store.Card, currency bus.Currency) bool {
	offer := config.Withdrawals.Methods[string(method)]
	return offer.Offered && slices.Contains(offer.Currencies, currency) && slices.Contains(offer.Areas, string(cards.Area(card)))
}
