package conf

// CMBC configures the link to China Minsheng Bank.
type CMBC struct {
	Channel
}

func defaultCMBC() CMBC { return CMBC{Channel: defaultChannel()} }

func (c *CMBC) check(*problems) {}
