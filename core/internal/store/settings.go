package store

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// setting returns a named value, or its zero. Maps and slices in it are shared: replace them, never edit them.
func setting[T any](r *Reader, name string) T {
	return cached(r, cacheKey{"settings", name}, func() (value T) {
		if s, found := r.one(settingRows, name); found {
			r.decode(s.part(0), &value)
		}
		return value
	})
}

// putSetting costs one write for each transaction, however many of its operations change the value.
func (tx *Tx) putSetting(name string, value any) {
	tx.wrote = true
	tx.cache.records[cacheKey{"settings", name}] = value
	tx.cache.unsaved[name] = true
}

func (tx *Tx) flushSettings() {
	for name := range tx.cache.unsaved {
		tx.put(settingRows, row{name}, tx.encode(tx.cache.records[cacheKey{"settings", name}]))
	}
	clear(tx.cache.unsaved)
}

// Limit is what operators have set for a bank, currency and direction, and what has been used.
type Limit struct {
	// Single, Alarm and Stop are nil until an operator overrides the config.
	Single       *bus.Amount `json:"single,omitzero"`
	Alarm        *bus.Amount `json:"alarm,omitzero"`
	Stop         *bus.Amount `json:"stop,omitzero"`
	AutomaticOff bool        `json:"automatic_off,omitzero"`

	SinceReset bus.Amount `json:"since_reset"`
	ResetAt    time.Time  `json:"reset_at,omitzero"`
	// Today and Stopped belong to the day of CountingFrom.
	CountingFrom time.Time  `json:"counting_from,omitzero"`
	Today        bus.Amount `json:"today"`
	Stopped      bool       `json:"stopped,omitzero"`

	Funded   bool        `json:"funded,omitzero"`
	FundedAt time.Time   `json:"funded_at,omitzero"`
	Funding  bus.Funding `json:"funding,omitzero"`
}

func limitName(key bus.LimitKey) string {
	return "limit/" + string(key.Channel) + "/" + string(key.Currency) + "/" + string(key.Direction)
}

// Limit returns one set of limits.
func (r *Reader) Limit(key bus.LimitKey) Limit { return setting[Limit](r, limitName(key)) }

// PutLimit saves one set of limits.
func (tx *Tx) PutLimit(key bus.LimitKey, limit Limit) { tx.putSetting(limitName(key), limit) }

// RiskRules returns the risk lists and thresholds. They are shared: replace a list, never edit it.
func (r *Reader) RiskRules() bus.RiskRules { return setting[bus.RiskRules](r, "risk") }

// PutRiskRules saves the risk lists, each sorted, and thresholds.
func (tx *Tx) PutRiskRules(rules bus.RiskRules) {
	tx.putSetting("risk", rules)
	tx.SharedFactsChanged()
}

// Switches is what holds a channel's orders back.
type Switches struct {
	Paused bool `json:"paused,omitzero"`
	// Enabled is true if the config had the channel at the last start.
	Enabled bool `json:"enabled,omitzero"`
	// Backup is when the store's backup was made, until the channel's reconciliations since then have been started.
	Backup time.Time `json:"backup,omitzero"`
	// HeldFor counts the reconciliations that a restored store still owes the channel.
	HeldFor int `json:"held_for,omitzero"`
	// Restored is how format 1 said that the store had been restored. See [Reader.LastRestore].
	Restored bool `json:"restored,omitzero"`
}

// Held reports whether the store was restored, and the bank has yet to say what it paid since the backup.
func (s Switches) Held() bool { return s.HeldFor > 0 || !s.Backup.IsZero() }

// Switches returns a channel's switches.
func (r *Reader) Switches(channel bus.Channel) Switches {
	return setting[Switches](r, "switches/"+string(channel))
}

// PutSwitches saves a channel's switches.
func (tx *Tx) PutSwitches(channel bus.Channel, switches Switches) {
	tx.putSetting("switches/"+string(channel), switches)
}

// LastRestore returns the latest restore, or zero if there has been none.
func (r *Reader) LastRestore() Restoration { return setting[Restoration](r, "last_restore") }

// BeginRestoration marks every record so far as coming from a backup.
func (tx *Tx) BeginRestoration() { tx.putSetting("last_restore", Restoration(tx.nextID())) }

// RecallRestoration says that the store was restored once, and that nothing open comes from that backup.
func (tx *Tx) RecallRestoration() { tx.putSetting("last_restore", Restoration(1)) }

// RestoredAt returns the business time at which a store was last put in service after a restore, or zero.
func (r *Reader) RestoredAt() time.Time { return setting[time.Time](r, "restored_at") }

// PutRestoredAt saves that time.
func (tx *Tx) PutRestoredAt(at time.Time) { tx.putSetting("restored_at", at) }

// lostDays are the days from a backup to its restore.
type lostDays struct {
	From bus.Date `json:"from"`
	To   bus.Date `json:"to"`
}

// AddLostDays records the days of which a restore has lost a part or all.
func (tx *Tx) AddLostDays(from, to bus.Date) {
	tx.putSetting("lost_days", append(slices.Clip(setting[[]lostDays](&tx.Reader, "lost_days")), lostDays{from, to}))
}

// MayHaveLost reports whether any restore may have lost our record of a payment on a day.
func (r *Reader) MayHaveLost(day bus.Date) bool {
	return slices.ContainsFunc(setting[[]lostDays](r, "lost_days"), func(lost lostDays) bool { return lost.From <= day && day <= lost.To })
}

// Restoration is one restore of the store, named by the first row number after it.
type Restoration int64

// Brought reports whether a record was there before the restore.
func (restoration Restoration) Brought(id bus.ID) bool {
	return id != "" && rowOf(id) < int64(restoration)
}

// Tally counts something over a span of time.
type Tally struct {
	Since time.Time `json:"since"`
	Count int       `json:"count"`
}

// Tally returns the count behind an alert.
func (r *Reader) Tally(kind bus.AlertKind, channel bus.Channel) Tally {
	return setting[Tally](r, "tally/"+string(kind)+"/"+string(channel))
}

// PutTally saves the count behind an alert.
func (tx *Tx) PutTally(kind bus.AlertKind, channel bus.Channel, tally Tally) {
	tx.putSetting("tally/"+string(kind)+"/"+string(channel), tally)
}

// ReconciledThrough returns the last day whose daily reconciliation has been started for a channel.
func (r *Reader) ReconciledThrough(channel bus.Channel) bus.Date {
	return setting[bus.Date](r, "reconciled/"+string(channel))
}

// PutReconciledThrough saves that day.
func (tx *Tx) PutReconciledThrough(channel bus.Channel, day bus.Date) {
	tx.putSetting("reconciled/"+string(channel), day)
}

// Totals returns a day's totals.
func (r *Reader) Totals(day bus.Date) []bus.Total {
	return setting[[]bus.Total](r, "totals/"+string(day))
}

// AddToTotals adds to the total of the same day, channel, currency and direction.
func (tx *Tx) AddToTotals(more bus.Total) {
	totals := slices.Clone(tx.Totals(more.Date))
	i := slices.IndexFunc(totals, func(t bus.Total) bool {
		return t.Channel == more.Channel && t.Currency == more.Currency && t.Direction == more.Direction
	})
	if i < 0 {
		totals = append(totals, more)
	} else {
		totals[i].Paid += more.Paid
		totals[i].Amount += more.Amount
		totals[i].Unpaid += more.Unpaid
	}
	tx.putSetting("totals/"+string(more.Date), totals)
}
