package web

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/net/netutil"
	"golang.org/x/time/rate"
)

const (
	defaultBodyBytes    = 64 << 10
	defaultServerConns  = 256
	defaultReadTimeout  = 10 * time.Second
	defaultWriteTimeout = time.Minute
	// headerTimeout also bounds the TLS handshake.
	headerTimeout = 5 * time.Second
	idleTimeout   = 30 * time.Second
	drainTimeout  = 5 * time.Second
)

// ServerOptions configures a [Server]. The zero value is plain HTTP with the default bounds.
type ServerOptions struct {
	// Certificates turn TLS on.
	Certificates []tls.Certificate
	// ClientCA, if set, admits only clients with a certificate that chains to it.
	ClientCA *x509.CertPool
	// Renewed, if set, gives each handshake the Certificates and ClientCA that are current.
	Renewed func() ([]tls.Certificate, *x509.CertPool)
	// MaxBodyBytes defaults to 64 KiB. A body declared longer gets 413 unread;
	// one that turns out longer fails the handler's read.
	MaxBodyBytes int64
	// MaxConns defaults to 256. Further peers wait in the kernel's queue.
	MaxConns int
	// ReadTimeout bounds a whole request, and defaults to 10 s. Its header has 5 s at most.
	ReadTimeout time.Duration
	// WriteTimeout bounds the handler and its reply, and defaults to a minute.
	WriteTimeout time.Duration
	// Log, if set, hears of failed handshakes and of panics in the handler.
	Log *zap.Logger
}

// Server serves HTTP/1.1, and drops peers that are slow or idle.
type Server struct {
	http    *http.Server
	address net.Addr
	cancel  context.CancelFunc
	conns   sync.WaitGroup
	stopped chan struct{}
	err     error
	// open holds each net.Conn that has not closed.
	open sync.Map
}

// Listen takes the address and serves on it until [Server.Close], or the end of [Server.Wait].
func Listen(address string, handler http.Handler, options ServerOptions) (*Server, error) {
	if options.ClientCA != nil && len(options.Certificates) == 0 {
		return nil, errors.New("client certificates need TLS: give the server a certificate")
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", address)
	if err != nil {
		return nil, err
	}
	listener = netutil.LimitListener(listener, cmp.Or(options.MaxConns, defaultServerConns))
	if len(options.Certificates) > 0 {
		config := serverTLS(options.Certificates, options.ClientCA)
		if options.Renewed != nil {
			config.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) { return serverTLS(options.Renewed()), nil }
		}
		listener = tls.NewListener(listener, config)
	}
	ctx, cancel := context.WithCancel(context.Background())
	s := &Server{address: listener.Addr(), cancel: cancel, stopped: make(chan struct{})}
	readTimeout := cmp.Or(options.ReadTimeout, defaultReadTimeout)
	s.http = &http.Server{
		Handler:           boundBody(handler, cmp.Or(options.MaxBodyBytes, defaultBodyBytes)),
		MaxHeaderBytes:    MaxHeaderBytes,
		ReadHeaderTimeout: min(headerTimeout, readTimeout),
		ReadTimeout:       readTimeout,
		WriteTimeout:      cmp.Or(options.WriteTimeout, defaultWriteTimeout),
		IdleTimeout:       idleTimeout,
		ErrorLog:          log.New(&seldomLog{log: cmp.Or(options.Log, zap.NewNop()), seldom: rate.Sometimes{First: 10, Interval: time.Second}}, "", 0),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnState:         s.track,
	}
	go func() {
		defer close(s.stopped)
		s.err = s.http.Serve(listener)
	}()
	return s, nil
}

func serverTLS(certificates []tls.Certificate, clientCA *x509.CertPool) *tls.Config {
	config := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: certificates, NextProtos: []string{"http/1.1"}}
	if clientCA != nil {
		config.ClientCAs, config.ClientAuth = clientCA, tls.RequireAndVerifyClientCert
	}
	return config
}

// seldomLog keeps a peer that fails handshake after handshake from filling the log.
type seldomLog struct {
	log    *zap.Logger
	seldom rate.Sometimes
}

func (l *seldomLog) Write(line []byte) (int, error) {
	l.seldom.Do(func() { l.log.Warn("HTTP connection failed", zap.ByteString("error", bytes.TrimSpace(line))) })
	return len(line), nil
}

func boundBody(handler http.Handler, limit int64) http.Handler {
	handler = http.MaxBytesHandler(handler, limit)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength > limit {
			w.Header().Set("Connection", "close")
			http.Error(w, "the request body is too large", http.StatusRequestEntityTooLarge)
			return
		}
		handler.ServeHTTP(w, r)
	})
}

func (s *Server) track(conn net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		s.conns.Add(1)
		s.open.Store(conn, nil)
	case http.StateClosed, http.StateHijacked:
		s.open.Delete(conn)
		s.conns.Done()
	case http.StateActive, http.StateIdle:
	}
}

// Cut drops every open connection without a farewell, as a failing network would. The server goes on listening.
func (s *Server) Cut() {
	for conn := range s.open.Range {
		socket, _ := conn.(net.Conn)
		if secured, ok := socket.(*tls.Conn); ok {
			socket = secured.NetConn()
		}
		_ = socket.Close() // It may have closed meanwhile.
	}
}

// Addr returns the address that the server took.
func (s *Server) Addr() net.Addr { return s.address }

// Wait serves until ctx ends, gives the requests in progress five seconds to
// finish, and closes the server. It returns an error only if serving failed.
func (s *Server) Wait(ctx context.Context) error {
	select {
	case <-s.stopped:
	case <-ctx.Done():
		drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
		defer cancel()
		_ = s.http.Shutdown(drain) // Close cuts off whatever is left.
	}
	return s.Close()
}

// Close drops every connection, cancels the handlers' contexts and waits for them to return.
func (s *Server) Close() error {
	_ = s.http.Close() // It fails only for a listener that is closed already.
	s.cancel()
	<-s.stopped
	s.conns.Wait()
	if errors.Is(s.err, http.ErrServerClosed) {
		return nil
	}
	return s.err
}
