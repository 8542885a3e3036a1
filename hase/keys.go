package hase

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"path/filepath"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/sm"
)

const minRSABits = 2048

// WriteKeys generates an SM2 key in broker.p12, with its password in
// broker.password and the certificate to hand to the bank in broker.crt.
// It keeps the files that are there.
func WriteKeys(dir string) error {
	passwordPath := filepath.Join(dir, "broker.password")
	if err := keys.WriteFile(passwordPath, []byte(rand.Text()+"\n")); err != nil {
		return err
	}
	password, err := conf.Secret("file:" + passwordPath).Read()
	if err != nil {
		return err
	}
	return keys.WriteP12(keys.SM2, "bankgate", filepath.Join(dir, "broker.p12"), password, filepath.Join(dir, "broker.crt"))
}

// keyring is what a reload replaces, besides the sender's route.
type keyring struct {
	wire.Keys
	state link.State
}

func (c *connector) TakeKeys(from link.Connector) {
	next := from.(*connector)
	c.keys.Store(next.keys.Load())
	c.sender.TakeRoute(next.sender)
}

func loadKeys(loader *keys.Loader, cfg conf.HASE) wire.Keys {
	loaded := wire.Keys{SM2: sm.Settings{Signature: cfg.SM2Signature, UserID: cfg.SM2UserID}}
	if password, ok := cfg.KeyPassword.Load(loader, "hase.key_password"); ok {
		if loaded.Own = loader.Private("hase.key", string(cfg.Key), password); loaded.Own != nil {
			loader.Check("hase.key", checkKind(cfg.Key, loaded.Own.Public()))
		}
	}
	loaded.Peers = keys.Publics(loader, "hase.bank_keys", cfg.BankKeys, func(path string, key crypto.PublicKey) bool {
		err := checkKind(conf.Path(path), key)
		loader.Check("hase.bank_keys", err)
		return err == nil
	})
	return loaded
}

func checkKind(path conf.Path, key crypto.PublicKey) error {
	if rsaKey, isRSA := key.(*rsa.PublicKey); keys.KindOf(key) == keys.SM2 || isRSA && rsaKey.N.BitLen() >= minRSABits {
		return nil
	}
	return fmt.Errorf("%s: the key must be SM2, or RSA of at least %d bits", path, minRSABits)
}
