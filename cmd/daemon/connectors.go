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
		host, err := d.newHost(server.Part(b.channel), b.channel, d.cfg.Channels()[string(b.channel)].PullInterval)
		if err != nil {
			return err
		}
		connector, err := b.connector(connectorEnv(d.cfg, b.channel, host, d.log))
		d.connectors, problems = append(d.connectors, hosted{host, connector}), append(problems, err)
		if err == nil {
			d.warnOfKeys(connector.State())
		}
	}
	for _, name := range d.plan.links {
		host, err := d.newHost(server.H2H, link.FilesChannel(name), d.cfg.H2H[string(name)].PullInterval)
		if err != nil {
			return err
		}
		filer, err := newFiler(d.cfg, name, host, d.log)
		d.links, problems = append(d.links, hostedLink{name, host, filer}), append(problems, err)
		if err == nil {
			d.warnOfKeys(filer.State())
		}
	}
	return errors.Join(problems...)
}

func (d *Daemon) newHost(part server.Part, channel bus.Channel, pullInterval conf.Duration) (*link.Host, error) {
	options := link.HostOptions{Channel: channel, PullInterval: pullInterval.Std(), Log: d.log.Named(string(channel))}
	if d.plan.core && d.cfg.Store.URL == "" {
		// Only one process can have a SQLite store open, so the last holder of this name is dead.
		options.Holder = "beside core"
	}
	host, err := link.NewHost(d.conns[part], options)
	if err != nil {
		return nil, err
	}
	d.metrics.MustRegister(flagGauge(prometheus.GaugeOpts{
		Name: "bankgate_connector_active", Help: "1 while this process holds the channel's lease.",
		ConstLabels: prometheus.Labels{"channel": string(channel)},
	}, host.Active))
	return host, nil
}

func (d *Daemon) warnOfKeys(state link.State) {
	for _, warning := range state.Warnings {
		d.log.Warn("a key needs attention", zap.String("warning", warning))
	}
}

func (d *Daemon) startConnectors() {
	var runs []func(context.Context) error
	for _, h := range d.connectors {
		runs = append(runs, func(ctx context.Context) error { return h.host.Run(ctx, h.connector) })
	}
	for _, h := range d.links {
		runs = append(runs, func(ctx context.Context) error { return h.host.RunFiler(ctx, h.filer) })
	}
	d.runTogether(runs...)
}

// awaitLinks spares the first requests after a start a needless retry.
func (d *Daemon) awaitLinks(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, linkWait)
	defer cancel()
	_ = d.await(ctx, func() error {
		banksDown := slices.ContainsFunc(d.connectors, func(h hosted) bool { return !h.host.Active() || !h.connector.State().Up })
		if banksDown || slices.ContainsFunc(d.links, func(h hostedLink) bool { return !h.host.Active() }) {
			return errors.New("the links are coming up")
		}
		return nil
	})
}
