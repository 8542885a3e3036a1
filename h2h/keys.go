package h2h

import (
	"errors"
	"path/filepath"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/pgp"
	"github.com/bankgate/bankgate/internal/sftplink"
	"github.com/bankgate/bankgate/protocol/keys"
)

// WriteKeys generates a PGP key in broker.key.asc and an SSH key in sftp.key,
// with the halves to hand to the bank in broker.pub.asc and sftp.pub. It keeps the files that are there.
func WriteKeys(dir string) error {
	return errors.Join(
		pgp.WriteKey("bankgate", filepath.Join(dir, "broker.key.asc"), filepath.Join(dir, "broker.pub.asc")),
		sftplink.WriteKey(filepath.Join(dir, "sftp.key"), filepath.Join(dir, "sftp.pub")),
	)
}

// keyring is what a reload replaces.
type keyring struct {
	pgp    *pgp.Keys
	server sftplink.Server
	state  link.State
}

func loadKeyring(loader *keys.Loader, section string, cfg conf.H2H) *keyring {
	key := pgp.Secret{Path: string(cfg.Key), Password: cfg.KeyPassword.Load}
	second := pgp.Secret{Path: string(cfg.SecondKey), Password: cfg.SecondKeyPassword.Load}
	login := sftplink.Login{
		Address: cfg.SFTPAddress, User: cfg.SFTPUser, Key: string(cfg.SFTPKey), Password: cfg.SFTPKeyPassword.Load,
		Proxy: cfg.Proxy.LoadProxy(loader, section+".proxy"),
	}
	ring := &keyring{pgp: pgp.Load(loader, section, key, second, cfg.BankKeys), server: sftplink.Load(loader, section, login, cfg.SFTPHostKeys)}
	ring.state = relay.KeyState(loader)
	return ring
}

func (c *connector) TakeKeys(from link.Filer) {
	if next, ok := from.(*connector); ok {
		c.keys.Store(next.keys.Load())
	}
}
