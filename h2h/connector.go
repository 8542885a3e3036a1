// Package h2h connects to a paying bank, host to host: it uploads ISO 20022 payment
// files over SFTP, signed and encrypted with PGP, and hands core the files that come back.
//
// It is for package daemon, which runs it. Services need only package bus.
package h2h

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/sftplink"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/keys"
)

type connector struct {
	name    bus.Link
	cfg     conf.H2H
	gateway link.Gateway
	log     *zap.Logger
	// wireLog names each file, and shows nothing of its content.
	wireLog *zap.Logger
	keys    atomic.Pointer[keyring]
	spool   spool

	// pulling admits one pull at a time, and guards unopened.
	pulling chan struct{}
	// unopened counts, for each version of a file, the pulls that have failed to open it.
	unopened map[string]int
	// problem is why the last visit failed, or nil.
	problem atomic.Pointer[string]
}

// New loads a link's keys and touches no network. Its error lists every problem, each under its config key.
func New(name bus.Link, cfg conf.H2H, env link.Env) (link.Filer, error) {
	c := &connector{
		name: name, cfg: cfg, gateway: env.Gateway, log: cmp.Or(env.Log, zap.NewNop()), wireLog: cmp.Or(env.Wire, zap.NewNop()),
		spool: spool(filepath.Join(string(cfg.Spool), string(name))), pulling: make(chan struct{}, 1), unopened: map[string]int{},
	}
	var loader keys.Loader
	c.keys.Store(loadKeyring(&loader, "h2h."+string(name), cfg))
	if err := loader.Err(); err != nil {
		return nil, err
	}
	return c, nil
}

// Run holds no connection: each upload and each pull makes its own.
func (c *connector) Run(ctx context.Context) error {
	c.gateway.Reconnected()
	<-ctx.Done()
	return nil
}

// Probe signs on and lists both folders. Only a file could show that the bank has our PGP key.
func (c *connector) Probe(ctx context.Context) error {
	return c.visit(ctx, c.keys.Load(), func(s *sftplink.Session) error {
		if _, err := s.List(c.cfg.DownloadDir); err != nil {
			return fmt.Errorf("download_dir: %w", err)
		}
		_, err := c.waiting(s)
		return err
	})
}

func (c *connector) State() link.State {
	state := c.keys.Load().state
	state.Up, state.Server = true, c.cfg.SFTPAddress
	if problem := c.problem.Load(); problem != nil {
		state.Up, state.Problem = false, *problem
	}
	return state
}

// visit signs on and calls use. A failure to sign on wraps [protocol.ErrNotSent].
func (c *connector) visit(ctx context.Context, ring *keyring, use func(*sftplink.Session) error) error {
	signedOn := false
	err := ring.server.Visit(ctx, func(s *sftplink.Session) error {
		signedOn = true
		c.problem.Store(nil)
		return use(s)
	})
	if signedOn {
		return err
	}
	c.problem.Store(new(err.Error()))
	return fmt.Errorf("%w: %w", protocol.ErrNotSent, err)
}
