package conf

import "time"

// defaultDirectDebit is what the two direct-debit channels start from.
func defaultDirectDebit(maintenance string, payers ...string) Channel {
	const mandatePolls, fastMandatePolls, mandateInterval = 3000, 144, Duration(600 * time.Second)
	channel := defaultChannel()
	channel.Payers = payers
	channel.Hours = windows("Mon 07:00-Sat 10:00")
	channel.Pauses = windows(maintenance, "daily 16:05-16:10")
	// A debit at another bank takes minutes, and may rest over a long weekend.
	channel.DepositPolls = Polls{Fast: 60, FastInterval: Duration(10 * time.Second), SlowInterval: Duration(5 * time.Minute), SlowFor: Duration(96 * time.Hour)}
	// The alert comes after a day.
	channel.MandatePolls = Polls{
		Fast: fastMandatePolls, FastInterval: mandateInterval,
		SlowInterval: mandateInterval, SlowFor: (mandatePolls - fastMandatePolls) * mandateInterval,
	}
	channel.MandateRecheck, channel.ArrivesWithin = Duration(24*time.Hour), Duration(30*time.Minute)
	return channel
}

func (c *Channel) checkDirectDebit(p *problems, name string) {
	if len(c.Payers) == 0 {
		p.add(name+".payers", "must list the banks whose customers this channel debits")
	}
	for _, use := range []struct {
		key string
		on  bool
	}{{"bank_deposits", c.BankDeposits}, {"broker_withdrawals", c.BrokerWithdrawals}, {"bank_withdrawals", c.BankWithdrawals}} {
		if use.on {
			p.add(name+"."+use.key, "must be false: direct debit carries only deposits that the broker starts")
		}
	}
}
