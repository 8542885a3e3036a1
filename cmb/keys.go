package cmb

import (
	"net/url"
	"reflect"

	"github.com/emmansun/gmsm/sm2"
	"go.uber.org/zap"

	"path/filepath"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmb/wire"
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

func loadKeyring(loader *keys.Loader, config conf.CMB, wireLog *zap.Logger) *keyring {
	codec := newCodec(config)
	if codec.Log = wireLog; config.SM2 {
		loadKeys(loader, config, codec)
	}
	return &keyring{codec: codec, proxy: config.Proxy.LoadProxy(loader, "cmb.proxy"), state: relay.KeyState(loader)}
}

func newCodec(config conf.CMB) *wire.Codec {
	return &wire.Codec{BrokerID: config.BrokerID, MaxClockSkew: config.MaxClockSkew.Std(), SM2: config.SM2, Settings: config.Settings}
}

func loadKeys(loader *keys.Loader, config conf.CMB, codec *wire.Codec) {
	if password, ok := config.KeyPassword.Load(loader, "cmb.key_password"); ok {
		codec.Key = loader.SM2("cmb.key", string(config.Key), password)
	}
	if password, ok := config.SecondKeyPassword.Load(loader, "cmb.second_key_password"); ok {
		codec.SecondKey = keys.Second[*sm2.PrivateKey](loader, keys.SM2, "cmb.second_key", string(config.SecondKey), password)
	}
	codec.Peers = keys.SM2Publics(loader, "cmb.bank_keys", config.BankKeys)
}

// TakeKeys signs on again only if the keys or the proxy have changed, since a bank may take a new connection amiss.
func (c *connector) TakeKeys(from link.Connector) {
	next := from.(*connector).keys.Load()
	old := c.keys.Swap(next)
	sameKeys := keys.SameSM2(old.codec.Key, next.codec.Key, old.codec.Peers, next.codec.Peers)
	sameSecond := keys.SameSM2(old.codec.SecondKey, next.codec.SecondKey, nil, nil)
	if !sameKeys || !sameSecond || !reflect.DeepEqual(old.proxy, next.proxy) {
		c.exit.Renew()
	}
}
