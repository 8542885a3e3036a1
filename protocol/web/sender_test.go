package web_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net/http"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/web"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func identity(t *testing.T) ([]tls.Certificate, *x509.CertPool) {
	t.Helper()
	dir := t.TempDir()
	cert, key, ca := filepath.Join(dir, "cert"), filepath.Join(dir, "key"), filepath.Join(dir, "ca")
	must(t, keys.WriteTLS(cert, key, ca))
	var l keys.Loader
	pair, pool := l.TLS("cert", cert, "key", key), l.CA("ca", ca)
	must(t, l.Err())
	return pair, pool
}

// bank is a server that counts the requests it reads.
type bank struct {
	*web.Server
	t       *testing.T
	options web.ServerOptions
	ca      *x509.CertPool
	handler func(n int32, w http.ResponseWriter, r *http.Request)
	seen    atomic.Int32
}

func newBank(t *testing.T, options web.ServerOptions, handler func(n int32, w http.ResponseWriter, r *http.Request)) *bank {
	b := &bank{t: t, handler: handler, options: options}
	b.options.Certificates, b.ca = identity(t)
	b.listen("127.0.0.1:0")
	return b
}

func (b *bank) listen(address string) {
	server, err := web.Listen(address, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { b.handler(b.seen.Add(1), w, r) }), b.options)
	must(b.t, err)
	b.Server = server
	b.t.Cleanup(func() { must(b.t, server.Close()) })
}

func (b *bank) sender(options web.Options) *web.Sender {
	options.URL = "https://" + b.Addr().String() + "/api/"
	if options.CA == nil {
		options.CA = b.ca
	}
	sender, err := web.NewSender(options)
	must(b.t, err)
	b.t.Cleanup(sender.CloseIdle)
	return sender
}

func echo(_ int32, w http.ResponseWriter, r *http.Request) { _, _ = io.Copy(w, r.Body) }

func post() web.Request {
	return web.Request{Path: "/pay", Build: func() (http.Header, []byte, error) {
		return http.Header{"Idempotency-Key": {"1"}}, []byte("body"), nil
	}}
}

func TestOrderIsWrittenOnceWhateverComesBack(t *testing.T) {
	t.Parallel()
	for name, status := range map[string]int{"reset": 0, "500": 500, "503": 503, "429": 429, "302": 302, "307": 307} {
		b := newBank(t, web.ServerOptions{}, func(n int32, w http.ResponseWriter, _ *http.Request) {
			if n == 1 {
				return // The order then goes on a used connection, which is where Go's transport replays.
			}
			if status == 0 {
				panic(http.ErrAbortHandler)
			}
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(status)
		})
		sender := b.sender(web.Options{})
		_, err := sender.Order(t.Context(), post())
		must(t, err)
		reply, err := sender.Order(t.Context(), post())
		if reply.Status != status || (err != nil) != (status == 0) || errors.Is(err, protocol.ErrNotSent) || b.seen.Load() != 2 {
			t.Errorf("%s: status %d, %v, after %d requests", name, reply.Status, err, b.seen.Load())
		}
	}
}

func TestQueryRetriesThroughTheGateAndHonoursRetryAfter(t *testing.T) {
	t.Parallel()
	b := newBank(t, web.ServerOptions{}, func(n int32, w http.ResponseWriter, r *http.Request) {
		switch n {
		case 1:
			panic(http.ErrAbortHandler)
		case 2:
			w.Header().Set("Retry-After", "1")
			w.WriteHeader(http.StatusTooManyRequests)
		default:
			_, _ = io.WriteString(w, r.URL.Path+" ")
			echo(n, w, r)
		}
	})
	var events []string
	sender := b.sender(web.Options{Gate: func(_ context.Context, priority web.Priority) (func(web.Reply, error), error) {
		events = append(events, "enter"+strconv.Itoa(int(priority)))
		return func(reply web.Reply, _ error) { events = append(events, strconv.Itoa(reply.Status)) }, nil
	}})
	start := time.Now()
	reply, err := sender.Query(t.Context(), web.Request{Path: "/ask", Priority: 7, Build: func() (http.Header, []byte, error) {
		events = append(events, "build")
		return nil, []byte(strconv.Itoa(len(events))), nil
	}})
	must(t, err)
	if got := strings.Join(events, " "); got != "enter7 build 0 enter7 build 429 enter7 build 200" || string(reply.Body) != "/api/ask 8" {
		t.Errorf("events %q, reply %q", got, reply.Body)
	}
	if waited := time.Since(start); waited < time.Second {
		t.Errorf("waited only %s", waited)
	}
}

func TestQueryGivesUp(t *testing.T) {
	t.Parallel()
	for retryAfter, tries := range map[string]int32{"0": 3, "3600": 1} {
		b := newBank(t, web.ServerOptions{}, func(_ int32, w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", retryAfter)
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		reply, err := b.sender(web.Options{}).Query(t.Context(), post())
		if err != nil || reply.Status != http.StatusServiceUnavailable || b.seen.Load() != tries {
			t.Errorf("Retry-After %s: status %d, %v, after %d tries", retryAfter, reply.Status, err, b.seen.Load())
		}
	}
}

func TestNotSentMeansThatNothingLeft(t *testing.T) {
	t.Parallel()
	b := newBank(t, web.ServerOptions{}, echo)
	_, stranger := identity(t)
	check := func(name string, options web.Options, request web.Request) {
		t.Helper()
		if _, err := b.sender(options).Order(t.Context(), request); !errors.Is(err, protocol.ErrNotSent) || b.seen.Load() != 0 {
			t.Errorf("%s: %v, after %d requests", name, err, b.seen.Load())
		}
	}
	check("untrusted bank", web.Options{CA: stranger}, post())
	order := post()
	order.Deadline = time.Now()
	check("past its deadline", web.Options{}, order)
	order.Deadline = time.Now().Add(20 * time.Millisecond)
	check("deadline passes in the gate", web.Options{Gate: func(ctx context.Context, _ web.Priority) (func(web.Reply, error), error) {
		<-ctx.Done()
		return nil, ctx.Err()
	}}, order)
	order.Deadline = time.Now().Add(200 * time.Millisecond)
	order.Build = func() (http.Header, []byte, error) {
		<-time.After(time.Until(order.Deadline))
		return nil, nil, nil
	}
	check("deadline passes while signing", web.Options{}, order)
	must(t, b.Close())
	check("bank down", web.Options{}, post())
}

func TestReplyTimeoutStartsAtTheWriteAndOutlastsTheDeadline(t *testing.T) {
	t.Parallel()
	const queue, timeout = 300 * time.Millisecond, 1500 * time.Millisecond
	b := newBank(t, web.ServerOptions{}, func(_ int32, _ http.ResponseWriter, r *http.Request) {
		_, _ = io.ReadAll(r.Body)
		<-r.Context().Done()
	})
	sender := b.sender(web.Options{ReplyTimeout: timeout, Gate: func(context.Context, web.Priority) (func(web.Reply, error), error) {
		<-time.After(queue)
		return func(web.Reply, error) {}, nil
	}})
	start, order := time.Now(), post()
	order.Deadline = start.Add(timeout)
	_, err := sender.Order(t.Context(), order)
	if err == nil || errors.Is(err, protocol.ErrNotSent) || time.Since(start) < queue+timeout {
		t.Errorf("after %s: %v", time.Since(start), err)
	}
}

func TestCancelAfterTheWriteIsNotNotSent(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	b := newBank(t, web.ServerOptions{}, func(_ int32, _ http.ResponseWriter, r *http.Request) {
		_, _ = io.ReadAll(r.Body)
		cancel()
		<-r.Context().Done()
	})
	if _, err := b.sender(web.Options{}).Order(ctx, post()); !errors.Is(err, context.Canceled) || errors.Is(err, protocol.ErrNotSent) {
		t.Error(err)
	}
}

func TestConnectionsAreReusedUnlessStale(t *testing.T) {
	t.Parallel()
	b := newBank(t, web.ServerOptions{}, func(_ int32, w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.RemoteAddr) })
	sender := b.sender(web.Options{})
	from := func() string {
		reply, err := sender.Order(t.Context(), post())
		must(t, err)
		return string(reply.Body)
	}
	first, second := from(), from()
	must(t, b.Close())
	b.listen(b.Addr().String())
	if third := from(); first != second || third == first {
		t.Errorf("came from %s, %s and %s", first, second, third)
	}
}

func TestReplyIsBounded(t *testing.T) {
	t.Parallel()
	b := newBank(t, web.ServerOptions{}, func(n int32, w http.ResponseWriter, _ *http.Request) {
		if n == 1 {
			w.Header().Set("Filler", strings.Repeat("x", web.MaxHeaderBytes))
			return
		}
		_, _ = w.Write(make([]byte, web.MaxReplyBytes+3-int(n)))
	})
	sender := b.sender(web.Options{})
	for range 2 {
		if _, err := sender.Query(t.Context(), post()); err == nil || !strings.Contains(err.Error(), "too large") {
			t.Errorf("got %v", err)
		}
	}
	if reply, err := sender.Query(t.Context(), post()); len(reply.Body) != web.MaxReplyBytes {
		t.Errorf("at the bound: %d bytes, %v", len(reply.Body), err)
	}
}

func TestClientCertificates(t *testing.T) {
	t.Parallel()
	client, clientCA := identity(t)
	b := newBank(t, web.ServerOptions{ClientCA: clientCA}, echo)
	if _, err := b.sender(web.Options{}).Order(t.Context(), post()); err == nil || b.seen.Load() != 0 {
		t.Errorf("without a certificate: %v", err)
	}
	_, err := b.sender(web.Options{Certificates: client}).Order(t.Context(), post())
	must(t, err)
}

func TestWatchFindsTheBankAgain(t *testing.T) {
	t.Parallel()
	b := newBank(t, web.ServerOptions{}, echo)
	sender := b.sender(web.Options{})
	probe := func(ctx context.Context) error {
		_, err := sender.Order(ctx, post())
		return err
	}
	must(t, b.Close())
	if !sender.Health().Up || probe(t.Context()) == nil {
		t.Fatal("want up, until a call fails")
	}
	if health := sender.Health(); health.Up || !strings.Contains(health.Problem, "refused") {
		t.Fatalf("got %+v", health)
	}
	b.listen(b.Addr().String())
	ctx, cancel := context.WithCancel(t.Context())
	sender.Watch(ctx, probe, cancel)
	if health := sender.Health(); !health.Up || health.Problem != "" {
		t.Errorf("got %+v", health)
	}
}

func TestOnlyHTTPS(t *testing.T) {
	t.Parallel()
	for _, url := range []string{"", "bank.example.com", "http://bank.example.com", "https://me:secret@bank.example.com"} {
		if _, err := web.NewSender(web.Options{URL: url}); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: %v", url, err)
		}
	}
}

func TestAWrittenOrderNeverInheritsNotSentFromItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	b := newBank(t, web.ServerOptions{}, func(_ int32, _ http.ResponseWriter, r *http.Request) {
		_, _ = io.ReadAll(r.Body)
		cancel(protocol.ErrNotSent) // As an errgroup would, for a sibling call.
		<-r.Context().Done()
	})
	if _, err := b.sender(web.Options{}).Order(ctx, post()); err == nil || errors.Is(err, protocol.ErrNotSent) {
		t.Errorf("the bank has the order, and the error is %v", err)
	}
}
