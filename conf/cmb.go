package conf

// CMB configures the link to China Merchants Bank.
type CMB struct {
	Channel
}

func defaultCMB() CMB { return CMB{Channel: defaultChannel()} }

func (c *CMB) check(*problems) {}
