package conf

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/protocol/sm"
)

// Socket holds the settings of a persistent TCP link to a bank. A bank's section embeds it.
type Socket struct {
	// Servers are the bank's servers, the primary first.
	Servers []string `toml:"servers"`
	// HeartbeatInterval is how long the bank may be quiet before it is asked for a sign of life.
	HeartbeatInterval Duration `toml:"heartbeat_interval"`
	// ReconnectMax caps the wait between reconnects, and is how often the primary is tried from a backup.
	ReconnectMax Duration `toml:"reconnect_max"`
	// MaxClockSkew is how far a message's time may be from our clock.
	MaxClockSkew Duration `toml:"max_clock_skew"`
}

func defaultSocket() Socket {
	return Socket{HeartbeatInterval: Duration(10 * time.Second), ReconnectMax: Duration(5 * time.Second), MaxClockSkew: Duration(5 * time.Minute)}
}

func (s *Socket) checkSocket(p *problems, section string) {
	if len(s.Servers) == 0 {
		p.add(section+".servers", "must name at least one server")
	}
	for i, server := range s.Servers {
		if p.listenAddress(section+".servers", server) && slices.Index(s.Servers, server) < i {
			p.add(section+".servers", "%q is listed twice", server)
		}
	}
	p.aboveZero(section+".heartbeat_interval", int64(s.HeartbeatInterval))
	p.aboveZero(section+".reconnect_max", int64(s.ReconnectMax))
	p.aboveZero(section+".max_clock_skew", int64(s.MaxClockSkew))
}

// SM2Keys holds the keys and conventions of a link under SM2. A bank's section embeds it.
type SM2Keys struct {
	sm.Settings
	Key         Path   `toml:"key" reload:"yes"`
	KeyPassword Secret `toml:"key_password" reload:"yes"`
	// BankKeys are the bank's public keys. Any of them may sign, and what we send is encrypted for the one that did.
	BankKeys []Path `toml:"bank_keys" reload:"yes"`
}

func defaultSM2Keys(section Path) SM2Keys {
	return SM2Keys{Settings: sm.DefaultSettings(), Key: "keys/" + section + "/broker.key", BankKeys: []Path{"keys/" + section + "/bank.pub"}}
}

func (k *SM2Keys) checkKeys(p *problems, section string) {
	p.mustBeSet(section+".key", string(k.Key))
	if len(k.BankKeys) == 0 {
		p.add(section+".bank_keys", "must name at least one public key")
	}
}
