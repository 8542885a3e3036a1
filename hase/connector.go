// Package hase connects to Hang Seng Bank for direct-debit mandates and
// deposits: signed JSON over HTTPS, one request at a time.
//
// It is for package daemon, which runs it. Services need only package bus.
package hase

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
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

var codes, mandateStatuses = wire.Codes(), wire.MandateStatuses()

// Traits says what the channel can do.
func Traits(cfg conf.HASE) link.Traits {
	return link.Traits{
		Channel:      bus.HASE,
		ClearingCode: wire.ClearingCode,
		Currencies:   []bus.Currency{bus.HKD},
		Mandate:      link.KindDirectDebit,
		CardMethod:   bus.CardEDDAHASE,
		RecheckAfter: append(codes.For(bus.ReasonInsufficientFunds), codes.Gone()...),
		Window:       min(max(int(cfg.SendWithin.Std()/timePerOrder), 1), maxWindow),
		CheckParty:   edda.CheckParty,
	}
}

type connector struct {
	cfg          conf.HASE
	gateway      link.Gateway
	log          *zap.Logger
	wireLog      jsonfields.Log
	keys         wire.Keys
	certificates []link.Certificate
	sender       *web.Sender
	line         *turns.Queue[*exchange]
}

var _ link.Mandater = (*connector)(nil)

// New loads the keys and touches no network. Its error lists every problem, each under its config key.
func New(cfg conf.HASE, env link.Env) (link.Connector, error) {
	var loader keys.Loader
	c := &connector{
		cfg: cfg, gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop()), keys: loadKeys(&loader, cfg), line: turns.New[*exchange](),
		wireLog: jsonfields.Log{
			Logger: env.Wire, Accounts: []string{"account"},
			Plain: []string{
				"operation", "merchantId", "messageId", "sentAt", "ref", "mandateId", "bankCode", "idType", "currency", "amount", "expiresAt",
				"limit", "period", "expiryDate", "date", "cursor", "next", "result", "code", "subCode", "status", "receivedAt",
			},
		},
	}
	var err error
	c.sender, err = web.NewSender(web.Options{
		URL: cfg.URL, CA: loader.CA("hase.ca", string(cfg.CA)), MaxConns: 1,
		ReplyTimeout: (cfg.ReplyTimeout + cfg.LateReplyWait).Std(),
	})
	if loader.Check("hase.url", err); loader.Err() != nil {
		return nil, loader.Err()
	}
	for _, expiry := range loader.Expiries {
		c.certificates = append(c.certificates, link.Certificate(expiry))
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
	health := c.sender.Health()
	return link.State{Up: health.Up, Server: health.Server, Problem: health.Problem, Certificates: c.certificates}
}
