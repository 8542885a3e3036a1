package conf

import "regexp"

// CMBC configures the link to China Minsheng Bank.
type CMBC struct {
	Channel
	// BrokerID is the bank's name for us, which every message carries.
	BrokerID string `toml:"broker_id"`
	Socket
	SM2Keys
}

func defaultCMBC() CMBC {
	c := CMBC{Channel: defaultChannel(), Socket: defaultSocket(), SM2Keys: defaultSM2Keys("cmbc")}
	c.Hours = windows("business days 08:40-15:55")
	c.BrokerDeposits, c.BrokerWithdrawals, c.BankWithdrawals = true, true, true
	return c
}

var brokerIDForm = regexp.MustCompile(`^[\w.-]{1,32}$`)

func (p *problems) brokerID(key, id string) {
	if !brokerIDForm.MatchString(id) {
		p.add(key, "must be 1 to 32 letters, digits, dots, dashes or underscores")
	}
}

func (c *CMBC) check(p *problems) {
	p.brokerID("cmbc.broker_id", c.BrokerID)
	c.checkSocket(p, "cmbc")
	c.checkKeys(p, "cmbc")
}
