package socket

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/internal/recall"
	"github.com/bankgate/bankgate/protocol"
)

// Config describes a [Link]. S is the state that signing on yields for one
// connection, such as a session key. It is shared by concurrent calls.
type Config[S any] struct {
	// Servers are host:port addresses, the primary first.
	Servers []string
	// Proxy, if set, returns the HTTP proxy for the next connection, or nil for none.
	Proxy   func() *url.URL
	Framing Framing
	// ReplyTimeout counts from a call's write. It also bounds a dial, a write
	// and the arrival of the rest of a frame. The default is 10 s.
	ReplyTimeout time.Duration
	// HeartbeatInterval is how long the peer may be quiet before it is asked for a sign of life. The default is 10 s.
	HeartbeatInterval time.Duration
	// ReconnectMax caps the wait between rounds of dialling, and is how often a
	// better server is tried while a backup is in use. The default is 5 s.
	ReconnectMax time.Duration

	// SignOn makes the first calls on a new connection, which is used only once it succeeds. It is required.
	SignOn func(ctx context.Context, conn *Conn) (S, error)
	// Heartbeat makes one call that moves no money. It is required.
	Heartbeat func(ctx context.Context, conn *Conn, session S) error

	// Push answers a request from the peer with a whole frame, or with nil for
	// no answer. Late takes a reply that no call waits for any more. Each runs on
	// its own goroutine, may keep the frame, and has not had it verified. ctx
	// outlasts the connection. Either may be nil.
	Push func(ctx context.Context, frame []byte, session S) []byte
	Late func(ctx context.Context, frame []byte, session S)
	// Up is called each time a connection comes into use. It must not block, and may be nil.
	Up func()
	// Log may be nil.
	Log *zap.Logger
}

// State is how a link is doing.
type State struct {
	Up bool
	// Server is the address in use.
	Server string
	// Failovers counts the moves from one server to another, returns to the primary included.
	Failovers int
	// Problem is the last error while the link is down.
	Problem string
}

// Link keeps a connection to the first of its servers that signs on and stays responsive.
type Link[S any] struct {
	config Config[S]
	// current is nil while the link is down.
	current atomic.Pointer[session[S]]
	calls   atomic.Int32
	// handlers holds a token for each push or late reply being handled.
	handlers chan struct{}
	// renewals counts the calls of Renew, and renewed has a token after each.
	renewals atomic.Int64
	renewed  chan struct{}

	mu sync.Mutex
	// hopeful is true while a connection is being sought and not every server has failed yet.
	hopeful    bool
	problem    error
	lastServer string
	failovers  int
	// changed is closed and replaced whenever any of the above changes.
	changed chan struct{}
}

// ErrAiling is for a call's decode to return when the server is there but cannot work.
// The link then moves to a later server, if one signs on, and stays a while.
var ErrAiling = errors.New("the server cannot work")

var errStopped = errors.New("the link is not running")

// maxConnsPerCall bounds the connections that a call may wait for and miss.
const maxConnsPerCall = 3

// NewLink returns a link that is down until [Link.Run] is called.
func NewLink[S any](config Config[S]) *Link[S] {
	config.ReplyTimeout = cmp.Or(config.ReplyTimeout, 10*time.Second)
	config.HeartbeatInterval = cmp.Or(config.HeartbeatInterval, 10*time.Second)
	config.ReconnectMax = cmp.Or(config.ReconnectMax, 5*time.Second)
	config.Log = cmp.Or(config.Log, zap.NewNop())
	if config.Proxy == nil {
		config.Proxy = func() *url.URL { return nil }
	}
	return &Link[S]{
		config: config, handlers: make(chan struct{}, maxPushes), renewed: make(chan struct{}, 1),
		problem: errStopped, changed: make(chan struct{}),
	}
}

// Call is [Conn.Call] on the connection in use, with that connection's session.
//
// During a failover it waits for the next connection. Once every server has
// failed it returns at once, unsent. encode is called again if a connection
// ends before any byte of the request was written to it.
func (l *Link[S]) Call(ctx context.Context, deadline time.Time,
	encode func(dst []byte, id uint64, session S) ([]byte, error), decode func(frame []byte, session S) error,
) error {
	_, err := l.call(ctx, deadline, encode, decode)
	return err
}

// Ask is [Link.Call] for a request that is safe to repeat. After [ErrAiling] it is put to the next server.
func (l *Link[S]) Ask(ctx context.Context,
	encode func(dst []byte, id uint64, session S) ([]byte, error), decode func(frame []byte, session S) error,
) error {
	s, err := l.call(ctx, time.Time{}, encode, decode)
	for range len(l.config.Servers) - 1 {
		if !errors.Is(err, ErrAiling) || !l.awaitMove(ctx, s) {
			break
		}
		s, err = l.call(ctx, time.Time{}, encode, decode)
		err = protocol.AfterWrite(err)
	}
	return err
}

// call also returns the connection that it used last.
func (l *Link[S]) call(ctx context.Context, deadline time.Time,
	encode func(dst []byte, id uint64, session S) ([]byte, error), decode func(frame []byte, session S) error,
) (s *session[S], err error) {
	defer l.calls.Add(-1)
	if l.calls.Add(1) > MaxCalls {
		return nil, errFull
	}
	var missed *session[S]
	for range maxConnsPerCall {
		if s = l.current.Load(); s == nil || s == missed {
			if s, err = l.await(ctx, deadline, missed); err != nil {
				return nil, err
			}
		}
		state := s.state
		err = s.conn.Call(ctx, deadline,
			func(dst []byte, id uint64) ([]byte, error) { return encode(dst, id, state) },
			func(frame []byte) error { return decode(frame, state) })
		if !errors.Is(err, errMissed) {
			break
		}
		missed = s
	}
	if errors.Is(err, ErrAiling) {
		signal(s.ailing)
	}
	return s, err
}

// await returns a connection other than missed, as long as there is hope of one.
func (l *Link[S]) await(ctx context.Context, deadline time.Time, missed *session[S]) (*session[S], error) {
	var expired <-chan time.Time
	if !deadline.IsZero() {
		expired = time.After(time.Until(deadline))
	}
	for {
		l.mu.Lock()
		s, hopeful, problem, changed := l.current.Load(), l.hopeful, l.problem, l.changed
		l.mu.Unlock()
		if s != nil && s != missed {
			return s, nil
		}
		if s == nil && !hopeful {
			return nil, notSent(problem)
		}
		select {
		case <-changed:
		case <-expired:
			return nil, errExpired
		case <-recall.Done(ctx):
			return nil, notSent(recall.ErrRecalled)
		case <-ctx.Done():
			return nil, notSent(ctx.Err())
		}
	}
}

// Probe waits until the link is up and has answered a heartbeat. If ctx ends first, its error says why the link is down.
func (l *Link[S]) Probe(ctx context.Context) error {
	for {
		l.mu.Lock()
		s, problem, changed := l.current.Load(), l.problem, l.changed
		l.mu.Unlock()
		if s != nil {
			problem = l.config.Heartbeat(ctx, s.conn, s.state)
			if problem == nil || s.conn.Err() == nil {
				return problem
			}
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return fmt.Errorf("%w (%w)", problem, ctx.Err())
		}
	}
}

// State reports on the link without calling the peer.
func (l *Link[S]) State() State {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current.Load() == nil {
		return State{Failovers: l.failovers, Problem: l.problem.Error()}
	}
	return State{Up: true, Server: l.lastServer, Failovers: l.failovers}
}

func (l *Link[S]) setUp(s *session[S]) {
	server := l.config.Servers[s.rank]
	l.change(func() {
		if l.lastServer != "" && l.lastServer != server {
			l.failovers++
		}
		l.lastServer = server
		l.current.Store(s)
	})
	l.config.Log.Info("link up", zap.String("server", server))
	if l.config.Up != nil {
		l.config.Up()
	}
}

func (l *Link[S]) setDown(problem error, hopeful bool) {
	l.change(func() {
		l.problem, l.hopeful = problem, hopeful
		l.current.Store(nil)
	})
}

func (l *Link[S]) change(apply func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	apply()
	close(l.changed)
	l.changed = make(chan struct{})
}
