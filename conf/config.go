// Package conf is the config file: its types, defaults, validation and commented example.
//
// It is for the gateway's own parts, and for tests that alter a sandbox's config.
package conf

import "github.com/bankgate/bankgate/protocol"

// Config is the whole of bankgate.toml.
type Config struct {
	Log            Log            `toml:"log"`
	HTTP           HTTP           `toml:"http"`
	NATS           NATS           `toml:"nats"`
	Store          Store          `toml:"store"`
	Capacity       Capacity       `toml:"capacity"`
	Calendar       Calendar       `toml:"calendar"`
	Deposits       Deposits       `toml:"deposits"`
	Withdrawals    Withdrawals    `toml:"withdrawals"`
	Alerts         Alerts         `toml:"alerts"`
	Reconciliation Reconciliation `toml:"reconciliation"`
	// Banks are the preset banks, by clearing code. The file's entries are laid over the shipped ones.
	Banks map[string]Bank `toml:"banks"`
	// Operators are created at start if the store has never had one of that name.
	Operators []Operator `toml:"operators"`
	Fakes     Fakes      `toml:"fakes"`

	// Services are the broker's programs that have logins of their own, by name.
	Services map[string]Service `toml:"services"`

	Login OperatorLogin `toml:"login"`
	SSO   SSO           `toml:"sso"`

	CMB     CMB     `toml:"cmb"`
	CMBC    CMBC    `toml:"cmbc"`
	Airstar Airstar `toml:"airstar"`
	HSBC    HSBC    `toml:"hsbc"`
	HASE    HASE    `toml:"hase"`
	// H2H are the host-to-host links, each under a name of the broker's choice.
	H2H map[string]H2H `toml:"h2h"`
}

// Channels returns the settings that every bank has, by channel name, enabled or not.
func (c *Config) Channels() map[string]*Channel {
	return map[string]*Channel{
		"cmb": &c.CMB.Channel, "cmbc": &c.CMBC.Channel, "airstar": &c.Airstar.Channel,
		"hsbc": &c.HSBC.Channel, "hase": &c.HASE.Channel,
	}
}

func channelNames() []string { return []string{"cmb", "cmbc", "airstar", "hsbc", "hase"} }

// Log configures the daemon's log.
type Log struct {
	// Level is debug, info, warn or error.
	Level string `toml:"level" reload:"yes"`
	// Format is json or text.
	Format string `toml:"format"`
	// Wire logs each bank message, masked.
	Wire bool `toml:"wire"`
}

// HTTP configures the console, the health checks and the metrics.
type HTTP struct {
	Listen string `toml:"listen"`
	// Cert and Key are required for any address beyond loopback.
	Cert Path `toml:"cert" reload:"if-set"`
	Key  Path `toml:"key" reload:"if-set"`
	// SessionIdle and SessionMax end a console session.
	SessionIdle Duration `toml:"session_idle"`
	SessionMax  Duration `toml:"session_max"`
}

// Store says where the records are kept.
type Store struct {
	// Path is the SQLite file, used unless there is a URL.
	Path Path `toml:"path"`
	// URL is a postgres:// address. BANKGATE_STORE_URL overrides it and Path.
	URL Secret `toml:"url"`
	// Key seals and encrypts the records. Without one, whoever has the database can read and forge them.
	Key Secret `toml:"key"`
	// Heads is a file that the head of the store's chain is appended to.
	Heads Path `toml:"heads"`
}

// Capacity bounds the work that one core takes on. The services' logins have equal shares of Requests and Waiters.
type Capacity struct {
	// Requests is how many requests are worked on at once.
	Requests int `toml:"requests"`
	// Waiters is how many replies may be held by wait_ms.
	Waiters int `toml:"waiters"`
	// Backlog is how many orders may wait to be sent to one bank.
	Backlog int `toml:"backlog"`
}

// Calendar says which weekdays are not business days.
type Calendar struct {
	Holidays []protocol.Date `toml:"holidays"`
}

// Bank is a preset bank.
type Bank struct {
	Name string `toml:"name"`
	BIC  string `toml:"bic"`
	// DebitDigits is the length that a payer's account number must have for
	// direct debit. A number three digits short is padded with zeros.
	DebitDigits int `toml:"debit_digits"`
	// DebitMax and DebitsPerDay limit direct debits from one account. Zero is no limit.
	DebitMax     protocol.Amount `toml:"debit_max"`
	DebitsPerDay int             `toml:"debits_per_day"`
	// MandateAtCounter is true if a payer must also apply for a mandate at a branch.
	MandateAtCounter bool `toml:"mandate_at_counter"`
}

// Operator is a login to create at start.
type Operator struct {
	Name     string   `toml:"name"`
	Roles    []string `toml:"roles"`
	Password Secret   `toml:"password"`
	Token    Secret   `toml:"token"`
	// SSO is this person's account at the provider, or "none".
	SSO string `toml:"sso"`
}

// Fakes configures the fake banks. A config with a Listen address is a sandbox.
type Fakes struct {
	// Listen is the address of the HTTP controls.
	Listen string `toml:"listen"`
	// Dir holds the fakes' own keys and books.
	Dir Path `toml:"dir"`
}
