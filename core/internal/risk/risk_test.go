package risk

import (
	"slices"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

func TestAssess(t *testing.T) {
	t.Parallel()
	list := func(name bus.RiskList, entry string) bus.RiskRules {
		return bus.RiskRules{Lists: map[bus.RiskList][]string{name: {entry}}}
	}
	account := &store.Account{Account: bus.Account{UID: "7", Region: "GB"}}
	card := &store.Card{Card: bus.Card{Number: "12345678", BankDetails: bus.BankDetails{Area: bus.AreaOther, BankSWIFT: "SAMPSGSG001"}}}
	for _, c := range []struct {
		rules bus.RiskRules
		want  bus.Risk
	}{
		{bus.RiskRules{}, 0},
		{list(bus.ListUsers, "7"), 1},
		{list(bus.ListUsers, "77"), 0},
		{list(bus.ListAreas, "GB"), 2},
		{list(bus.ListAreas, "SG"), 2},
		{list(bus.ListAreas, "HK"), 0},
		{list(bus.ListAccounts, "12345678"), 4},
		{list(bus.ListAccounts, "1234567"), 0},
		{list(bus.ListSWIFT, "SAMP"), 8},
		{list(bus.ListSWIFT, "SAMPSG"), 8},
		{list(bus.ListSWIFT, "SAMPSGSG"), 8},
		{list(bus.ListSWIFT, "SAMPSGSG001"), 8},
		{list(bus.ListSWIFT, "SAMPSGSG002"), 0},
		{bus.RiskRules{Frequency: 3}, 0},
		{bus.RiskRules{Frequency: 2}, 16},
		{bus.RiskRules{Amounts: bus.Amounts{bus.HKD: 100_00}}, 0},
		{bus.RiskRules{Amounts: bus.Amounts{bus.HKD: 99_99}}, 32},
		{bus.RiskRules{Amounts: bus.Amounts{bus.USD: 1}}, 0},
	} {
		if got := Assess(c.rules, account, card, bus.HKD, 100_00, 3); got != c.want {
			t.Errorf("%+v: got %d, want %d", c.rules, got, c.want)
		}
	}
	if got := Assess(bus.RiskRules{}, &store.Account{Account: bus.Account{HighRisk: true}}, card, bus.HKD, 1, 1); got != bus.RiskUser {
		t.Errorf("a high-risk client: got %d", got)
	}
}

func TestEntriesAreSpeltAsCardsAre(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		list        bus.RiskList
		typed, want []string
	}{
		{bus.ListAreas, []string{" sg "}, []string{"SG"}},
		{bus.ListAccounts, []string{"１２３-456 78"}, []string{"12345678"}},
		{bus.ListSWIFT, []string{"samp sg", "SAMPSGSGXXX", "SAMPSGSG001"}, []string{"SAMPSG", "SAMPSGSG", "SAMPSGSG001"}},
		{bus.ListUsers, []string{"client-a"}, []string{"client-a"}},
		{bus.ListAreas, []string{"SG", "Singapore"}, nil},
		{bus.ListSWIFT, []string{"SAMPS"}, nil},
	} {
		if got, err := spell(c.list, "add", c.typed); !slices.Equal(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("%s %q: got %q, %v", c.list, c.typed, got, err)
		}
	}
}
