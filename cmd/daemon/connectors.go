package daemon

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
)

// linkWait is how long a start waits for the links. A bank that is down delays it no longer.
const linkWait = time.Second

// hosted is a connector and the host that puts it on NATS.
type hosted struct {
	host      *link.Host
	connector link.Connector
}

func connectorEnv(cfg *conf.Config, channel bus.Channel, gateway link.Gateway, log *zap.Logger) link.Env {
	env := link.Env{Gateway: gateway, Log: log.Named(string(channel))}
	if cfg.Log.Wire {
		env.Wire = env.Log.Named("wire")
	}
	return env
}

// loadConnectors reports every bank's problems together, and starts nothing.
func (d *Daemon) loadConnectors() error {
	var problems []error
	for _, b := range d.plan.banks {
		options := link.HostOptions{
			Channel:      b.channel,
			PullInterval: d.cfg.Channels()[string(b.channel)].PullInterval.Std(),
			Log:          d.log.Named(string(b.channel)),
		}
		if d.plan.core && d.cfg.Store.URL == "" {
			// Only one process can have a SQLite store open, so the last holder of this name is dead.
			options.Holder = "beside core"
		}
		host, err := link.NewHost(d.conns[server.Part(b.channel)], options)
		if err != nil {
			return err
		}
		connector, err := b.connector(connectorEnv(d.cfg, b.channel, host, d.log))
		d.connectors, problems = append(d.connectors, hosted{host, connector}), append(problems, err)
		if err == nil {
			d.warnOfKeys(connector)
		}
		d.metrics.MustRegister(flagGauge(prometheus.GaugeOpts{
			Name: "bankgate_connector_active", Help: "1 while this process holds the channel's lease.",
			ConstLabels: prometheus.Labels{"channel": string(b.channel)},
		}, host.Active))
	}
	return errors.Join(problems...)
}

func (d *Daemon) warnOfKeys(connector link.Connector) {
	for _, warning := range connector.State().Warnings {
		d.log.Warn("a key needs attention", zap.String("warning", warning))
	}
}

func (d *Daemon) startConnectors() {
	var runs []func(context.Context) error
	for _, h := range d.connectors {
		runs = append(runs, func(ctx context.Context) error { return h.host.Run(ctx, h.connector) })
	}
	d.runTogether(runs...)
}

// awaitLinks spares the first requests after a start a needless retry.
func (d *Daemon) awaitLinks(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, linkWait)
	defer cancel()
	_ = d.await(ctx, func() bool {
		return !slices.ContainsFunc(d.connectors, func(h hosted) bool { return !h.host.Active() || !h.connector.State().Up })
	})
}
