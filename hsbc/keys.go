package hsbc

import (
	"net/http"
	"strings"
	"unicode"

	"errors"
	"path/filepath"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/pgp"
	"github.com/bankgate/bankgate/internal/sftplink"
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
	reports  sftplink.Server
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
	key := pgp.Secret{Path: string(cfg.Key), Password: cfg.KeyPassword.Load}
	second := pgp.Secret{Path: string(cfg.SecondKey), Password: cfg.SecondKeyPassword.Load}
	return (*wire.Envelope)(pgp.Load(loader, "hsbc", key, second, cfg.BankKeys))
}

func loadReportServer(loader *keys.Loader, cfg conf.HSBC) sftplink.Server {
	login := sftplink.Login{Address: cfg.SFTPAddress, User: cfg.SFTPUser, Key: string(cfg.SFTPKey), Password: cfg.SFTPKeyPassword.Load}
	if login.Proxy = cfg.SFTPProxy.LoadProxy(loader, "hsbc.sftp_proxy"); cfg.SFTPProxy == "" {
		login.Proxy = cfg.Proxy.LoadProxy(new(keys.Loader), "hsbc.proxy") // The sender reports what is wrong with it.
	}
	return sftplink.Load(loader, "hsbc", login, cfg.SFTPHostKeys)
}
