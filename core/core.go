// Package core holds bankgate's state and rules. It answers services and
// operators on one NATS connection, and drives the connectors on another.
package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/api"
	"github.com/bankgate/bankgate/core/internal/calendar"
	"github.com/bankgate/bankgate/core/internal/console"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/engine"
	"github.com/bankgate/bankgate/core/internal/metrics"
	"github.com/bankgate/bankgate/core/internal/monitor"
	"github.com/bankgate/bankgate/core/internal/operators"
	"github.com/bankgate/bankgate/core/internal/outbox"
	"github.com/bankgate/bankgate/core/internal/patrol"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/calm"
	"github.com/bankgate/bankgate/protocol"
)

const (
	readyTimeout    = 2 * time.Second
	progressEvery   = 5 * time.Second
	storeRetryPause = 500 * time.Millisecond
)

// Options is what core runs with.
type Options struct {
	Config *conf.Config
	// Channels describes each enabled channel, the preferred first.
	Channels []link.Traits
	// API is the connection to services, and Link the one to connectors. The caller closes them, after [Core.Close].
	API, Link *nats.Conn
	// Callers are more connections like API, each for the calls of one login: a service's name, or "service" for the
	// shared one. A flood then holds up no other's calls, and no events. A login that has none here is served on API.
	Callers map[string]*nats.Conn
	// Log, Clock and Metrics may be nil.
	Log     *zap.Logger
	Clock   *protocol.Clock
	Metrics prometheus.Registerer
	// Waiting, if set, has [Open] wait for a PostgreSQL that is away, and is told why after each try.
	Waiting func(why error)
}

// Core is one core. Any number may share a PostgreSQL store.
type Core struct {
	env     *work.Env
	conn    *nats.Conn
	callers *api.Connections
	engine  *engine.Engine
	jobs    *dispatch.Goroutines
	outbox  *outbox.Outbox
	latest  *patrol.Latest
	console http.Handler
	serving atomic.Bool
}

// Open opens the store, migrating it if need be, and readies core to run. It must be closed.
func Open(ctx context.Context, options Options) (*Core, error) {
	log := calm.Wrap(cmp.Or(options.Log, zap.NewNop()))
	s, err := awaitStore(ctx, options, log)
	if err != nil {
		return nil, err
	}
	callers := &api.Connections{ByLogin: options.Callers, Otherwise: options.API}
	c := &Core{conn: options.API, callers: callers, jobs: dispatch.NewGoroutines(), env: &work.Env{
		Config: options.Config, Store: s, Clock: options.Clock, Calendar: calendar.New(options.Config.Calendar.Holidays),
		Logger: log, Metrics: metrics.New(options.Metrics),
	}}
	if err := c.wire(ctx, options); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func awaitStore(ctx context.Context, options Options, log *zap.Logger) (*store.Store, error) {
	if options.Metrics != nil && options.Metrics.Register(monitor.NoStore{}) == nil {
		defer options.Metrics.Unregister(monitor.NoStore{})
	}
	for {
		s, err := openStore(ctx, options.Config, store.Options{Exclusive: true, Clock: options.Clock, Progress: logProgress(log)})
		if options.Waiting == nil || !store.IsAway(err) {
			return s, err
		}
		if ctx.Err() == nil {
			options.Waiting(err)
			log.Warn("waiting for PostgreSQL", zap.Error(err))
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("the start was given up: %w", ctx.Err())
		case <-time.After(storeRetryPause):
		}
	}
}

func logProgress(log *zap.Logger) func(store.Progress) {
	var loggedAt time.Time
	return func(p store.Progress) {
		if time.Since(loggedAt) >= progressEvery {
			loggedAt = time.Now()
			log.Info(p.Doing+" the store", zap.Int64("rows", p.Rows), zap.Int64("of", p.Total))
		}
	}
}

func (c *Core) wire(ctx context.Context, options Options) (err error) {
	env := c.env
	for _, traits := range options.Channels {
		remote, err := link.NewRemote(options.Link, traits.Channel)
		if err != nil {
			return err
		}
		env.Channels = append(env.Channels, &work.Channel{Traits: traits, Config: env.Config.Channels()[string(traits.Channel)], Remote: remote})
	}
	for _, name := range env.Config.EnabledLinks() {
		remote, err := link.NewRemote(options.Link, link.FilesChannel(bus.Link(name)))
		if err != nil {
			return err
		}
		env.Links = append(env.Links, &work.Link{Name: bus.Link(name), Config: env.Config.H2H[name], Remote: remote})
	}
	if c.outbox, err = outbox.New(env, options.API); err != nil {
		return err
	}
	if c.latest, err = patrol.OpenLatest(env.Config.Store.Heads); err != nil {
		return fmt.Errorf("store.heads: %w", err)
	}
	around := engine.Surroundings{Jobs: c.jobs, Screen: c.screen, Events: c.outbox.Wake, Chained: c.latest.Keep}
	if c.engine, err = engine.Open(ctx, env, around); err != nil {
		return err
	}
	if c.console, err = console.New(env, c.engine.API); err != nil {
		return err
	}
	if err := operators.Seed(ctx, env); err != nil || options.Metrics == nil {
		return err
	}
	return options.Metrics.Register(monitor.Gauges{Env: env, Events: c.outbox.Lag})
}

// remoteOf returns the way to a connector that wire gave a channel or a link.
func remoteOf(way interface {
	State(context.Context) (link.State, error)
},
) *link.Remote {
	remote, _ := way.(*link.Remote)
	return remote
}

// leases returns what grants the lease of a channel.
func (c *Core) leases(channel bus.Channel) func(context.Context, link.Lease) (bool, error) {
	return func(ctx context.Context, lease link.Lease) (bool, error) {
		return c.env.Store.Lease(ctx, "connector/"+string(channel), lease.Holder, lease.TTL)
	}
}

// Run works until ctx ends. It then answers the requests in hand, waits a few
// seconds for the banks' answers to the orders in flight, and publishes the last events.
func (c *Core) Run(ctx context.Context) error {
	// These outlast everything that writes.
	publishing, stopPublishing := context.WithCancel(context.WithoutCancel(ctx))
	var publisher sync.WaitGroup
	publisher.Go(func() { c.outbox.Run(publishing) })
	publisher.Go(func() { patrol.PublishHeads(publishing, c.env) })
	defer publisher.Wait()
	defer stopPublishing()
	defer c.serving.Store(false)

	group, ctx := errgroup.WithContext(ctx)
	for _, channel := range c.env.Channels {
		group.Go(func() error {
			return remoteOf(channel.Remote).Serve(ctx, c.engine.Inbox(channel).Notify, c.leases(channel.Channel))
		})
	}
	for _, files := range c.env.Links {
		group.Go(func() error {
			return remoteOf(files.Remote).Serve(ctx, c.engine.FileInbox(files).Notify, c.leases(link.FilesChannel(files.Name)))
		})
	}
	group.Go(func() error {
		c.engine.Dispatcher.Run(ctx)
		c.jobs.Stop()
		return nil
	})
	group.Go(func() error { patrol.Run(ctx, c.env); return nil })
	watcher := monitor.New(c.env)
	watcher.Events = c.outbox.Lag
	group.Go(func() error { watcher.Run(ctx); return nil })
	group.Go(func() error { return c.engine.API.Serve(ctx, c.callers, func() { c.serving.Store(true) }) })
	return group.Wait()
}

// Ready says why core cannot take requests and record them, or returns nil. A bank that is down is no such reason.
func (c *Core) Ready(ctx context.Context) error {
	select {
	case <-c.outbox.Tried():
	default:
		return errors.New("the event stream is being set up")
	}
	if !c.serving.Load() {
		return errors.New("the API is not being served")
	}
	ctx, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	return c.env.Store.Writable(ctx)
}

// Console returns the operators' console, to be served at the root of the HTTP server.
func (c *Core) Console() http.Handler { return c.console }

// Close closes the store, after [Core.Run] has returned.
func (c *Core) Close() error {
	for _, channel := range c.env.Channels {
		remoteOf(channel.Remote).Close()
	}
	for _, files := range c.env.Links {
		remoteOf(files.Remote).Close()
	}
	return errors.Join(c.env.Store.Close(), c.latest.Close())
}
