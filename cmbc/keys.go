package cmbc

import (
	"path/filepath"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/keys"
)

// WriteKeys generates our SM2 key as broker.key in dir, and its public half,
// for the bank, as broker.pub. It keeps a file that is there.
func WriteKeys(dir string) error {
	return keys.WritePair(keys.SM2, filepath.Join(dir, "broker.key"), filepath.Join(dir, "broker.pub"))
}

// loadCodec returns the codec with its keys, and the certificates that came with them.
func loadCodec(config conf.CMBC) (codec *wire.Codec, certificates []link.Certificate, err error) {
	var loader keys.Loader
	codec = wire.NewCodec(config)
	if password, err := config.KeyPassword.Read(); err != nil {
		loader.Check("cmbc.key_password", err)
	} else {
		codec.Key = loader.SM2("cmbc.key", string(config.Key), password)
	}
	codec.Peers = keys.SM2Publics(&loader, "cmbc.bank_keys", config.BankKeys)
	for _, expiry := range loader.Expiries {
		certificates = append(certificates, link.Certificate(expiry))
	}
	return codec, certificates, loader.Err()
}
