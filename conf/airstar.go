package conf

import (
	"strings"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// Airstar configures the link to Airstar Bank.
type Airstar struct {
	Channel

	// URL is the bank's https address.
	URL string `toml:"url"`
	// CA holds the roots that the bank's certificate must chain to. Empty means the system's.
	CA Path `toml:"ca" reload:"yes"`
	// ClientCert and ClientKey are set if the bank asks for a client certificate.
	ClientCert        Path   `toml:"client_cert" reload:"yes"`
	ClientKey         Path   `toml:"client_key" reload:"yes"`
	ClientKeyPassword Secret `toml:"client_key_password" reload:"yes"`

	// BrokerID is the bank's name for us. Every signature covers it.
	BrokerID string `toml:"broker_id"`
	// Key is our RSA key, which signs and decrypts.
	Key         Path   `toml:"key" reload:"yes"`
	KeyPassword Secret `toml:"key_password" reload:"yes"`
	Decryption
	// BankKeys are the bank's RSA public keys. Any of them may sign; requests are encrypted to the first.
	BankKeys []Path `toml:"bank_keys" reload:"yes"`
	// BlockBytes is how much plaintext goes into each RSA block.
	BlockBytes int `toml:"block_bytes"`
	// OAEPHash and MGF1Hash are each sha1, sha256, sha384 or sha512.
	OAEPHash Hash `toml:"oaep_hash"`
	MGF1Hash Hash `toml:"mgf1_hash"`
	// MaxClockSkew is how far a callback's timestamp may be from our clock.
	MaxClockSkew Duration `toml:"max_clock_skew"`

	// CallbackListen is where the bank calls us, over TLS.
	CallbackListen string `toml:"callback_listen"`
	CallbackCert   Path   `toml:"callback_cert" reload:"yes"`
	CallbackKey    Path   `toml:"callback_key" reload:"yes"`
	// CallbackClientCA, if set, admits only callers with a certificate that chains to it.
	CallbackClientCA Path `toml:"callback_client_ca" reload:"yes"`
}

// Hash names a hash function: sha1, sha256, sha384 or sha512.
type Hash string

// UnmarshalText also reads Java's spelling, "SHA-256".
func (h *Hash) UnmarshalText(text []byte) error {
	*h = Hash(strings.ToLower(protocol.Compact(string(text))))
	return nil
}

func defaultAirstar() Airstar {
	c := Airstar{
		Channel: defaultChannel(),
		Key:     "keys/airstar/broker.key", BankKeys: []Path{"keys/airstar/bank.pub"},
		BlockBytes: 200, OAEPHash: "sha1", MGF1Hash: "sha1", MaxClockSkew: Duration(5 * time.Minute),
		CallbackListen: "127.0.0.1:9122", CallbackCert: "keys/airstar/callback.crt", CallbackKey: "keys/airstar/callback.key",
	}
	const day, million = 24 * time.Hour, 1_000_000_00
	c.DepositPolls = Polls{Fast: 60, FastInterval: Duration(5 * time.Second), SlowInterval: Duration(5 * time.Minute), SlowFor: Duration(7 * day)}
	c.WithdrawalPolls = Polls{Fast: 10, FastInterval: Duration(5 * time.Second), SlowInterval: Duration(time.Minute), SlowFor: Duration(2 * time.Hour)}
	c.MandatePolls = Polls{Fast: 60, FastInterval: Duration(5 * time.Second), SlowInterval: Duration(5 * time.Minute), SlowFor: Duration(20 * day)}
	c.MandateRecheck, c.ArrivesWithin = Duration(6*time.Hour), Duration(2*time.Hour)
	c.Hours = windows("business days 08:40-15:55")
	c.BrokerDeposits, c.BankDeposits, c.BrokerWithdrawals, c.BankWithdrawals = true, true, true, true
	hkd := Tiers{Single: 3 * million, Alarm: 40 * million, Stop: 15 * million}
	c.Limits = map[protocol.Currency]Tiers{
		protocol.HKD: hkd,
		protocol.USD: {Single: million / 2, Alarm: 10 * million, Stop: 3 * million},
		protocol.CNH: hkd,
	}
	return c
}

func (c *Airstar) check(p *problems) {
	c.https().check(p)
	p.brokerID("airstar.broker_id", c.BrokerID)
	p.mustBeSet("airstar.key", string(c.Key))
	if len(c.BankKeys) == 0 {
		p.add("airstar.bank_keys", "must name at least one public key")
	}
	if c.BlockBytes < 32 {
		p.add("airstar.block_bytes", "must be at least 32")
	}
	p.mustBeOneOf("airstar.oaep_hash", string(c.OAEPHash), "sha1", "sha256", "sha384", "sha512")
	p.mustBeOneOf("airstar.mgf1_hash", string(c.MGF1Hash), "sha1", "sha256", "sha384", "sha512")
	p.aboveZero("airstar.max_clock_skew", int64(c.MaxClockSkew))
	p.listenAddress("airstar.callback_listen", c.CallbackListen)
	p.mustBeSet("airstar.callback_cert", string(c.CallbackCert))
	p.mustBeSet("airstar.callback_key", string(c.CallbackKey))
}
