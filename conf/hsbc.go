package conf

import (
	"strings"
	"unicode"
)

// maxHSBCRate bounds the memory that the token bucket takes.
const maxHSBCRate = 100_000

// HSBC configures the link to HSBC.
type HSBC struct {
	Channel

	// URL is the bank's https address, up to but not including /v1/direct-debits.
	URL string `toml:"url"`
	// CA holds the roots that the bank's TLS certificate must chain to. Empty means the system's.
	CA Path `toml:"ca" reload:"yes"`
	// ClientCert and ClientKey are set if the bank asks for a client certificate.
	ClientCert        Path   `toml:"client_cert" reload:"yes"`
	ClientKey         Path   `toml:"client_key" reload:"yes"`
	ClientKeyPassword Secret `toml:"client_key_password" reload:"yes"`
	// These go in the headers of every request.
	ClientID     string `toml:"client_id" reload:"yes"`
	ClientSecret Secret `toml:"client_secret" reload:"yes"`
	ProfileID    string `toml:"profile_id" reload:"yes"`
	CountryCode  string `toml:"country_code"`
	// Rate is how many requests the bank takes in any one second.
	Rate int `toml:"rate"`

	// CreditorName and CreditorAccount are the broker's, at HSBC.
	CreditorName    string `toml:"creditor_name"`
	CreditorAccount string `toml:"creditor_account"`
	// SMSLanguage is the bank's code for the language of its text messages.
	SMSLanguage string `toml:"sms_language"`
	// OTPHoldIndicator is sent in the applications of payers at HSBC. Those of other payers say false.
	OTPHoldIndicator bool `toml:"otp_hold_indicator"`

	// Envelope signs and encrypts each body with PGP. Without it only TLS protects them.
	Envelope bool `toml:"envelope"`
	// Key is the broker's PGP secret key. The file may hold one key that signs and another that decrypts.
	Key         Path   `toml:"key" reload:"yes"`
	KeyPassword Secret `toml:"key_password" reload:"yes"`
	Decryption
	// BankKeys are the bank's PGP public keys. Any that can sign may, and requests are encrypted for each that can decrypt.
	BankKeys []Path `toml:"bank_keys" reload:"yes"`

	// SFTPAddress is the host and port of the mandate reports. Empty fetches none.
	SFTPAddress     string `toml:"sftp_address"`
	SFTPUser        string `toml:"sftp_user" reload:"yes"`
	SFTPKey         Path   `toml:"sftp_key" reload:"yes"`
	SFTPKeyPassword Secret `toml:"sftp_key_password" reload:"yes"`
	// SFTPHostKeys are the only keys that the server may have.
	SFTPHostKeys []Path `toml:"sftp_host_keys" reload:"yes"`
	// SFTPProxy is the proxy for the reports, or "none". Empty means the same as Proxy.
	SFTPProxy Secret `toml:"sftp_proxy" reload:"yes"`
	// SFTPDir is the server's folder of reports.
	SFTPDir string `toml:"sftp_dir"`
}

func defaultHSBC() HSBC {
	return HSBC{
		Channel: defaultDirectDebit("Sun 00:00-12:00",
			"003", "004", "009", "012", "018", "020", "024", "040", "043", "072", "238", "387", "388", "391", "395"),
		CountryCode: "HK", Rate: 4, SMSLanguage: "eng", Envelope: true, SFTPDir: "/reports",
	}
}

func (c *HSBC) check(p *problems) {
	c.checkDirectDebit(p, "hsbc")
	c.https().check(p)
	p.proxy("hsbc.sftp_proxy", c.SFTPProxy)
	for _, header := range [][2]string{{"client_id", c.ClientID}, {"profile_id", c.ProfileID}, {"country_code", c.CountryCode}} {
		p.mustBeSet("hsbc."+header[0], header[1])
		if strings.ContainsFunc(header[1], func(r rune) bool { return r > unicode.MaxASCII || unicode.IsControl(r) }) {
			p.add("hsbc."+header[0], "goes in an HTTP header, so it must be plain ASCII")
		}
	}
	p.mustBeSet("hsbc.client_secret", string(c.ClientSecret))
	p.mustBeSet("hsbc.creditor_name", c.CreditorName)
	p.mustBeSet("hsbc.creditor_account", c.CreditorAccount)
	if c.Rate < 1 || c.Rate > maxHSBCRate {
		p.add("hsbc.rate", "must be from 1 to %d requests a second", maxHSBCRate)
	}
	if c.Envelope {
		p.mustBeSet("hsbc.key", string(c.Key))
		if len(c.BankKeys) == 0 {
			p.add("hsbc.bank_keys", "must name the bank's PGP public key")
		}
	}
	if c.SFTPAddress != "" {
		p.listenAddress("hsbc.sftp_address", c.SFTPAddress)
		p.mustBeSet("hsbc.sftp_user", c.SFTPUser)
		p.mustBeSet("hsbc.sftp_key", string(c.SFTPKey))
		p.mustBeSet("hsbc.sftp_dir", c.SFTPDir)
		if len(c.SFTPHostKeys) == 0 {
			p.add("hsbc.sftp_host_keys", "must name the server's public key: no server is trusted on first sight")
		}
	}
}
