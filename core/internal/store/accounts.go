package store

import (
	"time"

	"github.com/bankgate/bankgate/bus"
)

// Account is a client. Its maps are shared: replace them, never edit them.
type Account struct {
	bus.Account
	AccountState
}

// AccountState is the part of an account that the API does not show.
type AccountState struct {
	DrawnAtPut
	// ScreeningHit is true from when name screening finds the client on a list until an operator clears them.
	ScreeningHit bool `json:"screening_hit,omitzero"`
}

// DrawnAtPut holds a mark for each capping fact that has been put.
type DrawnAtPut struct {
	NetAssets   Marks `json:"net_assets,omitzero"`
	MinELV      Marks `json:"min_elv,omitzero"`
	CreditLimit Marks `json:"credit_limit,omitzero"`
}

// Marks is a mark for each of some currencies.
type Marks map[bus.Currency]Mark

// Mark is when a fact was last put, and the part of [Balance.Drawn] that was accepted by then.
type Mark struct {
	At    time.Time  `json:"at"`
	Drawn bus.Amount `json:"drawn"`
}

// Account returns a client, or nil.
func (r *Reader) Account(uid bus.UID) *Account {
	return copyOf(cached(r, cacheKey{"accounts", string(uid)}, func() (account *Account) {
		if s, found := r.one(accountRows, uid); found {
			account = &Account{}
			r.decode(s.part(itemPart), &account.Account)
			r.decode(s.part(statePart), &account.AccountState)
		}
		return account
	}))
}

// SaveAccount creates or replaces a client.
func (tx *Tx) SaveAccount(account *Account) {
	tx.forget(cacheKey{"accounts", string(account.UID)})
	tx.FactsChanged(account.UID)
	tx.put(accountRows, row{account.UID}, tx.encode(&account.Account), tx.encode(&account.AccountState))
}

func copyOf[T any](record *T) *T {
	if record == nil {
		return nil
	}
	return new(*record)
}
