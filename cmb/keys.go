package cmb

import (
	"path/filepath"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/keys"
)

// WriteKeys generates our SM2 key as broker.key in dir, and its public half,
// for the bank, as broker.pub. It keeps a file that is there.
func WriteKeys(dir string) error {
	return keys.WritePair(keys.SM2, filepath.Join(dir, "broker.key"), filepath.Join(dir, "broker.pub"))
}

// loadKeys gives the codec its keys, and returns the certificates that came with them.
func loadKeys(config conf.CMB, codec *wire.Codec) ([]link.Certificate, error) {
	var loader keys.Loader
	if password, err := config.KeyPassword.Read(); err != nil {
		loader.Check("cmb.key_password", err)
	} else {
		codec.Key = loader.SM2("cmb.key", string(config.Key), password)
	}
	codec.Peers = keys.SM2Publics(&loader, "cmb.bank_keys", config.BankKeys)
	var certificates []link.Certificate
	for _, expiry := range loader.Expiries {
		certificates = append(certificates, link.Certificate(expiry))
	}
	return certificates, loader.Err()
}
