package main

import (
	"context"
	"errors"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures"
)

type serveCommand struct {
	configFlag
	Only   []daemon.Part `placeholder:"PART" help:"Run only these of core, cmb, cmbc, airstar, hsbc, hase and h2h."`
	Listen string        `placeholder:"HOST:PORT" help:"The HTTP address, in place of http.listen, for a second process on one host."`
}

func (serveCommand) Help() string {
	return `By default it runs core, every enabled connector and, unless nats.urls is set, the NATS server. SIGTERM lets the work in flight finish. SIGHUP reloads keys, certificates and the log level. The log goes to standard error.

Examples:

	bankgate serve --config /etc/bankgate/bankgate.toml
	bankgate serve --only cmb,hsbc --listen 127.0.0.1:8081`
}

func (c *serveCommand) Run(ctx context.Context, term terminal) error {
	hangUps := catchHangUps()
	defer hangUps.release()
	cfg, err := c.loadForServing()
	if err != nil {
		return err
	}
	running, err := daemon.Start(ctx, cfg, daemon.Options{Only: c.Only, Log: daemon.NewLogger(cfg.Log, term.err), Version: version()})
	if err != nil {
		return unlessInterrupted(ctx, err)
	}
	hangUps.wait(ctx, running.Failed(), func() {
		_, _ = running.Reload(c.loadForServing) // It logs how it went.
	})
	return running.Stop()
}

func (c *serveCommand) loadForServing() (*conf.Config, error) {
	cfg, err := c.load()
	if err != nil || c.Listen == "" {
		return cfg, err
	}
	cfg.HTTP.Listen = c.Listen
	if err := cfg.Check(); err != nil {
		return nil, usagef("--listen: %w", err)
	}
	return cfg, nil
}

// unlessInterrupted makes a signal during a start as clean a stop as one after it.
func unlessInterrupted(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

type fakebanksCommand struct{ configFlag }

func (fakebanksCommand) Help() string {
	return `It starts the fake of each enabled bank in a sandbox's config, and their HTTP controls.

To have them stand in for the banks of a production config, first make a sandbox from it with init --sandbox --from.

Example:

	bankgate init --dir try --sandbox
	bankgate fakebanks --config try &
	bankgate serve --config try`
}

func (c *fakebanksCommand) Run(ctx context.Context, term terminal) error {
	hangUps := catchHangUps()
	defer hangUps.release()
	cfg, err := c.load()
	if err != nil {
		return err
	}
	fakes, err := fixtures.OpenFakes(cfg)
	if err != nil {
		return err
	}
	log := daemon.NewLogger(cfg.Log, term.err)
	log.Info("the fake banks are ready", zap.String("controls", "http://"+cfg.Fakes.Listen))
	hangUps.wait(ctx, nil, func() { log.Info("the fake banks have read their keys again", zap.Error(fakes.LoadKeys())) })
	return fakes.Close()
}
