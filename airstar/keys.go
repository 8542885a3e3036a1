package airstar

import (
	"errors"
	"path/filepath"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/keys"
)

// WriteKeys generates the broker's keys in dir, keeping any that exist:
// broker.key, and callback.key with a certificate for loopback. The bank needs
// broker.pub and callback-ca.crt.
func WriteKeys(dir string) error {
	in := func(name string) string { return filepath.Join(dir, name) }
	return errors.Join(
		keys.WritePair(keys.RSA, in("broker.key"), in("broker.pub")),
		keys.WriteTLS(in("callback.crt"), in("callback.key"), in("callback-ca.crt")),
	)
}

// loadCodec returns a codec that is usable only if files has no problems.
func loadCodec(cfg conf.Airstar, files *keys.Loader) *wire.Codec {
	codec := wire.NewCodec(cfg)
	if password, err := cfg.KeyPassword.Read(); err != nil {
		files.Check("airstar.key_password", err)
	} else {
		codec.Key = files.RSA("airstar.key", string(cfg.Key), password)
	}
	codec.Peers = keys.RSAPublics(files, "airstar.bank_keys", cfg.BankKeys)
	for _, key := range codec.Peers {
		if err := codec.OAEP.Check(key); err != nil {
			files.Check("airstar.block_bytes", err)
			break
		}
	}
	return codec
}
