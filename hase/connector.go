// Package hase connects to Hang Seng Bank for direct-debit mandates and
// deposits: signed JSON over HTTPS, one request at a time.
//
// It is for package daemon, which runs it. Services need only package bus.
package hase

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/turns"
	"github.com/bankgate/bankgate/protocol/web"
)

const (
	// timePerOrder is what the window allows for each order, with its share of polls.
	timePerOrder = 250 * time.Millisecond
	maxWindow    = 16
)

var mandateStatuses = wire.MandateStatuses()

// readCodes returns the bank's codes, with those that the config adds.
func readCodes(cfg conf.HASE) (edda.Codes, error) {
	// A debit's statuses are single letters, and no code is.
	added, err := relay.ReadCodes("hase", cfg.Reasons(), func(code string) bool { return len(code) == 1 || code == string(wire.Accepted) })
	return wire.Codes().With(added), err
}

// Traits says what the channel can do.
func Traits(cfg conf.HASE) link.Traits {
	codes, _ := readCodes(cfg) // New reports what is wrong with them.
	return link.Traits{
		Channel:      bus.HASE,
		ClearingCode: wire.ClearingCode,
		Currencies:   []bus.Currency{bus.HKD},
		Mandate:      link.KindDirectDebit,
		CardMethod:   bus.CardEDDAHASE,
		RecheckAfter: append(codes.For(bus.ReasonInsufficientFunds), codes.Gone()...),
		Window:       min(max(int(cfg.SendWithin.Std()/timePerOrder), 1), maxWindow),
		MaxRef:       wire.MaxRef,
		CheckParty:   edda.CheckParty,
	}
}

type connector struct {
	cfg     conf.HASE
	gateway link.Gateway
	log     *zap.Logger
	wireLog jsonfields.Log
	codes   edda.Codes
	keys    atomic.Pointer[keyring]
	sender  *web.Sender
	line    *turns.Queue[*exchange]
}

var _ interface {
	link.Mandater
	link.Rekeyer
} = (*connector)(nil)

// New loads the keys and touches no network. Its error lists every problem, each under its config key.
func New(cfg conf.HASE, env link.Env) (link.Connector, error) {
	var loader keys.Loader
	c := &connector{
		cfg: cfg, gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop()), wireLog: wire.NewLog(env.Wire), line: turns.New[*exchange](),
	}
	options := cfg.LoadSender(&loader)
	options.MaxConns, options.ReplyTimeout = 1, (cfg.ReplyTimeout + cfg.LateReplyWait).Std()
	var err error
	c.sender, err = web.NewSender(options)
	loader.Check("hase.url", err)
	signing := loadKeys(&loader, cfg)
	c.keys.Store(&keyring{Keys: signing, state: relay.KeyState(&loader)})
	c.codes, err = readCodes(cfg)
	if err := errors.Join(loader.Err(), err); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *connector) Run(ctx context.Context) error {
	var watching sync.WaitGroup
	watching.Go(func() { c.sender.Watch(ctx, c.echo, nil) })
	c.serve(ctx)
	watching.Wait()
	c.sender.CloseIdle()
	return nil
}

func (c *connector) Probe(ctx context.Context) error { return edda.AwaitLink(ctx, c.echo) }

func (c *connector) echo(ctx context.Context) error {
	_, err := c.ask(ctx, wire.Echo, wire.Request{})
	return err
}

// ask makes a routine call that is safe to repeat, and takes a refusal of it for an error.
func (c *connector) ask(ctx context.Context, operation wire.Operation, request wire.Request) (wire.Reply, error) {
	reply, err := c.call(ctx, operation, request, manner{class: turns.Routine, repeatable: true})
	if err == nil && reply.Result != wire.Accepted {
		err = fmt.Errorf("the bank refused %s with the code %.32q", operation, reply.Code)
	}
	return reply, err
}

func (c *connector) State() link.State {
	health, state := c.sender.Health(), c.keys.Load().state
	state.Up, state.Server, state.Problem, state.ClockAheadMillis = health.Up, health.Server, health.Problem, c.sender.ClockAheadMillis()
	return state
}
