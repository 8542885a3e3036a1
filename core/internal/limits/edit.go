package limits

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Show returns one set of limits.
func Show(v work.View, key bus.LimitKey) bus.Limit {
	l := load(v, key)
	shown := bus.Limit{
		LimitKey: key, Automatic: !l.AutomaticOff, Single: l.tiers.Single, Alarm: l.tiers.Alarm, Stop: l.tiers.Stop,
		SinceReset: l.SinceReset, Today: l.Today, Stopped: l.Stopped,
	}
	if l.Funded {
		shown.Funding = &l.Funding
	}
	return shown
}

// List returns the limits of every channel, currency and direction.
func List(v work.View) []bus.Limit {
	var all []bus.Limit
	for _, key := range keys(v) {
		all = append(all, Show(v, key))
	}
	return all
}

func keys(v work.View) []bus.LimitKey {
	var all []bus.LimitKey
	for _, channel := range v.Channels {
		for _, currency := range channel.Currencies {
			all = append(all, bus.LimitKey{Channel: channel.Channel, Currency: currency, Direction: bus.Deposit})
			if channel.Mandate != link.KindDirectDebit {
				all = append(all, bus.LimitKey{Channel: channel.Channel, Currency: currency, Direction: bus.Withdrawal})
			}
		}
	}
	return all
}

func edit(tx work.Tx, key bus.LimitKey, change func(*limit)) error {
	if !slices.Contains(keys(tx.View()), key) {
		return bus.ErrChannelUnavailable.At("channel", "%s carries no %s %ss here", key.Channel, key.Currency, key.Direction)
	}
	l := load(tx.View(), key)
	change(l)
	l.save(tx)
	tx.SharedFactsChanged()
	return nil
}

// Set edits one set of limits.
func Set(tx work.Tx, set *bus.SetLimit) error {
	switch funding := cmp.Or(set.FundingBalance, set.FundingAlarm, set.FundingStop) != nil; {
	case funding && set.Direction != bus.Withdrawal:
		return bus.ErrInvalidRequest.At("direction", "only withdrawals have a funding balance")
	case set.FundingOff && set.FundingBalance != nil:
		return bus.ErrInvalidRequest.At("funding_off", "cannot go with funding_balance, which switches it on")
	}
	return edit(tx, set.LimitKey, func(l *limit) {
		l.Single, l.Alarm, l.Stop = cmp.Or(set.Single, l.Single), cmp.Or(set.Alarm, l.Alarm), cmp.Or(set.Stop, l.Stop)
		l.Funding.Alarm, l.Funding.Stop = *cmp.Or(set.FundingAlarm, &l.Funding.Alarm), *cmp.Or(set.FundingStop, &l.Funding.Stop)
		if set.Automatic != nil {
			l.AutomaticOff = !*set.Automatic
		}
		if set.Alarm != nil {
			l.tiers.Alarm = *set.Alarm
			l.checkAlarm(tx)
		}
		if set.FundingBalance != nil || set.FundingOff {
			l.Funded, l.FundedAt, l.Funding.Stopped = !set.FundingOff, tx.Now, false
			l.Funding.Balance = *cmp.Or(set.FundingBalance, new(bus.Amount))
			l.cause(bus.AlertFundingStop).Clear(tx)
			l.cause(bus.AlertFundingLow).Clear(tx)
		}
		if set.FundingBalance != nil || set.FundingAlarm != nil {
			l.checkFunding(tx)
		}
	})
}

// Reset starts the cumulative total again from zero.
func Reset(tx work.Tx, act *bus.ActOnLimit) error {
	return edit(tx, act.LimitKey, func(l *limit) {
		l.SinceReset, l.ResetAt = 0, tx.Now
		l.cause(bus.AlertCumulative).Clear(tx)
	})
}

// Restore closes the breakers. A tripped day's total starts again from zero, or it would trip again at once.
func Restore(tx work.Tx, act *bus.ActOnLimit) error {
	return edit(tx, act.LimitKey, func(l *limit) {
		if l.Stopped {
			l.CountingFrom, l.Today, l.Stopped = tx.Now, 0, false
		}
		l.Funding.Stopped = false
		l.cause(bus.AlertDailyStop).Clear(tx)
		l.cause(bus.AlertFundingStop).Clear(tx)
	})
}

// Lapsed returns the alerts of breakers that a new day has closed.
func Lapsed(v work.View) (lapsed []alerts.Cause) {
	for _, key := range keys(v) {
		if l := load(v, key); !l.Stopped && l.cause(bus.AlertDailyStop).Live(v) != nil {
			lapsed = append(lapsed, l.cause(bus.AlertDailyStop))
		}
	}
	return lapsed
}
