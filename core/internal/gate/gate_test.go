package gate

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

var now = time.Date(2027, 3, 2, 10, 0, 0, 0, protocol.HongKong())

// automatic is a withdrawal over a bank link with nothing against it. The other three are made from it.
func automatic() *Facts {
	bank := bus.BankDetails{Area: bus.AreaHK, ClearingCode: "395", BankName: "Airstar", BankSWIFT: "AIRRHKHH"}
	t := &store.Transfer{Transfer: bus.Transfer{
		ID: "wd_1", Direction: bus.Withdrawal, Source: bus.SourceClient, Currency: bus.HKD, Amount: 100_00, Method: bus.MethodAutoBS, Channel: bus.Airstar,
	}}
	t.Stage, t.Nth, t.Party = store.AtRemittance, 1, store.Party{Number: "12345678", Bank: bank}
	return &Facts{
		Now: now, OpensAt: now, Config: conf.Default(), Transfer: t, Balances: &store.Balances{}, Limit: bus.Limit{Automatic: true},
		Rules:   bus.RiskRules{Lists: map[bus.RiskList][]string{}},
		Account: &store.Account{Account: bus.Account{UID: "1", Name: "SAMPLE CLIENT", Status: bus.AccountOpen, Kind: bus.Personal, GDCADone: true, NSSDone: true}},
		Card: &store.Card{Card: bus.Card{
			Number: "12345678", BankDetails: bank, Status: bus.CardActive, Verify: bus.Verified, CurrencyType: bus.AllCurrencies,
		}},
		Channel: &work.Channel{Traits: link.Traits{Mandate: link.KindDirectDebit}, Config: &conf.Channel{BrokerWithdrawals: true, BrokerDeposits: true, BankDeposits: true}},
		Mandate: &store.Mandate{
			Mandate:      bus.Mandate{Status: bus.MandateEffective, Usable: true, LimitAmount: 500_00},
			MandateState: store.MandateState{Kind: link.KindDirectDebit},
		},
	}
}

func manual() *Facts {
	f := automatic()
	f.Transfer.Method, f.Transfer.Channel, f.Channel, f.Mandate = bus.MethodCHATS, "", nil, nil
	return f
}

func debit() *Facts {
	f := automatic()
	f.Transfer.Direction, f.Transfer.Stage, f.Transfer.Method = bus.Deposit, "", ""
	return f
}

func arrival() *Facts {
	f := debit()
	f.Transfer.Source, f.Transfer.Moved, f.Transfer.Counted = bus.SourceBank, 100_00, now
	return f
}

func listing(list bus.RiskList, entry string) func(*Facts) {
	return func(f *Facts) { f.Rules.Lists[list] = []string{entry} }
}

func atBank(change func(*bus.BankDetails)) func(*Facts) {
	return func(f *Facts) {
		change(&f.Card.BankDetails)
		f.Transfer.Party.Bank = f.Card.BankDetails
	}
}

var paidAtBank = []*store.Break{{Break: bus.Break{ID: "br_1", BankAmount: 1}}}

// Each row changes one fact, and gives the remedy that its cause has for a
// withdrawal over a link, one by hand, a debit, and a deposit that the bank has made. "-" is no cause.
var table = []struct {
	cause    bus.Cause
	change   func(*Facts)
	remedies string
}{
	{bus.CauseRestricted, func(f *Facts) { f.Account.Restricted = true }, "remittance none - approval"},
	{bus.CauseBlacklisted, listing(bus.ListBlacklist, "1"), "remittance none - -"},
	{bus.CauseDormant, func(f *Facts) { f.Account.Dormant = true }, "remittance none - -"},
	{bus.CauseAccountNotOpen, func(f *Facts) { f.Account.Status = bus.AccountClosed }, "remittance none none approval"},
	{bus.CauseAccountNotOpen, func(f *Facts) { f.Account.Status = bus.AccountOpening }, "remittance none - -"},
	{bus.CauseNegativeEquity, func(f *Facts) { f.Account.NetAssets = bus.Amounts{bus.USD: -1} }, "remittance none - -"},
	{bus.CauseNegativeEquity, func(f *Facts) { f.Balances.In(bus.CNH).Available = -1 }, "remittance none - -"},
	{bus.CauseGDCAIncomplete, func(f *Facts) { f.Account.GDCADone = false }, "remittance none - -"},
	{bus.CauseGDCAIncomplete, func(f *Facts) { f.Account.GDCADone, f.Transfer.Source = false, bus.SourceOperator }, "- - - -"},
	{bus.CauseNSSIncomplete, func(f *Facts) { f.Account.NSSDone = false }, "remittance none - -"},
	{bus.CauseInstitution, func(f *Facts) { f.Account.Kind = bus.Institutional }, "remittance none - -"},
	{bus.CausePersonalOnly, func(f *Facts) { f.Account.Kind = bus.Institutional }, "- - none -"},
	{bus.CauseMargin, func(f *Facts) { f.Account.MarginRequirement = bus.Amounts{bus.HKD: 1} }, "remittance none - -"},

	{bus.CauseScreeningAwaited, func(f *Facts) { f.Transfer.Screening = store.CheckAwaited }, "wait wait - -"},
	{bus.CauseScreeningFailed, func(f *Facts) { f.Transfer.Screening = store.CheckFailed }, "none none - -"},
	{bus.CauseScreeningFailed, func(f *Facts) { f.Account.ScreeningHit = true }, "none none - -"},
	{bus.CauseDeductionAwaited, func(f *Facts) { f.Transfer.Deduction, f.Transfer.DeductBy = store.CheckAwaited, now.Add(1) }, "wait wait - -"},
	{bus.CauseDeductionMissing, func(f *Facts) { f.Transfer.Deduction, f.Transfer.DeductBy = store.CheckAwaited, now }, "none none - -"},
	{bus.CauseDeductionMissing, func(f *Facts) { f.Transfer.Deduction = store.CheckFailed }, "none none - -"},

	{bus.CauseCardInvalid, func(f *Facts) { f.Card.Unbinding = true }, "none none none -"},
	{bus.CauseCardInvalid, func(f *Facts) { f.Card.Status = bus.CardPending }, "none none - -"},
	{bus.CausePayeeChanged, func(f *Facts) { f.Card.Number = "12345679" }, "none none - -"},
	{bus.CausePayeeChanged, func(f *Facts) { f.Card.BankAddress = "1 Sample Road" }, "- - - -"},
	{bus.CauseMainlandCard, func(f *Facts) { f.Card.Typed.BankSWIFT = "SAMPCNBJ" }, "none none - -"},
	{bus.CauseCNHOutsideHK, func(f *Facts) { f.Card.Typed.BankSWIFT, f.Transfer.Currency = "SAMPSGSG", bus.CNH }, "none none - -"},
	{bus.CausePayoneer, func(f *Facts) { f.Card.Typed.BankName = "Payoneer HK" }, "none none - -"},
	{bus.CausePuertoRico, func(f *Facts) { f.Account.Region = "PR" }, "none none - -"},
	{bus.CausePuertoRico, atBank(func(b *bus.BankDetails) { b.RoutingNumber = "021500000" }), "none none - -"},
	{bus.CauseCardCurrency, func(f *Facts) { f.Card.CurrencyType = 2 }, "none none none -"},
	{bus.CauseCardUnverified, func(f *Facts) { f.Card.Verify = bus.Unverified }, "none none - -"},
	{bus.CauseCardInReview, func(f *Facts) { f.Card.Verify = bus.Verifying }, "none none - -"},
	{bus.CauseOpeningDeposit, func(f *Facts) { f.Card.OpeningDepositDue = true }, "none none - -"},

	{bus.CauseRiskUser, func(f *Facts) { f.Account.HighRisk = true }, "remittance audit - -"},
	{bus.CauseRiskUser, func(f *Facts) { f.Account.HighRisk, f.Transfer.Stage = true, store.AtConfirm }, "audit audit - -"},
	{bus.CauseRiskArea, listing(bus.ListAreas, "HK"), "remittance audit - -"},
	{bus.CauseRiskFraudulent, listing(bus.ListAccounts, "12345678"), "remittance audit - -"},
	{bus.CauseRiskSWIFT, listing(bus.ListSWIFT, "AIRR"), "remittance audit - -"},
	{bus.CauseThirdParty, func(f *Facts) { f.Card.ThirdParty = true }, "remittance audit - -"},
	{bus.CauseNameMismatch, func(f *Facts) { f.Holder = "ANOTHER SAMPLE" }, "remittance audit - -"},
	{bus.CauseNameMismatch, func(f *Facts) { f.Holder = "Client, Sample" }, "- - - -"},
	{bus.CauseNameMismatch, func(f *Facts) { f.Holder, f.Card.HolderAccepted = "ANOTHER SAMPLE", true }, "- - - -"},
	{bus.CauseAddressAbnormal, func(f *Facts) { f.Card.AddressAbnormal = true }, "remittance audit - -"},
	{bus.CauseUnusual, func(f *Facts) { f.Transfer.Template = bus.TemplateUnusual }, "remittance - - -"},

	{bus.CauseMethodUnavailable, func(f *Facts) { f.Card.Typed.BankSWIFT = "SAMPSGSG" }, "- none - -"},
	{bus.CauseMethodUnavailable, switches(conf.Channel{BrokerDeposits: true, BankDeposits: true}), "none - - -"},
	{bus.CauseDetailsMissing, atBank(func(b *bus.BankDetails) { b.ClearingCode, b.BankSWIFT = "", "" }), "- none - -"},
	{bus.CauseChannelUnavailable, switches(conf.Channel{BrokerWithdrawals: true}), "- - none approval"},
	{bus.CauseMandateRequired, func(f *Facts) { f.Mandate = nil }, "none - none -"},
	{bus.CauseMandateRequired, mandate(func(m *store.Mandate) { m.Cancelling = true }), "- - none -"},
	{bus.CauseMandateAwaited, mandate(func(m *store.Mandate) { m.Status, m.Usable = bus.MandatePending, false }), "- - wait -"},
	{bus.CauseMandateExpired, mandate(func(m *store.Mandate) { m.ExpiryDate = "2027-03-01" }), "- - none -"},
	{bus.CauseMandateLimit, func(f *Facts) { f.DebitedInPeriod = 400_01 }, "- - none -"},
	{bus.CauseMandateLimit, func(f *Facts) { f.DebitedInPeriod = 400_00 }, "- - - -"},
	{bus.CausePayerLimit, func(f *Facts) { f.DebitsThatDay = 5 }, "- - none -"},
	{bus.CauseBelowFirstDeposit, mandate(func(m *store.Mandate) { m.Kind, m.Status = link.KindMandate, bus.MandateWaiting }), "- - none -"},
	{bus.CauseFirstDepositOpen, func(f *Facts) {
		f.OtherFirstDeposit = "dp_2"
		mandate(func(m *store.Mandate) { m.Kind, m.Status = link.KindMandate, bus.MandateWaiting })(f)
	}, "- - none -"},
	{bus.CauseSingleLimit, func(f *Facts) { f.Limit.Single = 99_99 }, "none - none -"},
	{bus.CauseTooLate, func(f *Facts) { f.Transfer.SendBy = now.Add(-time.Second) }, "- - none -"},
	{bus.CauseDailyCount, func(f *Facts) { f.Transfer.Nth = 11 }, "remittance - - -"},
	{bus.CauseAutomaticOff, func(f *Facts) { f.Limit.Automatic = false }, "remittance - approval approval"},
	{bus.CauseAutomaticOff, func(f *Facts) { f.Limit.Automatic, f.Transfer.Counted = false, now }, "remittance - approval approval"},
	{bus.CauseDailyStop, func(f *Facts) { f.Limit.Stop, f.Limit.Today = 100_00, 1 }, "remittance - approval -"},
	{bus.CauseDailyStop, func(f *Facts) { f.Limit.Stop, f.Limit.Today = 100_00, 100_01 }, "remittance - approval approval"},
	{bus.CauseDailyStop, func(f *Facts) { f.Limit.Stopped, f.Transfer.Counted = true, now }, "- - - approval"},
	{bus.CauseDailyStop, func(f *Facts) { f.Limit.Stopped, f.OpensAt = true, now.Add(1) }, "- - - approval"},
	{bus.CauseDailyStop, func(f *Facts) { f.Transfer.Causes = []bus.Cause{bus.CauseDailyStop} }, "remittance - approval approval"},
	{bus.CauseFunding, func(f *Facts) { f.Limit.Funding = &bus.Funding{Balance: 150_00, Stop: 50_01} }, "remittance - approval -"},
	{bus.CauseHours, func(f *Facts) { f.OpensAt = now.Add(1) }, "wait - wait -"},
	{bus.CausePaused, func(f *Facts) { f.Paused = true }, "wait - wait -"},

	{bus.CauseRestoring, func(f *Facts) { f.Restoring = true }, "wait wait wait -"},
	{bus.CauseRestored, func(f *Facts) { f.Restored = 1 }, "remittance confirm approval -"},
	{bus.CauseRestored, func(f *Facts) { f.Restored, f.Restoring = 1, true }, "- confirm - -"},
	{bus.CauseOpenBreak, onWithdrawals(func(f *Facts) { f.Unexplained = paidAtBank }), "remittance confirm - -"},
	{bus.CauseStrayPayment, onWithdrawals(func(f *Facts) { f.Stray = paidAtBank }), "remittance confirm - -"},
	{bus.CauseUnknownClient, onArrival(func(f *Facts) { f.Account = nil }), "- - - none"},
	{bus.CauseUnknownCard, onArrival(func(f *Facts) { f.Card = nil }), "- - - approval"},
}

func only(applies func(*Facts) bool, change func(*Facts)) func(*Facts) {
	return func(f *Facts) {
		if applies(f) {
			change(f)
		}
	}
}

func onWithdrawals(change func(*Facts)) func(*Facts) {
	return only(func(f *Facts) bool { return f.Transfer.Direction == bus.Withdrawal }, change)
}

func onArrival(change func(*Facts)) func(*Facts) {
	return only(func(f *Facts) bool { return f.Transfer.Moved > 0 }, change)
}

func mandate(change func(*store.Mandate)) func(*Facts) {
	return only(func(f *Facts) bool { return f.Mandate != nil }, func(f *Facts) { change(f.Mandate) })
}

func switches(config conf.Channel) func(*Facts) {
	return only(func(f *Facts) bool { return f.Channel != nil }, func(f *Facts) { f.Channel.Config = &config })
}

func TestEachFactGivesItsCauseAndRemedy(t *testing.T) {
	t.Parallel()
	kinds := []func() *Facts{automatic, manual, debit, arrival}
	for _, clean := range kinds {
		if found := Decide(clean()); len(found) > 0 {
			t.Fatalf("with nothing against it: %s", found)
		}
	}
	untested := bus.Cause("").Values()
	for i, row := range table {
		var remedies []string
		for _, clean := range kinds {
			facts, remedy := clean(), "-"
			row.change(facts)
			for _, found := range Decide(facts).Named(row.cause) {
				remedy = string(found.Remedy)
				untested = slices.DeleteFunc(untested, func(cause bus.Cause) bool { return cause == row.cause })
			}
			remedies = append(remedies, remedy)
		}
		if got := strings.Join(remedies, " "); got != row.remedies {
			t.Errorf("row %d, %s: got %q, want %q", i+1, row.cause, got, row.remedies)
		}
	}
	if len(untested) > 0 {
		t.Errorf("no row finds %v", untested)
	}
}

func TestEveryCauseCanBeShownAndRefused(t *testing.T) {
	t.Parallel()
	for _, cause := range bus.Cause("").Values() {
		rule := causes[cause]
		if (rule.attention == "") == (rule.waiting == "") {
			t.Errorf("%s must show as an attention or as a wait", cause)
		}
		isCode := slices.ContainsFunc(bus.Codes(), func(info bus.CodeInfo) bool { return info.Code == bus.Code(cause) })
		if rule.refuses != "" && !isCode {
			t.Errorf("%s refuses requests, and is no error code", cause)
		}
	}
}

func TestAnApprovalCoversOnlyWhatWasShown(t *testing.T) {
	t.Parallel()
	f := automatic()
	f.Account.Region, f.Account.Dormant, f.Card.CurrencyType, f.Restored = "SG", true, 2, 1
	listing(bus.ListAreas, "SG")(f)
	shown := Decide(f).Mentions()

	f.Account.Restricted, f.Rules.Lists[bus.ListAreas] = true, []string{"HK", "SG"}
	f.Transfer.Approvals = []store.Approval{Decide(f).Approval(bus.RemedyRemittance, "checker", shown)}
	f.Restored = 2
	want := "[{withdrawal_restricted } {card_currency_mismatch } {risk_area HK} {restored 2}]"
	if got := fmt.Sprint(Decide(f).Standing().Mentions()); got != want {
		t.Errorf("there stand %s, want %s", got, want)
	}
}

func TestTheManualHasEveryCause(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../../docs/gate.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, cause := range bus.Cause("").Values() {
		if !strings.Contains(string(page), "`"+string(cause)+"`") {
			t.Errorf("docs/gate.md lacks %s", cause)
		}
	}
}
