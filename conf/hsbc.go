package conf

// HSBC configures the link to HSBC.
type HSBC struct {
	Channel
}

func defaultHSBC() HSBC { return HSBC{Channel: defaultChannel()} }

func (c *HSBC) check(*problems) {}
