package conf

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// CMB configures the link to China Merchants Bank.
type CMB struct {
	Channel

	// BrokerID is the bank's name for us, which every frame carries.
	BrokerID string `toml:"broker_id"`
	// Socket is the way out, to the bank's exit servers.
	Socket

	// EntryListen is where the bank's pushes come in.
	EntryListen string `toml:"entry_listen"`
	// EntrySources are the only addresses that may connect there.
	EntrySources []Network `toml:"entry_sources"`
	// EntryIdle drops a connection there that carries nothing for so long.
	EntryIdle Duration `toml:"entry_idle"`

	// SM2 has every frame signed and encrypted. Without it the keys are not read.
	SM2 bool `toml:"sm2"`
	SM2Keys
	Decryption
}

// Network is an IP address, or a range such as "192.0.2.0/24".
type Network struct {
	netip.Prefix
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *Network) UnmarshalText(text []byte) error {
	s := protocol.Clean(string(text))
	if address, err := netip.ParseAddr(s); err == nil {
		n.Prefix = netip.PrefixFrom(address.Unmap(), address.Unmap().BitLen())
		return nil
	}
	prefix, err := netip.ParsePrefix(s)
	if err != nil {
		return fmt.Errorf(`%.60q is not an IP address or a range such as "192.0.2.0/24"`, text)
	}
	if prefix != prefix.Masked() {
		return fmt.Errorf("%q is ambiguous: write %q for the one address or %q for the range", text, prefix.Addr(), prefix.Masked())
	}
	n.Prefix = prefix
	return nil
}

func defaultCMB() CMB {
	c := CMB{
		Channel: defaultChannel(), Socket: defaultSocket(), SM2Keys: defaultSM2Keys("cmb"),
		EntryListen: "127.0.0.1:9103", EntryIdle: Duration(90 * time.Second),
	}
	c.Hours = windows("business days 08:40-15:55")
	c.BrokerDeposits, c.BrokerWithdrawals, c.BankWithdrawals = true, true, true
	return c
}

func (c *CMB) check(p *problems) {
	p.brokerID("cmb.broker_id", c.BrokerID)
	c.checkSocket(p, "cmb")
	p.listenAddress("cmb.entry_listen", c.EntryListen)
	p.aboveZero("cmb.entry_idle", int64(c.EntryIdle))
	if len(c.EntrySources) == 0 {
		p.add("cmb.entry_sources", "must list the addresses that the bank's pushes come from")
	}
	if !c.SM2 && slices.ContainsFunc(c.EntrySources, func(n Network) bool { return n.Bits() == 0 }) {
		p.add("cmb.entry_sources", "admits every address, and with cmb.sm2 off nothing else proves that a push is the bank's")
	}
	if c.SM2 {
		c.checkKeys(p, "cmb")
	}
}
