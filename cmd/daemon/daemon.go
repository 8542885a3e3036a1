// Package daemon wires bankgate from a config: the embedded NATS server, core,
// the connectors and the HTTP server, all in one process or some in each.
//
// It is for the command line, the sandbox and programs that embed the gateway.
package daemon

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus/server"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
)

const startPoll = 2 * time.Millisecond

// Options says how to run a config. The zero value runs all of it, silently, on the wall clock.
type Options struct {
	// Only names the parts to run. With none, core and every enabled connector run.
	Only []Part
	Log  *zap.Logger
	// Clock tells business time.
	Clock *protocol.Clock
	// Version goes into the log and the metrics.
	Version string
}

// Daemon is a running bankgate.
type Daemon struct {
	cfg     *conf.Config
	options Options
	plan    plan
	log     *zap.Logger
	metrics *prometheus.Registry
	conns   map[server.Part]*nats.Conn
	// callers are core's connections for the calls of each login.
	callers map[string]*nats.Conn
	// embedded is nil with an outside cluster, and once [Daemon.StartOver] has handed the server on.
	embedded atomic.Pointer[server.Server]

	connectors []hosted
	links      []hostedLink
	reloads    reloads
	tls        atomic.Pointer[ownTLS]

	// coreReady is set before serving is.
	coreReady func(context.Context) error
	console   atomic.Pointer[http.Handler]
	serving   atomic.Bool
	// awaited is what a start is waiting for, or nil.
	awaited atomic.Pointer[error]
	failed  context.Context
	fail    context.CancelCauseFunc
	// stops undo the steps of the start, last first.
	stops []func() error
	stop  func() error
}

// Start returns once the daemon is ready, having waited for NATS and PostgreSQL if they are away.
// ctx bounds only the start; [Daemon.Stop] ends the daemon.
func Start(ctx context.Context, cfg *conf.Config, options Options) (*Daemon, error) {
	return startOn(ctx, cfg, options, nil)
}

// startOn takes over a NATS server that is running, if it is given one. It closes that if the start fails.
func startOn(ctx context.Context, cfg *conf.Config, options Options, running *server.Server) (*Daemon, error) {
	p, err := makePlan(cfg, options.Only)
	if err := errors.Join(cfg.Check(), err, checkStandIn(cfg)); err != nil {
		if running != nil {
			err = errors.Join(err, running.Close())
		}
		return nil, err
	}
	options.Version = cmp.Or(options.Version, "unknown")
	d := &Daemon{
		cfg: cfg, options: options, plan: p, log: cmp.Or(options.Log, zap.NewNop()),
		metrics: newMetrics(options.Version), conns: map[server.Part]*nats.Conn{},
	}
	d.failed, d.fail = context.WithCancelCause(context.Background())
	d.stop = sync.OnceValue(d.unwind)
	d.embedded.Store(running)
	if err := d.start(ctx); err != nil {
		if stopErr := d.Stop(); !errors.Is(stopErr, err) {
			return nil, errors.Join(err, stopErr)
		}
		return nil, err
	}
	d.log.Info("ready", zap.String("version", options.Version), zap.String("http", URL(cfg)))
	return d, nil
}

// start goes in the order whose reverse is a graceful stop: the connectors
// finish their calls while core can still record the results and take their
// leases back, core answers what it has accepted, and NATS goes last.
func (d *Daemon) start(ctx context.Context) error {
	own, err := loadOwnTLS(d.cfg)
	logins, loginErr := d.plan.logins(d.cfg)
	if err := errors.Join(err, loginErr); err != nil {
		return err
	}
	d.tls.Store(own)
	d.readyReloads()
	listener, err := d.listenHTTP()
	if err != nil {
		return err
	}
	d.runTogether(listener.Wait, d.remindOfCredentials)
	if err := d.connect(ctx, own.nats, logins); err != nil {
		return err
	}
	if err := d.loadConnectors(); err != nil {
		return err
	}
	if d.plan.core {
		if err := d.startCore(ctx); err != nil {
			return err
		}
	}
	d.startConnectors()
	if d.plan.core {
		d.awaitLinks(ctx)
	}
	d.serving.Store(true)
	return context.Cause(d.failed)
}

func (d *Daemon) connect(ctx context.Context, dial server.Dial, logins map[server.Part]server.Login) error {
	dial.Log, dial.Patient = d.log.Named("nats"), true
	dial.RenewedTLS = func() *tls.Config { return d.tls.Load().nats.TLS }
	if d.plan.embeds && d.embedded.Load() == nil {
		services, err := readServices(d.cfg)
		if err != nil {
			return err
		}
		embedded, err := server.Start(server.Options{
			Listen: d.cfg.NATS.Listen, Dir: string(d.cfg.NATS.Dir), Logins: logins, Services: services, Log: dial.Log,
		})
		if err != nil {
			return fmt.Errorf("nats: %w", err)
		}
		d.embedded.Store(embedded)
	}
	for _, part := range d.plan.connections() {
		dial.Login = logins[part]
		nc, err := d.open(part, dial)
		if err != nil {
			return err
		}
		d.conns[part] = nc
	}
	d.metrics.MustRegister(natsGauges{d})
	dial.Login, d.callers = logins[server.Core], map[string]*nats.Conn{}
	for _, login := range d.plan.callers(d.cfg) {
		dial.Log = d.log.Named("nats").With(zap.String("for", login))
		nc, err := d.open(server.Core, dial)
		if err != nil {
			return err
		}
		d.callers[login] = nc
	}
	return d.await(ctx, func() error {
		for _, nc := range d.callers {
			if !nc.IsConnected() {
				return d.notConnected(server.Core)
			}
		}
		return d.connected()
	})
}

// open returns a connection that is closed when the daemon stops.
func (d *Daemon) open(part server.Part, dial server.Dial) (*nats.Conn, error) {
	nc, err := server.Connect(part, dial)
	if err != nil {
		return nil, err
	}
	d.stops = append(d.stops, func() error {
		if nc.IsConnected() {
			_ = nc.FlushTimeout(time.Second) // A reply that is lost is asked for again.
		}
		nc.Close()
		return nil
	})
	return nc, nil
}

// connected leaves out the callers' connections, so that one service's flood cannot make the daemon unready.
func (d *Daemon) connected() error {
	for _, part := range d.plan.connections() {
		if !d.conns[part].IsConnected() {
			return d.notConnected(part)
		}
	}
	return nil
}

// runTogether runs parts that are stopped at the same time. One that fails fails the daemon.
func (d *Daemon) runTogether(runs ...func(context.Context) error) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	for _, run := range runs {
		running.Go(func() {
			if err := run(ctx); err != nil && !errors.Is(err, context.Canceled) {
				d.fail(err)
			}
		})
	}
	d.stops = append(d.stops, func() error {
		cancel()
		running.Wait()
		return nil
	})
}

// await returns once lacking finds nothing. Meanwhile [Daemon.Ready] says what it has found.
func (d *Daemon) await(ctx context.Context, lacking func() error) error {
	defer d.awaited.Store(nil)
	for pause := startPoll; ; pause = min(pause+startPoll, 50*startPoll) {
		lack := lacking()
		if lack == nil {
			return nil
		}
		d.awaited.Store(&lack)
		select {
		case <-time.After(pause):
		case <-d.failed.Done():
			return context.Cause(d.failed)
		case <-ctx.Done():
			return fmt.Errorf("the start was given up: %w", ctx.Err())
		}
	}
}

// Ready says why the daemon cannot work, or returns nil. A bank that is down is no such reason.
func (d *Daemon) Ready(ctx context.Context) error {
	if awaited := d.awaited.Load(); awaited != nil {
		return fmt.Errorf("starting: %w", *awaited)
	}
	if !d.serving.Load() {
		return errors.New("starting or stopping")
	}
	if err := d.connected(); err != nil || d.coreReady == nil {
		return err
	}
	return d.coreReady(ctx)
}

// Failed closes if a part ends by itself. [Daemon.Stop] then says why.
func (d *Daemon) Failed() <-chan struct{} { return d.failed.Done() }

// Stop lets the work in flight finish, and returns once everything has ended. It can be called again.
func (d *Daemon) Stop() error { return d.stop() }

func (d *Daemon) unwind() error {
	if d.serving.Swap(false) {
		d.log.Info("stopping")
		defer d.log.Info("stopped")
	}
	var problems []error
	for _, stop := range slices.Backward(d.stops) {
		problems = append(problems, stop())
	}
	if embedded := d.embedded.Swap(nil); embedded != nil {
		problems = append(problems, embedded.Close())
	}
	return errors.Join(context.Cause(d.failed), errors.Join(problems...))
}
