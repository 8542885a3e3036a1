package conf

// Airstar configures the link to Airstar Bank.
type Airstar struct {
	Channel
}

func defaultAirstar() Airstar { return Airstar{Channel: defaultChannel()} }

func (c *Airstar) check(*problems) {}
