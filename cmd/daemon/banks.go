package daemon

import (
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/airstar"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb"
	"github.com/bankgate/bankgate/cmbc"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hase"
	"github.com/bankgate/bankgate/hsbc"
	"github.com/bankgate/bankgate/protocol"
)

// banks is the one place that names the connectors. Where two serve one card, the earlier is preferred.
func banks(cfg *conf.Config) []bank {
	return []bank{
		wire(bus.CMB, cfg.CMB, cmb.Traits, cmb.New, cmb.WriteKeys, cmb.Decode),
		wire(bus.CMBC, cfg.CMBC, cmbc.Traits, cmbc.New, cmbc.WriteKeys, cmbc.Decode),
		wire(bus.Airstar, cfg.Airstar, airstar.Traits, airstar.New, airstar.WriteKeys, airstar.Decode),
		wire(bus.HSBC, cfg.HSBC, hsbc.Traits, hsbc.New, hsbc.WriteKeys, hsbc.Decode),
		wire(bus.HASE, cfg.HASE, hase.Traits, hase.New, hase.WriteKeys, hase.Decode),
	}
}

// bank is a connector's package, bound to its section of the config.
type bank struct {
	channel   bus.Channel
	traits    func() link.Traits
	connector func(link.Env) (link.Connector, error)
	writeKeys func(dir string) error
	decode    func(captured []byte) (protocol.Report, error)
}

func wire[Section any](
	channel bus.Channel, section Section,
	traits func(Section) link.Traits,
	connector func(Section, link.Env) (link.Connector, error),
	writeKeys func(dir string) error,
	decode func(Section, []byte) (protocol.Report, error),
) bank {
	return bank{
		channel:   channel,
		traits:    func() link.Traits { return traits(section) },
		connector: func(env link.Env) (link.Connector, error) { return connector(section, env) },
		writeKeys: writeKeys,
		decode:    func(captured []byte) (protocol.Report, error) { return decode(section, captured) },
	}
}

func enabledBanks(cfg *conf.Config) []bank {
	return slices.DeleteFunc(banks(cfg), func(b bank) bool { return !cfg.Channels()[string(b.channel)].Enabled })
}

func findBank(cfg *conf.Config, channel bus.Channel) (bank, error) {
	for _, b := range banks(cfg) {
		if b.channel == channel {
			return b, nil
		}
	}
	return bank{}, fmt.Errorf("there is no channel %.20q", channel)
}

// Traits says what a channel can do under a config.
func Traits(cfg *conf.Config, channel bus.Channel) (link.Traits, error) {
	b, err := findBank(cfg, channel)
	if err != nil {
		return link.Traits{}, err
	}
	return b.traits(), nil
}

// Decode takes apart a message captured on a bank's wire, with the keys and settings of the config.
func Decode(cfg *conf.Config, channel bus.Channel, captured []byte) (protocol.Report, error) {
	b, err := findBank(cfg, channel)
	if err != nil {
		return protocol.Report{}, err
	}
	return b.decode(captured)
}

// WriteKeys generates the broker's own keys for a bank in dir, with the public
// halves to hand to the bank. It keeps every file that is there.
func WriteKeys(channel bus.Channel, dir string) error {
	b, err := findBank(conf.Default(), channel)
	if err != nil {
		return err
	}
	return b.writeKeys(dir)
}
