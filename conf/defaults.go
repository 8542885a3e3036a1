package conf

import "time"

// defaultChannel is what each bank's defaults start from.
func defaultChannel() Channel {
	polls := Polls{Fast: 10, FastInterval: Duration(5 * time.Second), SlowInterval: Duration(time.Minute), SlowFor: Duration(2 * time.Hour)}
	return Channel{
		SendWithin:      Duration(10 * time.Second),
		ReplyTimeout:    Duration(10 * time.Second),
		QuietPeriod:     Duration(time.Minute),
		MaxResends:      3,
		PullInterval:    Duration(time.Minute),
		DepositPolls:    polls,
		WithdrawalPolls: polls,
		MandatePolls:    polls,
		BrokerDeposits:  true,
	}
}
