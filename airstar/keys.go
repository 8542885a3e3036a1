package airstar

import (
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"path/filepath"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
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

// keyring is what a reload replaces, besides the sender's route.
type keyring struct {
	codec            *wire.Codec
	callbackCert     []tls.Certificate
	callbackClientCA *x509.CertPool
	state            link.State
}

func loadKeyring(cfg conf.Airstar, files *keys.Loader) *keyring {
	if cfg.CallbackCert == "" && cfg.CallbackKey == "" {
		files.Check("airstar.callback_cert", errors.New("must be set: callbacks come over TLS"))
	}
	ring := &keyring{
		codec:            loadCodec(cfg, files),
		callbackCert:     files.TLS("airstar.callback_cert", string(cfg.CallbackCert), "airstar.callback_key", string(cfg.CallbackKey)),
		callbackClientCA: files.CA("airstar.callback_client_ca", string(cfg.CallbackClientCA)),
	}
	ring.state = relay.KeyState(files)
	return ring
}

func (c *connector) TakeKeys(from link.Connector) {
	next := from.(*connector)
	c.keys.Store(next.keys.Load())
	c.sender.TakeRoute(next.sender)
}

func (c *connector) callbackTLS() ([]tls.Certificate, *x509.CertPool) {
	ring := c.keys.Load()
	return ring.callbackCert, ring.callbackClientCA
}

// loadCodec returns a codec that is usable only if files has no problems.
func loadCodec(cfg conf.Airstar, files *keys.Loader) *wire.Codec {
	codec := wire.NewCodec(cfg)
	if password, ok := cfg.KeyPassword.Load(files, "airstar.key_password"); ok {
		codec.Key = files.RSA("airstar.key", string(cfg.Key), password)
	}
	if password, ok := cfg.SecondKeyPassword.Load(files, "airstar.second_key_password"); ok {
		codec.SecondKey = keys.Second[*rsa.PrivateKey](files, keys.RSA, "airstar.second_key", string(cfg.SecondKey), password)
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
