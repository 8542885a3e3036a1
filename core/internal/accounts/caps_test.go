package accounts

import (
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

func TestMaxWithdrawable(t *testing.T) {
	t.Parallel()
	hkd := func(amount bus.Amount) bus.Amounts { return bus.Amounts{bus.HKD: amount} }
	for _, c := range []struct {
		why              string
		facts            bus.Account
		drawnSince, want bus.Amount
	}{
		{"no fact", bus.Account{}, 50_00, 100_00},
		{"a fact a cent above the cash", bus.Account{NetAssets: hkd(100_01)}, 0, 100_00},
		{"net assets a cent below", bus.Account{NetAssets: hkd(99_99)}, 0, 99_99},
		{"the ELV is least", bus.Account{NetAssets: hkd(90_00), MinELV: hkd(70_00), CreditLimit: hkd(80_00)}, 0, 70_00},
		{"the credit limit is least", bus.Account{NetAssets: hkd(90_00), CreditLimit: hkd(80_00)}, 0, 80_00},
		{"a fact of zero", bus.Account{CreditLimit: hkd(0)}, 0, 0},
		{"another currency's fact", bus.Account{CreditLimit: bus.Amounts{bus.USD: 1}}, 0, 100_00},
		{"a withdrawal since", bus.Account{MinELV: hkd(80_00)}, 79_99, 1},
		{"more withdrawn than the fact", bus.Account{MinELV: hkd(80_00)}, 80_01, 0},
	} {
		marks := store.Marks{bus.HKD: {Drawn: 500_00}}
		account := &store.Account{Account: c.facts, AccountState: store.AccountState{DrawnAtPut: store.DrawnAtPut{NetAssets: marks, MinELV: marks, CreditLimit: marks}}}
		balance := &store.Balance{Balance: bus.Balance{Currency: bus.HKD, Available: 100_00, Frozen: 30_00}, Drawn: 500_00 + c.drawnSince}
		if got := MaxWithdrawable(account, balance); got != c.want {
			t.Errorf("%s: got %s, want %s", c.why, got, c.want)
		}
	}
	if got := MaxWithdrawable(&store.Account{}, &store.Balance{Balance: bus.Balance{Available: -1}}); got != 0 {
		t.Errorf("overdrawn: got %s", got)
	}
}
