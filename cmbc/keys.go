package cmbc

import (
	"net/url"
	"path/filepath"
	"reflect"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/keys"
)

// WriteKeys generates our SM2 key as broker.key in dir, and its public half,
// for the bank, as broker.pub. It keeps a file that is there.
func WriteKeys(dir string) error {
	return keys.WritePair(keys.SM2, filepath.Join(dir, "broker.key"), filepath.Join(dir, "broker.pub"))
}

// keyring is what a reload replaces.
type keyring struct {
	codec *wire.Codec
	proxy *url.URL
	state link.State
}

func loadKeyring(loader *keys.Loader, config conf.CMBC, wireLog *zap.Logger) *keyring {
	codec := loadCodec(loader, config)
	codec.Log = wireLog
	return &keyring{codec: codec, proxy: config.Proxy.LoadProxy(loader, "cmbc.proxy"), state: relay.KeyState(loader)}
}

func loadCodec(loader *keys.Loader, config conf.CMBC) *wire.Codec {
	codec := wire.NewCodec(config)
	if password, ok := config.KeyPassword.Load(loader, "cmbc.key_password"); ok {
		codec.Key = loader.SM2("cmbc.key", string(config.Key), password)
	}
	codec.Peers = keys.SM2Publics(loader, "cmbc.bank_keys", config.BankKeys)
	return codec
}

// TakeKeys signs on again only if the keys or the proxy have changed, since a bank may take a new connection amiss.
func (c *connector) TakeKeys(from link.Connector) {
	next := from.(*connector).keys.Load()
	old := c.keys.Swap(next)
	if !keys.SameSM2(old.codec.Key, next.codec.Key, old.codec.Peers, next.codec.Peers) || !reflect.DeepEqual(old.proxy, next.proxy) {
		c.link.Renew()
	}
}
