package store

import "github.com/bankgate/bankgate/bus"

// Account is a client. Its maps are shared: replace them, never edit them.
type Account struct {
	bus.Account
	DrawnAtPut DrawnAtPut
}

// DrawnAtPut holds [Balance.Drawn] as it stood when each capping fact was last put.
type DrawnAtPut struct {
	NetAssets   bus.Amounts `json:"net_assets,omitzero"`
	MinELV      bus.Amounts `json:"min_elv,omitzero"`
	CreditLimit bus.Amounts `json:"credit_limit,omitzero"`
}

// Account returns a client, or nil.
func (r *Reader) Account(uid bus.UID) *Account {
	return copyOf(cached(r, cacheKey{"accounts", string(uid)}, func() (account *Account) {
		r.query(func(values row) {
			account = &Account{}
			r.decode(values.text(0), &account.Account)
			r.decode(values.text(1), &account.DrawnAtPut)
		}, `SELECT item, state FROM accounts WHERE uid = ?`, uid)
		return account
	}))
}

// SaveAccount creates or replaces a client.
func (tx *Tx) SaveAccount(account *Account) {
	tx.forget(cacheKey{"accounts", string(account.UID)})
	tx.exec(`INSERT INTO accounts VALUES (?, ?, ?) ON CONFLICT (uid) DO UPDATE SET item = excluded.item, state = excluded.state`,
		account.UID, tx.encode(&account.Account), tx.encode(&account.DrawnAtPut))
}

func copyOf[T any](record *T) *T {
	if record == nil {
		return nil
	}
	return new(*record)
}
