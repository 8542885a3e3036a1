// Package cmb is the connector for China Merchants Bank's bank-securities
// transfers. Orders go out on a persistent connection to the bank's exit
// server, primary or backup, and the bank's pushes come in at our entry server.
//
// It is for package daemon, which runs it. Services need only package bus.
package cmb

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/skew"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/socket"
)

// window leaves most of the link's calls free for queries.
const window = socket.MaxCalls / 4

// Traits says what the channel can do.
func Traits(conf.CMB) link.Traits {
	return link.Traits{
		Channel: bus.CMB, ClearingCode: wire.ClearingCode, Currencies: []bus.Currency{bus.HKD, bus.USD},
		Mandate: link.KindAgreement, CardMethod: bus.CardBSTCMB, ChineseName: true,
		Window: window, MaxRef: wire.MaxRef, CheckParty: wire.CheckParty,
	}
}

type connector struct {
	config  conf.CMB
	gateway link.Gateway
	log     *zap.Logger
	added   relay.AddedCodes
	keys    atomic.Pointer[keyring]
	exit    *socket.Link[*session]
	clock   skew.Gauge
}

var _ interface {
	link.Connector
	link.Listener
	link.Puller
	link.Decliner
	link.Rekeyer
} = (*connector)(nil)

// New returns the connector. It loads the keys and touches no network; its
// error joins every problem, each starting with its config key.
func New(config conf.CMB, env link.Env) (link.Connector, error) {
	var loader keys.Loader
	loader.Check("cmb.broker_id", wire.CheckBrokerID(config.BrokerID))
	c := &connector{config: config, gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop())}
	c.keys.Store(loadKeyring(&loader, config, env.Wire))
	var codesErr error
	c.added, codesErr = relay.ReadCodes("cmb", config.Reasons(), func(code string) bool { return wire.Code(code).Listed() })
	if err := errors.Join(loader.Err(), codesErr); err != nil {
		return nil, err
	}
	c.exit = socket.NewLink(socket.Config[*session]{
		Servers: config.Servers, Framing: wire.Framing(), ReplyTimeout: config.ReplyTimeout.Std(),
		HeartbeatInterval: config.HeartbeatInterval.Std(), ReconnectMax: config.ReconnectMax.Std(),
		SignOn: c.signOn, Heartbeat: c.heartbeat, Push: c.answerHeartbeat, Late: c.lateReply,
		Proxy: func() *url.URL { return c.keys.Load().proxy },
		Up:    func() { c.gateway.Reconnected() },
		Log:   c.log,
	})
	return c, nil
}

func (c *connector) Run(ctx context.Context) error {
	c.exit.Run(ctx)
	return nil
}

func (c *connector) Probe(ctx context.Context) error { return c.exit.Probe(ctx) }

func (c *connector) State() link.State {
	exit, state := c.exit.State(), c.keys.Load().state
	state.Up, state.Server, state.Failovers, state.Problem = exit.Up, exit.Server, exit.Failovers, exit.Problem
	state.ClockAheadMillis = c.clock.Millis()
	return state
}
