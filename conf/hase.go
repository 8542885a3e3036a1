package conf

import (
	"time"

	"github.com/bankgate/bankgate/protocol/sm"
)

// HASE configures the link to Hang Seng Bank.
type HASE struct {
	Channel

	// URL is the bank's https address, to which each call's path is added.
	URL string `toml:"url"`
	// CA holds the roots that the bank's TLS certificate must chain to. Empty means the system's.
	CA Path `toml:"ca" reload:"yes"`
	// ClientCert and ClientKey are set if the bank asks for a client certificate.
	ClientCert        Path   `toml:"client_cert" reload:"yes"`
	ClientKey         Path   `toml:"client_key" reload:"yes"`
	ClientKeyPassword Secret `toml:"client_key_password" reload:"yes"`
	// MerchantID is the bank's name for the broker.
	MerchantID string `toml:"merchant_id"`
	// Key is the broker's P12 file. An SM2 key signs with SM2, an RSA key with SHA256-RSA.
	Key         Path   `toml:"key" reload:"yes"`
	KeyPassword Secret `toml:"key_password" reload:"yes"`
	// BankKeys are the certificates or public keys that may sign a reply.
	BankKeys     []Path               `toml:"bank_keys" reload:"yes"`
	SM2Signature sm.SignatureEncoding `toml:"sm2_signature"`
	SM2UserID    sm.UserID            `toml:"sm2_user_id"`
	// LateReplyWait is how long past ReplyTimeout an unanswered request keeps
	// the others waiting, since the bank may still be working on it.
	LateReplyWait Duration `toml:"late_reply_wait"`
}

func defaultHASE() HASE {
	return HASE{
		Channel:       defaultDirectDebit("Sun 00:00-08:30", "003", "004", "012", "015", "020", "024", "035", "039", "043", "072", "250", "382"),
		SM2Signature:  sm.DER,
		SM2UserID:     sm.DefaultUserID,
		LateReplyWait: Duration(10 * time.Second),
	}
}

func (c *HASE) check(p *problems) {
	c.checkDirectDebit(p, "hase")
	c.https().check(p)
	p.mustBeSet("hase.merchant_id", c.MerchantID)
	p.mustBeSet("hase.key", string(c.Key))
	if len(c.BankKeys) == 0 {
		p.add("hase.bank_keys", "must name the bank's certificate")
	}
	p.notBelowZero("hase.late_reply_wait", int64(c.LateReplyWait))
}
