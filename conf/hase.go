package conf

// HASE configures the link to Hang Seng Bank.
type HASE struct {
	Channel
}

func defaultHASE() HASE { return HASE{Channel: defaultChannel()} }

func (c *HASE) check(*problems) {}
