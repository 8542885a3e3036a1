// Package airstar is the connector for Airstar Bank: mandates, deposits and
// withdrawals over HTTPS, each message encrypted with RSA-OAEP and signed.
//
// It is for package daemon, which runs it. Services need only package bus.
//
// What the bank says unasked is only a hint. The connector asks the bank about
// it, and hands core the answer to its own question.
package airstar

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/skew"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/web"
)

// window is half of the sender's connections, which leaves room for queries.
const window = 32

// Traits says what the channel can do.
func Traits(cfg conf.Airstar) link.Traits {
	return link.Traits{
		Channel: bus.Airstar, ClearingCode: wire.ClearingCode, Currencies: []bus.Currency{bus.HKD, bus.USD, bus.CNH},
		Mandate: link.KindMandate, CardMethod: bus.CardBSTAirstar, Refunds: true, Window: window, MaxRef: wire.MaxRef, CheckParty: checkParty,
		RecheckAfter: mandateCodes(cfg),
	}
}

// mandateCodes lists the codes with which an order is refused for a mandate that is no more.
func mandateCodes(cfg conf.Airstar) (codes []string) {
	gone := []bus.Reason{bus.ReasonMandateNotFound, bus.ReasonMandateCancelled, bus.ReasonMandateExpired, bus.ReasonMandateDormant}
	for _, reason := range gone {
		codes = append(codes, string(wire.FamilyTransfer.Code(reason)))
	}
	for code, reason := range cfg.Reasons() {
		if slices.Contains(gone, bus.Reason(reason)) {
			codes = append(codes, code)
		}
	}
	return codes
}

func checkParty(party link.Party) error {
	if party.Name == "" {
		return errors.New("the client has no name, which Airstar needs")
	}
	return wire.CheckParty(party)
}

type connector struct {
	env     link.Env
	added   relay.AddedCodes
	keys    atomic.Pointer[keyring]
	sender  *web.Sender
	wireLog jsonfields.Log
	clock   skew.Gauge

	callbackAddress string
	// seldom keeps a stranger who knocks on the callback port from filling the log.
	seldom rate.Sometimes
}

var (
	_ link.Listener = (*connector)(nil)
	_ link.Puller   = (*connector)(nil)
	_ link.Decliner = (*connector)(nil)
	_ link.Mandater = (*connector)(nil)
	_ link.Rekeyer  = (*connector)(nil)
)

// New loads the keys and touches no network. Its error lists every problem, each under its config key.
func New(cfg conf.Airstar, env link.Env) (link.Connector, error) {
	var files keys.Loader
	env.Log = cmp.Or(env.Log, zap.NewNop())
	c := &connector{
		env: env, wireLog: wire.NewLog(env.Wire), callbackAddress: cfg.CallbackListen, seldom: rate.Sometimes{First: 10, Interval: time.Second},
	}
	options := cfg.LoadSender(&files)
	options.MaxConns = 2 * window
	var err error
	c.sender, err = web.NewSender(options)
	files.Check("airstar.url", err)
	c.keys.Store(loadKeyring(cfg, &files))
	c.added, err = relay.ReadCodes("airstar", cfg.Reasons(), meansNoRefusal)
	if err := errors.Join(files.Err(), err); err != nil {
		return nil, err
	}
	return c, nil
}

// Run has no connection to hold. It watches for a bank that is down to come back.
func (c *connector) Run(ctx context.Context) error {
	c.sender.Watch(ctx, c.ping, c.env.Gateway.Reconnected)
	return nil
}

func (c *connector) State() link.State {
	health, state := c.sender.Health(), c.keys.Load().state
	state.Up, state.Server, state.Problem, state.ClockAheadMillis = health.Up, health.Server, health.Problem, c.clock.Millis()
	return state
}
