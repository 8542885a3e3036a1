package accounts

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// capping is a fact that caps withdrawals, with the marks from which they count against it.
type capping struct {
	fact  *bus.Amounts
	marks *store.Marks
}

func capsOf(a *store.Account) [3]capping {
	return [...]capping{
		{&a.NetAssets, &a.DrawnAtPut.NetAssets}, {&a.MinELV, &a.DrawnAtPut.MinELV}, {&a.CreditLimit, &a.DrawnAtPut.CreditLimit},
	}
}

func putCaps(tx work.Tx, a *store.Account, put *bus.PutAccount) {
	balances, caps := tx.Balances(put.UID), capsOf(a)
	for i, given := range [...]bus.Amounts{put.NetAssets, put.MinELV, put.CreditLimit} {
		marks := store.Marks{}
		for currency := range given {
			marks[currency] = store.Mark{At: tx.Now, Drawn: balances.In(currency).Drawn}
		}
		*caps[i].fact, *caps[i].marks = merged(*caps[i].fact, given), merged(*caps[i].marks, marks)
	}
}

// MaxWithdrawable is the least of the available cash and each capping fact
// that was given, those less the withdrawals accepted since they were put.
func MaxWithdrawable(a *store.Account, balance *store.Balance) bus.Amount {
	most := balance.Available
	for _, c := range capsOf(a) {
		if limit, given := (*c.fact)[balance.Currency]; given {
			most = min(most, limit-max(0, balance.Drawn-(*c.marks)[balance.Currency].Drawn))
		}
	}
	return max(most, 0)
}

// Undraw uncounts an amount that has come back from a withdrawal accepted at
// a time. That makes room only under the facts that it was counted against: one
// put later never counted it. The caller saves the balance.
func Undraw(tx work.Tx, balance *store.Balance, accepted time.Time, amount bus.Amount) {
	if amount == 0 {
		return
	}
	balance.Drawn -= amount
	a, changed := tx.Account(balance.UID), false
	if a == nil {
		return
	}
	for _, c := range capsOf(a) {
		if mark, put := (*c.marks)[balance.Currency]; put && !accepted.After(mark.At) {
			mark.Drawn -= amount
			*c.marks, changed = merged(*c.marks, store.Marks{balance.Currency: mark}), true
		}
	}
	if changed {
		tx.SaveAccount(a)
	}
}
