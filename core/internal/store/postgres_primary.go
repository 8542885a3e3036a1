package store

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// connectTimeout is for each host, unless the address sets its own.
	connectTimeout = 3 * time.Second
	// The server is asked every watchEvery whether it still takes writes, and given up if it says nothing for watchPatience.
	watchEvery    = 250 * time.Millisecond
	watchPatience = 3 * time.Second
)

var (
	errNoServer = errors.New("no PostgreSQL server takes writes")
	errSilent   = errors.New("PostgreSQL has stopped answering")
)

// primary finds the server that takes writes among the hosts of an address, and follows it through a failover.
//
// The driver alone would try the hosts in turn for each connection. A silent host would then cost more than
// a lease lasts, every time, and the connections that were open to it would hang for minutes.
type primary struct {
	hosts []*pgx.ConnConfig
	// watch is the connection that found the server. It is nil while there is none.
	watch *pgx.Conn

	mu      sync.Mutex
	current *pgx.ConnConfig
	// silent is true from when the server stopped answering until one has been found.
	silent bool
	// era ends when the connections that were made in it are to be cut.
	era    context.Context //nolint:containedctx // It is a signal, and bounds no call.
	endEra context.CancelFunc
}

// findPrimary returns once a host has answered. For reading, any will do if none takes writes. It must be closed.
func findPrimary(ctx context.Context, config *pgx.ConnConfig, readOnly bool) (*primary, error) {
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	if !readOnly || config.ValidateConnect == nil {
		writable := config.Copy()
		writable.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
		if p, err := findAmong(ctx, writable); !readOnly || !errors.Is(err, pgconn.ErrReadOnlyConnection) {
			return p, err
		}
	}
	return findAmong(ctx, config)
}

func findAmong(ctx context.Context, config *pgx.ConnConfig) (*primary, error) {
	p := &primary{hosts: splitHosts(config)}
	var err error
	if p.watch, p.current, err = p.race(ctx); err != nil {
		return nil, err
	}
	p.era, p.endEra = context.WithCancel(context.Background())
	return p, nil
}

// splitHosts returns a config for each host, which keeps that host's ways in, such as with TLS and without.
func splitHosts(config *pgx.ConnConfig) (hosts []*pgx.ConnConfig) {
	first := &pgconn.FallbackConfig{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}
	for _, way := range append([]*pgconn.FallbackConfig{first}, config.Fallbacks...) {
		known := slices.IndexFunc(hosts, func(host *pgx.ConnConfig) bool { return host.Host == way.Host && host.Port == way.Port })
		if known >= 0 {
			hosts[known].Fallbacks = append(hosts[known].Fallbacks, way)
			continue
		}
		host := config.Copy()
		host.Host, host.Port, host.TLSConfig, host.Fallbacks = way.Host, way.Port, way.TLSConfig, nil
		hosts = append(hosts, host)
	}
	return hosts
}

func addressOf(host *pgx.ConnConfig) string {
	return net.JoinHostPort(host.Host, strconv.Itoa(int(host.Port)))
}

// race connects to every host at once, and keeps the first that will do.
func (p *primary) race(ctx context.Context) (winner *pgx.Conn, host *pgx.ConnConfig, err error) {
	ctx, decided := context.WithCancel(ctx)
	defer decided()
	conns, failures := make([]*pgx.Conn, len(p.hosts)), make(hostsError, len(p.hosts))
	var dialling sync.WaitGroup
	for i, candidate := range p.hosts {
		dialling.Go(func() {
			failures[i].address = addressOf(candidate)
			conns[i], failures[i].err = pgx.ConnectConfig(ctx, candidate)
			if conns[i] != nil {
				decided()
			}
		})
	}
	dialling.Wait()
	for i, conn := range conns {
		if conn != nil && winner == nil {
			winner, host = conn, p.hosts[i]
		} else if conn != nil {
			hangUp(conn)
		}
	}
	switch {
	case winner != nil:
		return winner, host, nil
	case refusesUs(failures):
		return nil, nil, fmt.Errorf("store.url: PostgreSQL refuses it: %w", failures)
	}
	return nil, nil, fmt.Errorf("%w: %w", errNoServer, failures)
}

func hangUp(conn *pgx.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = conn.Close(ctx) // The socket is closed whatever the server says.
}

// aim points the config of a new connection at the server.
func (p *primary) aim(_ context.Context, config *pgx.ConnConfig) error {
	p.mu.Lock()
	host, era := p.current, p.era
	p.mu.Unlock()
	config.Host, config.Port, config.TLSConfig, config.Fallbacks = host.Host, host.Port, host.TLSConfig, host.Fallbacks
	config.ValidateConnect = host.ValidateConnect
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		if era.Err() != nil {
			return nil, errSilent
		}
		conn, err := host.DialFunc(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return cuttable{Conn: conn, forget: context.AfterFunc(era, func() { _ = conn.Close() })}, nil
	}
	return nil
}

// cuttable is a socket that is closed at the end of its era.
type cuttable struct {
	net.Conn
	forget func() bool
}

func (c cuttable) Close() error {
	c.forget()
	return c.Conn.Close()
}

// answering lets a caller be refused at once, and try another core, instead of waiting on a silent server.
func (p *primary) answering() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.silent {
		return errSilent
	}
	return nil
}

// follow watches the server until ctx ends. It calls stale whenever the idle connections may be dead.
func (p *primary) follow(ctx context.Context, stale func()) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(watchEvery):
		}
		if p.watch != nil && !p.stillWritable(ctx) {
			hangUp(p.watch)
			p.watch = nil
			stale()
		}
		if p.watch != nil {
			continue
		}
		if conn, host, err := p.race(ctx); err == nil {
			p.watch = conn
			p.moveTo(host)
			stale()
		}
	}
}

func (p *primary) stillWritable(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, watchPatience)
	defer cancel()
	err := pgconn.ValidateConnectTargetSessionAttrsReadWrite(ctx, p.watch.PgConn())
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.silent = true
		p.endEra()
	}
	return err == nil
}

func (p *primary) moveTo(host *pgx.ConnConfig) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.silent || host != p.current {
		p.endEra()
		p.era, p.endEra = context.WithCancel(context.Background())
	}
	p.current, p.silent = host, false
}

// close comes after follow has returned.
func (p *primary) close() {
	if p.watch != nil {
		hangUp(p.watch)
	}
	p.endEra()
}

// hostsError says, on one line, why each host would not do.
type hostsError []struct {
	address string
	err     error
}

func (e hostsError) Error() string {
	var reasons []string
	for _, host := range e {
		reasons = append(reasons, host.address+": "+connectFailure(host.err))
	}
	return strings.Join(reasons, "; ")
}

func (e hostsError) Unwrap() (causes []error) {
	for _, host := range e {
		causes = append(causes, host.err)
	}
	return causes
}

// connectFailure picks the cause out of the driver's account of every try.
func connectFailure(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Message
	}
	if errors.Is(err, pgconn.ErrReadOnlyConnection) {
		return "it is a standby, or read-only"
	}
	if errors.Is(err, context.DeadlineExceeded) || pgconn.Timeout(err) {
		return "it does not answer"
	}
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return failure.Err.Error()
	}
	return strings.Join(strings.Fields(err.Error()), " ")
}
