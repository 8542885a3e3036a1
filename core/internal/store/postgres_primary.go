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
	// rivalWait is how long the other hosts have, once one takes writes, to show that they do too.
	rivalWait = 3 * time.Second
	// unprepared is for the queries that must work through any pooler.
	unprepared = pgx.QueryExecModeExec
)

var (
	errNoServer     = errors.New("no PostgreSQL server takes writes")
	errTwoPrimaries = errors.New("two PostgreSQL servers take writes, and one of them is stale")
	errSilent       = errors.New("PostgreSQL has stopped answering")
)

// primary finds the server that takes writes among the hosts of an address, and follows it through a failover.
//
// The driver alone would try the hosts in turn for each connection. A silent host would then cost more than
// a lease lasts, every time, and the connections that were open to it would hang for minutes.
type primary struct {
	hosts []*pgx.ConnConfig
	// writable is false for one that settles for any server.
	writable bool
	// watch has the connection that found the server. It is nil while there is none.
	watch *reached

	mu      sync.Mutex
	current *pgx.ConnConfig
	// unfit says why no server is to be used, from when one fell silent or proved unfit until one has been found.
	unfit error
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
		if p, err := findAmong(ctx, writable, true); !readOnly || !errors.Is(err, pgconn.ErrReadOnlyConnection) {
			return p, err
		}
	}
	return findAmong(ctx, config, false)
}

func findAmong(ctx context.Context, config *pgx.ConnConfig, writable bool) (*primary, error) {
	p := &primary{hosts: splitHosts(config), writable: writable}
	var err error
	if p.watch, err = p.race(ctx); err != nil {
		return nil, err
	}
	p.current = p.watch.host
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

// reached is a host's answer to a race.
type reached struct {
	host *pgx.ConnConfig
	conn *pgx.Conn
	// started tells one server from another, though both are copies of one store, or one has two addresses.
	started string
	// backend is the id of the server's process for conn.
	backend uint32
	err     error
}

func (r *reached) dial(ctx context.Context) {
	if r.conn, r.err = pgx.ConnectConfig(ctx, r.host); r.err != nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, watchPatience)
	defer cancel()
	r.err = r.conn.QueryRow(ctx, `SELECT extract(epoch FROM pg_postmaster_start_time())::text, pg_backend_pid()`, unprepared).
		Scan(&r.started, &r.backend)
	if r.err != nil {
		hangUp(r.conn)
		r.conn = nil
	}
}

// race connects to every host at once, and keeps the first that will do.
func (p *primary) race(ctx context.Context) (*reached, error) {
	racing, decided := context.WithCancel(ctx)
	defer decided()
	answers := make(hostsError, len(p.hosts))
	var dialling sync.WaitGroup
	for i, host := range p.hosts {
		answers[i].host = host
		dialling.Go(func() {
			if answers[i].dial(racing); answers[i].err == nil {
				time.AfterFunc(rivalWait, decided)
			}
		})
	}
	dialling.Wait()

	var winner, rival *reached
	for i := range answers {
		switch answer := &answers[i]; {
		case answer.err != nil:
		case winner == nil:
			winner = answer
		default:
			hangUp(answer.conn)
			if p.writable && answer.started != winner.started {
				rival = answer
			}
		}
	}
	switch {
	case rival != nil:
		hangUp(winner.conn)
		return nil, fmt.Errorf("%w: %s and %s. Stop the old primary, or make it a standby",
			errTwoPrimaries, addressOf(winner.host), addressOf(rival.host))
	case winner == nil && refusesUs(answers):
		return nil, fmt.Errorf("store.url: PostgreSQL refuses it: %w", answers)
	case winner == nil:
		return nil, fmt.Errorf("%w: %w", errNoServer, answers)
	}
	if err := winner.checkSessions(ctx); err != nil {
		hangUp(winner.conn)
		return nil, err
	}
	return winner, nil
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
	return p.unfit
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
			hangUp(p.watch.conn)
			p.watch = nil
			stale()
		}
		if p.watch != nil {
			continue
		}
		found, err := p.race(ctx)
		if errors.Is(err, errTwoPrimaries) || errors.Is(err, errPooled) {
			p.giveUp(err)
		}
		if err == nil {
			p.watch = found
			p.moveTo(found.host)
			stale()
		}
	}
}

func (p *primary) stillWritable(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, watchPatience)
	defer cancel()
	var writable bool
	var backend uint32
	err := p.watch.conn.QueryRow(ctx, `SELECT current_setting('transaction_read_only') = 'off', pg_backend_pid()`, unprepared).
		Scan(&writable, &backend)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		p.giveUp(errSilent)
	}
	return err == nil && writable && backend == p.watch.backend
}

func (p *primary) giveUp(why error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unfit = why
	p.endEra()
}

func (p *primary) moveTo(host *pgx.ConnConfig) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.unfit != nil || host != p.current {
		p.endEra()
		p.era, p.endEra = context.WithCancel(context.Background())
	}
	p.current, p.unfit = host, nil
}

// close comes after follow has returned.
func (p *primary) close() {
	if p.watch != nil {
		hangUp(p.watch.conn)
	}
	p.endEra()
}

// hostsError says, on one line, why each host would not do.
type hostsError []reached

func (e hostsError) Error() string {
	var reasons []string
	for _, host := range e {
		reasons = append(reasons, addressOf(host.host)+": "+connectFailure(host.err))
	}
	return strings.Join(reasons, "; ")
}

func (e hostsError) Unwrap() (causes []error) {
	for _, host := range e {
		causes = append(causes, host.err)
	}
	return causes
}

// plainly shortens a failure to connect, and leaves any other error as it is.
func plainly(err error) error {
	if failure, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return hostsError{{host: &pgx.ConnConfig{Config: *failure.Config}, err: err}}
	}
	return err
}

// connectFailure picks the cause out of the driver's account of every try.
func connectFailure(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		if refusesSetting(err) {
			return refusal.Message + ". A pooler passes on few settings: take this one out of the address, and give it to the role with ALTER ROLE … SET"
		}
		return refusal.Message
	}
	if errors.Is(err, pgconn.ErrReadOnlyConnection) {
		return "it is a standby, or read-only"
	}
	if errors.Is(err, context.DeadlineExceeded) || pgconn.Timeout(err) {
		return "it does not answer, or is a pooler with no session free"
	}
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return failure.Err.Error()
	}
	return strings.Join(strings.Fields(err.Error()), " ")
}
