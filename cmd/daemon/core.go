package daemon

import (
	"context"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/core"
)

// startCore tells core of every enabled bank, wherever its connector runs.
func (d *Daemon) startCore(ctx context.Context) error {
	var channels []link.Traits
	for _, b := range enabledBanks(d.cfg) {
		channels = append(channels, b.traits())
	}
	opened, err := core.Open(ctx, core.Options{
		Config: d.cfg, Channels: channels, API: d.conns[server.Core], Link: d.conns[server.Link], Callers: d.callers,
		Log: d.log.Named("core"), Clock: d.options.Clock, Metrics: d.metrics,
		Waiting: func(why error) { d.awaited.Store(&why) },
	})
	if err != nil {
		return err
	}
	d.stops = append(d.stops, opened.Close)
	d.runTogether(opened.Run)
	d.coreReady = opened.Ready
	if err := d.await(ctx, func() error { return opened.Ready(ctx) }); err != nil {
		return err
	}
	d.console.Store(new(opened.Console()))
	d.stops = append(d.stops, func() error {
		d.console.Store(nil)
		return nil
	})
	return nil
}
