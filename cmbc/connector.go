// Package cmbc is the connector for China Minsheng Bank's bank-securities
// transfers. One persistent connection, to the primary server or a backup,
// carries our calls and the bank's pushes as signed and encrypted XML.
//
// It is for package daemon, which runs it. Services need only package bus.
package cmbc

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/skew"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/socket"
)

// window keeps the signatures that an order can wait behind to a small part of a second.
const window = 256

// Traits says what the channel can do.
func Traits(conf.CMBC) link.Traits {
	return link.Traits{
		Channel: bus.CMBC, ClearingCode: wire.ClearingCode, Currencies: []bus.Currency{bus.HKD, bus.USD},
		Mandate: link.KindAgreement, CardMethod: bus.CardBSTCMBC, Window: window, MaxRef: wire.MaxRef, CheckParty: wire.CheckParty,
	}
}

type connector struct {
	config  conf.CMBC
	gateway link.Gateway
	log     *zap.Logger
	added   relay.AddedCodes
	keys    atomic.Pointer[keyring]
	link    *socket.Link[session]
	clock   skew.Gauge
	// seldom keeps a flood of bad pushes from filling the log.
	seldom rate.Sometimes
}

var _ interface {
	link.Connector
	link.Puller
	link.Decliner
	link.Rekeyer
} = (*connector)(nil)

// New returns the connector. It loads the keys and touches no network; its
// error joins every problem, each starting with its config key.
func New(config conf.CMBC, env link.Env) (link.Connector, error) {
	var loader keys.Loader
	c := &connector{config: config, gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop()), seldom: rate.Sometimes{First: 10, Interval: time.Second}}
	c.keys.Store(loadKeyring(&loader, config, env.Wire))
	var codesErr error
	c.added, codesErr = relay.ReadCodes("cmbc", config.Reasons(), func(code string) bool { return wire.Code(code).Listed() })
	if err := errors.Join(loader.Err(), codesErr); err != nil {
		return nil, err
	}
	c.link = socket.NewLink(socket.Config[session]{
		Servers: config.Servers, Framing: wire.Framing(), ReplyTimeout: config.ReplyTimeout.Std(),
		HeartbeatInterval: config.HeartbeatInterval.Std(), ReconnectMax: config.ReconnectMax.Std(),
		SignOn: c.signOn, Heartbeat: c.heartbeat, Push: c.push, Late: c.lateReply,
		Proxy: func() *url.URL { return c.keys.Load().proxy },
		Up:    func() { c.gateway.Reconnected() },
		Log:   c.log,
	})
	return c, nil
}

func (c *connector) Run(ctx context.Context) error {
	c.link.Run(ctx)
	return nil
}

func (c *connector) Probe(ctx context.Context) error { return c.link.Probe(ctx) }

func (c *connector) State() link.State {
	line, state := c.link.State(), c.keys.Load().state
	state.Up, state.Server, state.Failovers, state.Problem = line.Up, line.Server, line.Failovers, line.Problem
	state.ClockAheadMillis = c.clock.Millis()
	return state
}
