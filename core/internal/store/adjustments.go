package store

import "github.com/bankgate/bankgate/bus"

// Adjusted is what a service with a daily cap has posted in one currency on one day.
type Adjusted struct {
	Day     bus.Date   `json:"day"`
	Credits bus.Amount `json:"credits"`
	Debits  bus.Amount `json:"debits"`
}

func adjustedName(service string, currency bus.Currency) string {
	return "adjusted/" + service + "/" + string(currency)
}

// Adjusted returns a service's totals for the last day on which it posted.
func (r *Reader) Adjusted(service string, currency bus.Currency) Adjusted {
	return setting[Adjusted](r, adjustedName(service, currency))
}

// PutAdjusted saves those totals.
func (tx *Tx) PutAdjusted(service string, currency bus.Currency, adjusted Adjusted) {
	tx.putSetting(adjustedName(service, currency), adjusted)
}

// adjustment is an item that has no row beside its ledger entry.
type adjustment struct {
	Log
	uid bus.UID
}

func (a *adjustment) headline() headline {
	return headline{noun: "adjustments", status: "posted", uid: a.uid}
}

// AnnounceAdjustment makes the event of the entry that was added last, and returns that entry's id.
func (tx *Tx) AnnounceAdjustment(after bus.Balance, amount bus.Amount) bus.ID {
	item := bus.Adjustment{
		ID: tx.lastEntry, UID: after.UID, Currency: after.Currency, Amount: amount,
		Actor: tx.Actor, Available: after.Available, Frozen: after.Frozen,
	}
	tx.journal(item.ID, &adjustment{uid: item.UID}, tx.encode(&item))
	return item.ID
}
