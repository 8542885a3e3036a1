// Package hsbc connects to HSBC for direct-debit mandates and deposits: JSON in
// a PGP envelope over HTTPS, at a limited rate, and mandate reports over SFTP.
//
// It is for package daemon, which runs it. Services need only package bus.
package hsbc

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/web"
)

const (
	maxWindow = 64
	// maxConns leaves as many connections for other calls as a full window takes.
	maxConns = 2 * maxWindow
)

var mandateStatuses = wire.MandateStatuses()

// readCodes returns the bank's codes, with those that the config adds.
func readCodes(cfg conf.HSBC) (edda.Codes, error) {
	own := []string{wire.NoSuchItem, wire.RejectedRequest, wire.Accepted, wire.Refused, wire.Settled, wire.Received, wire.InProgress}
	reserved := func(code string) bool { return slices.Contains(own, lenient.Code(code, own...)) }
	added, err := relay.ReadCodes("hsbc", cfg.Reasons(), reserved)
	return wire.Codes().With(added), err
}

// Traits says what the channel can do.
func Traits(cfg conf.HSBC) link.Traits {
	codes, _ := readCodes(cfg) // New reports what is wrong with them.
	// Polls take a quarter of the tokens, and slow replies hold some back.
	window := int(time.Duration(cfg.Rate) * cfg.SendWithin.Std() / time.Second / 2)
	return link.Traits{
		Channel:       bus.HSBC,
		ClearingCode:  wire.ClearingCode,
		Currencies:    []bus.Currency{bus.HKD},
		Mandate:       link.KindDirectDebit,
		CardMethod:    bus.CardEDDAHSBC,
		EarlyDeposits: true,
		RecheckAfter:  codes.Gone(),
		Window:        min(max(window, 1), maxWindow),
		MaxRef:        wire.MaxRef,
		CheckParty:    edda.CheckParty,
	}
}

type connector struct {
	cfg      conf.HSBC
	creditor wire.Account
	codes    edda.Codes
	keys     atomic.Pointer[keyring]
	wireLog  jsonfields.Log
	bucket   *bucket
	sender   *web.Sender
	// reports is nil if there is no SFTP server.
	reports *reports
	// unproven is what a probe that passed could not show.
	unproven atomic.Pointer[string]
}

var _ interface {
	link.Mandater
	link.OTPConfirmer
	link.Puller
	link.Rekeyer
} = (*connector)(nil)

// New loads the keys and touches no network. Its error lists every problem, each under its config key.
func New(cfg conf.HSBC, env link.Env) (link.Connector, error) {
	var loader keys.Loader
	c := &connector{
		cfg: cfg, creditor: wire.NewAccount(wire.ClearingCode, protocol.Compact(cfg.CreditorAccount)),
		bucket: newBucket(cfg.Rate), wireLog: wire.NewLog(env.Wire),
	}
	options := cfg.LoadSender(&loader)
	options.MaxConns, options.Gate = maxConns, c.bucket.admit
	var err error
	c.sender, err = web.NewSender(options)
	loader.Check("hsbc.url", err)
	c.keys.Store(loadKeyring(&loader, cfg))
	c.codes, err = readCodes(cfg)
	if err := errors.Join(loader.Err(), err); err != nil {
		return nil, err
	}
	if cfg.SFTPAddress != "" {
		c.reports = &reports{dir: cfg.SFTPDir, codes: c.codes, gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop())}
	}
	return c, nil
}

func (c *connector) Run(ctx context.Context) error {
	var watching sync.WaitGroup
	watching.Go(func() { c.sender.Watch(ctx, c.knock, nil) })
	c.bucket.run(ctx)
	watching.Wait()
	return nil
}

func (c *connector) State() link.State {
	health, state := c.sender.Health(), c.keys.Load().state
	state.Up, state.Server, state.Problem, state.ClockAheadMillis = health.Up, health.Server, health.Problem, c.sender.ClockAheadMillis()
	if unproven := c.unproven.Load(); unproven != nil && state.Problem == "" {
		state.Problem = *unproven
	}
	return state
}
