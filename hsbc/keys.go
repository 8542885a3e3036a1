package hsbc

import (
	"errors"
	"path/filepath"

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

// loadEnvelope returns nil if the envelope is off.
func loadEnvelope(loader *keys.Loader, cfg conf.HSBC) *wire.Envelope {
	if !cfg.Envelope {
		return nil
	}
	envelope := new(wire.Envelope)
	password, err := cfg.KeyPassword.Read()
	if loader.Check("hsbc.key_password", err); err == nil {
		envelope.Own = wire.LoadOwnKey(loader, "hsbc.key", string(cfg.Key), password)
	}
	envelope.Peers = wire.LoadPeerKeys(loader, "hsbc.bank_keys", cfg.BankKeys)
	return envelope
}
