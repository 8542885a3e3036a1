package hsbc

import (
	"net/http"
	"strings"
	"unicode"

	"github.com/ProtonMail/go-crypto/openpgp"

	"errors"
	"path/filepath"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/protocol/keys"
)

// WriteKeys generates a PGP key in broker.key.asc and an SSH key in sftp.key,
// with the halves to hand to the bank in broker.pub.asc and sftp.pub. It keeps the files that are there.
func WriteKeys(dir string) error {
	return errors.Join(
		wire.WritePGPKey("bankgate", filepath.Join(dir, "broker.key.asc"), filepath.Join(dir, "broker.pub.asc")),
		wire.WriteSSHKey(filepath.Join(dir, "sftp.key"), filepath.Join(dir, "sftp.pub")),
	)
}

// keyring is what a reload replaces, besides the sender's route.
type keyring struct {
	header http.Header
	// envelope is nil if it is off.
	envelope *wire.Envelope
	reports  reportServer
	state    link.State
}

func loadKeyring(loader *keys.Loader, cfg conf.HSBC) *keyring {
	secret, _ := cfg.ClientSecret.Load(loader, "hsbc.client_secret")
	if strings.ContainsFunc(secret, unicode.IsControl) {
		loader.Check("hsbc.client_secret", errors.New("must be one line"))
	}
	ring := &keyring{header: http.Header{}}
	for name, value := range map[string]string{
		"Content-Type": "application/json", wire.HeaderClientID: cfg.ClientID, wire.HeaderClientSecret: secret,
		wire.HeaderProfileID: cfg.ProfileID, wire.HeaderCountryCode: cfg.CountryCode,
	} {
		ring.header.Set(name, value)
	}
	if cfg.Envelope {
		ring.envelope = loadEnvelope(loader, cfg)
	}
	if cfg.SFTPAddress != "" {
		ring.reports = loadReportServer(loader, cfg)
	}
	ring.state = relay.KeyState(loader)
	return ring
}

func (c *connector) TakeKeys(from link.Connector) {
	next := from.(*connector)
	c.keys.Store(next.keys.Load())
	c.sender.TakeRoute(next.sender)
}

func loadEnvelope(loader *keys.Loader, cfg conf.HSBC) *wire.Envelope {
	var own, second openpgp.EntityList
	if password, ok := cfg.KeyPassword.Load(loader, "hsbc.key_password"); ok {
		own = wire.LoadSecretKeys(loader, "hsbc.key", string(cfg.Key), password)
	}
	if password, ok := cfg.SecondKeyPassword.Load(loader, "hsbc.second_key_password"); ok && cfg.SecondKey != "" {
		second = wire.LoadSecretKeys(loader, "hsbc.second_key", string(cfg.SecondKey), password)
	}
	envelope := new(wire.Envelope)
	envelope.Own, envelope.Others = wire.ChooseOwnKeys(loader, "hsbc.key", string(cfg.Key), own, second...)
	envelope.Peers = wire.LoadPeerKeys(loader, "hsbc.bank_keys", cfg.BankKeys)
	return envelope
}
