// Package web is the HTTPS plumbing that the banks share: a [Sender] that
// retries queries and never orders, and a [Server] with a bound on everything.
//
// It is for those who write a bank's connector or its fake. Services need only package bus.
package web

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/bankgate/bankgate/internal/skew"
)

// The bounds of a sender.
const (
	// MaxReplyBytes bounds the body of a reply.
	MaxReplyBytes = 2 << 20
	// MaxHeaderBytes bounds the header of a reply, and of a request to a [Server].
	MaxHeaderBytes = 16 << 10

	defaultSenderConns  = 64
	defaultReplyTimeout = 10 * time.Second
)

// Options configures a [Sender].
type Options struct {
	// URL is the bank's https address, to which each request's path is added.
	URL string
	// CA holds the roots that the bank must chain to. Nil means the system's.
	CA *x509.CertPool
	// Certificates are offered if the bank asks for a client certificate.
	Certificates []tls.Certificate
	// Proxy, if set, is an HTTP proxy that opens a tunnel to the bank.
	Proxy *url.URL
	// ClockTolerance, if set, has [Sender.Watch] measure the bank's clock when it starts, and again while that is so far off.
	ClockTolerance time.Duration
	// ReplyTimeout counts from the write of each try, and apart from that bounds
	// connecting. It defaults to 10 s.
	ReplyTimeout time.Duration
	// MaxConns bounds the connections, and so the tries in flight. It defaults to 64.
	MaxConns int
	// Gate, if set, admits every try.
	Gate Gate
}

// Gate holds back a try until the bank may have it, or ctx ends. For an order
// ctx ends at its deadline. Unless there is an error, done is called exactly
// once, when the try is over, with how it ended.
type Gate func(ctx context.Context, priority Priority) (done func(Reply, error), err error)

// Priority ranks a request for a [Gate], which alone gives it meaning.
type Priority int

// Request is a POST to a bank.
type Request struct {
	// Path starts with a slash.
	Path string
	// Build makes the header and body afresh for each try, once the gate has
	// admitted it, so a timestamp in them does not age in a queue.
	Build func() (http.Header, []byte, error)
	// Deadline, if set, is the time after which nothing more is written.
	Deadline time.Time
	Priority Priority
}

// Reply is a bank's whole answer, of any status. A redirect is never followed.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// OK reports whether the status is one of success, from 200 to 299.
func (r Reply) OK() bool { return r.Status/100 == 2 }

// Sender calls one bank over HTTP/1.1 and TLS. It is safe for concurrent use.
type Sender struct {
	base           *url.URL
	timeout        time.Duration
	gate           Gate
	pool           *pool
	health         health
	clock          skew.Gauge
	clockTolerance time.Duration
}

// NewSender checks the URL and touches no network.
func NewSender(options Options) (*Sender, error) {
	base, err := url.Parse(strings.TrimRight(strings.TrimSpace(options.URL), "/"))
	if err != nil || base.Scheme != "https" || base.Hostname() == "" || base.User != nil || base.RawQuery != "" || base.Fragment != "" {
		return nil, errors.New(`must be an https address such as "https://bank.example.com/api", with no user or query`)
	}
	s := &Sender{
		base:    base,
		timeout: cmp.Or(options.ReplyTimeout, defaultReplyTimeout),
		gate:    options.Gate,
		health:  health{changed: make(chan struct{}, 1)},
		pool: &pool{
			address: net.JoinHostPort(base.Hostname(), cmp.Or(base.Port(), "443")),
			slots:   make(chan struct{}, cmp.Or(options.MaxConns, defaultSenderConns)),
		},
		clockTolerance: options.ClockTolerance,
	}
	config := &tls.Config{
		MinVersion: tls.VersionTLS12, ServerName: base.Hostname(), NextProtos: []string{"http/1.1"},
		RootCAs: options.CA, Certificates: options.Certificates, ClientSessionCache: tls.NewLRUClientSessionCache(1),
	}
	if len(options.Certificates) == 1 {
		// Left to itself, Go offers none to a server whose list of authorities lacks its issuer.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &options.Certificates[0], nil }
	}
	s.pool.route.Store(&route{tls: config, proxy: options.Proxy})
	return s, nil
}

// TakeRoute has every later try use another sender's roots, client certificates and proxy. Those in flight are not disturbed.
func (s *Sender) TakeRoute(from *Sender) { s.pool.route.Store(from.pool.route.Load()) }

// Order writes a request at most once, whatever comes back. The error wraps
// [protocol.ErrNotSent] if and only if no byte of the request left.
func (s *Sender) Order(ctx context.Context, request Request) (Reply, error) {
	return s.send(ctx, request, 0)
}

// Query sends a request that is safe to repeat. It tries up to three times
// while there is no reply, or the status is 429 or 5xx, and waits as long as
// Retry-After says. It returns how the last try ended, with an error that
// wraps [protocol.ErrNotSent] only if no try left.
func (s *Sender) Query(ctx context.Context, request Request) (Reply, error) {
	return s.send(ctx, request, queryRetries)
}

// CloseIdle closes the connections that are not in use. The sender stays usable.
func (s *Sender) CloseIdle() { s.pool.closeIdle() }

// try makes one attempt, and reports whether any byte of it left. waiting bounds what comes before the write, and ctx the rest.
func (s *Sender) try(ctx, waiting context.Context, request Request) (reply Reply, sent bool, err error) {
	if !request.Deadline.IsZero() {
		var cancel context.CancelFunc
		waiting, cancel = context.WithDeadlineCause(waiting, request.Deadline, errPastDeadline)
		defer cancel()
	}
	if waiting.Err() != nil {
		return Reply{}, false, context.Cause(waiting)
	}
	if s.gate != nil {
		done, refusal := s.gate(waiting, request.Priority)
		if refusal != nil {
			return Reply{}, false, fmt.Errorf("waiting for a turn: %w", cmp.Or(context.Cause(waiting), refusal))
		}
		defer func() { done(reply, markUnsent(err, sent)) }()
	}
	conn, err := s.pool.get(waiting, s.timeout)
	if err != nil {
		if waiting.Err() == nil {
			s.health.unreachable(err)
		}
		return Reply{}, false, err
	}
	defer s.pool.put(conn)
	message, err := s.build(request)
	if err != nil {
		return Reply{}, false, err
	}
	asked := time.Now()
	reply, sent, err = conn.exchange(ctx, message, request.Deadline, s.timeout)
	s.clock.ObserveDate(asked, reply.Header)
	if sent && ctx.Err() == nil {
		s.health.exchanged(reply, err)
	}
	return reply, sent, err
}
