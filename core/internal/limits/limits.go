// Package limits holds the three tiers, the funding balance and the automatic
// switch of each bank, currency and direction.
package limits

import (
	"cmp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// limit is one set of limits as it stands today, with the tiers in force.
type limit struct {
	store.Limit
	key   bus.LimitKey
	tiers conf.Tiers
}

func load(v work.View, key bus.LimitKey) *limit {
	l := &limit{Limit: v.Limit(key), key: key}
	if channel := v.Channel(key.Channel); channel != nil {
		l.tiers = channel.Config.Limits[key.Currency]
	}
	l.tiers = conf.Tiers{Single: *cmp.Or(l.Single, &l.tiers.Single), Alarm: *cmp.Or(l.Alarm, &l.tiers.Alarm), Stop: *cmp.Or(l.Stop, &l.tiers.Stop)}
	if protocol.DateOf(l.CountingFrom) != v.Today() {
		l.CountingFrom, l.Today, l.Stopped = v.Now, 0, false
	}
	return l
}

func keyOf(t *store.Transfer) bus.LimitKey {
	return bus.LimitKey{Channel: t.Channel, Currency: t.Currency, Direction: t.Direction}
}

func (l *limit) save(tx work.Tx) { tx.PutLimit(l.key, l.Limit) }

func (l *limit) cause(kind bus.AlertKind) alerts.Cause {
	return alerts.Cause{Kind: kind, Channel: l.key.Channel, Subject: string(l.key.Currency) + " " + string(l.key.Direction)}
}

// Of returns the limits that a transfer goes under.
func Of(v work.View, t *store.Transfer) bus.Limit { return Show(v, keyOf(t)) }

// TripStop sends the rest of the day's transfers to operators, since one has met the stop.
func TripStop(tx work.Tx, t *store.Transfer) {
	l := load(tx.View(), keyOf(t))
	if l.Stopped {
		return
	}
	l.Stopped = true
	l.save(tx)
	l.cause(bus.AlertDailyStop).Raise(tx, "today's %ss at %s would pass %s %s; they go to operators until tomorrow or a restore",
		t.Direction, t.Channel, t.Currency, l.tiers.Stop.Grouped())
}

// TripFunding sends later withdrawals to operators, since one has met the funding balance's floor.
func TripFunding(tx work.Tx, t *store.Transfer) {
	l := load(tx.View(), keyOf(t))
	if l.Funding.Stopped {
		return
	}
	l.Funding.Stopped = true
	l.save(tx)
	l.cause(bus.AlertFundingStop).Raise(tx,
		"the funding balance at %s, %s %s, cannot cover a withdrawal above its floor; automatic withdrawals have stopped",
		t.Channel, t.Currency, l.Funding.Balance.Grouped())
}

// Take counts a transfer against its limits, as it is let go.
func Take(tx work.Tx, t *store.Transfer) {
	l := load(tx.View(), keyOf(t))
	t.Counted = tx.Now
	l.Today += t.Amount
	if l.SinceReset += t.Amount; l.SinceReset-t.Amount < l.tiers.Alarm {
		l.checkAlarm(tx)
	}
	if l.Funded {
		if l.Funding.Balance -= t.Amount; l.Funding.Balance+t.Amount >= l.Funding.Alarm {
			l.checkFunding(tx)
		}
	}
	l.save(tx)
}

// GiveBack uncounts the part of a transfer that did not move, from each total that has not been started again since.
func GiveBack(tx work.Tx, t *store.Transfer, amount bus.Amount) {
	if t.Counted.IsZero() || amount <= 0 {
		return
	}
	l := load(tx.View(), keyOf(t))
	if !t.Counted.Before(l.CountingFrom) {
		l.Today = max(0, l.Today-amount)
	}
	if !t.Counted.Before(l.ResetAt) {
		l.SinceReset = max(0, l.SinceReset-amount)
	}
	if l.Funded && !t.Counted.Before(l.FundedAt) {
		l.Funding.Balance += amount
	}
	l.save(tx)
}

func (l *limit) checkAlarm(tx work.Tx) {
	if l.tiers.Alarm > 0 && l.SinceReset >= l.tiers.Alarm {
		l.cause(bus.AlertCumulative).Raise(tx, "%ss at %s have reached %s %s since the last reset",
			l.key.Direction, l.key.Channel, l.key.Currency, l.SinceReset.Grouped())
	}
}

func (l *limit) checkFunding(tx work.Tx) {
	if l.Funded && l.Funding.Balance < l.Funding.Alarm {
		l.cause(bus.AlertFundingLow).Raise(tx, "the funding balance at %s is down to %s %s", l.key.Channel, l.key.Currency, l.Funding.Balance.Grouped())
	}
}
