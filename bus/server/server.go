// Package server is the NATS side of a deployment: who may do what, the
// embedded server, the config that gives an outside cluster the same
// permissions, and each part's connection to either.
//
// It is for package daemon. Services need only package bus.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
	natsserver "github.com/nats-io/nats-server/v2/server"
	"go.uber.org/zap"
)

// startWait bounds a start, which includes reading the event stream back.
const startWait = 2 * time.Minute

// Options configures the embedded server.
type Options struct {
	// Listen is a loopback address. Port 0 picks a free one.
	Listen string
	// Dir holds the event stream.
	Dir string
	// Logins are the parts that may connect.
	Logins map[Part]Login
	// Services have logins of their own.
	Services []NamedService
	// Log gets the server's warnings and errors. It is silent by default.
	Log *zap.Logger
}

// Server is a running embedded server.
type Server struct {
	nats *natsserver.Server
	lock *flock.Flock

	keeper     sync.WaitGroup
	stopKeeper context.CancelFunc
}

// Start returns once the server takes connections.
func Start(options Options) (*Server, error) {
	settings, err := embeddedSettings(options)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(options.Dir, 0o700); err != nil {
		return nil, err
	}
	// The server opens its files before its port, so a second one would damage the first one's stream.
	s := &Server{lock: flock.New(filepath.Join(options.Dir, "lock"))}
	if locked, err := s.lock.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, fmt.Errorf("another bankgate is using %s: stop it first", options.Dir)
	}
	if s.nats, err = natsserver.NewServer(settings); err != nil {
		return nil, errors.Join(err, s.lock.Close())
	}
	log := logger{SugaredLogger: cmp.Or(options.Log, zap.NewNop()).Sugar(), fatal: make(chan error, 1)}
	s.nats.SetLogger(log, false, false)
	keeping, stop := context.WithCancel(context.Background())
	s.stopKeeper = stop
	s.nats.Start()
	for deadline := time.Now().Add(startWait); !s.nats.ReadyForConnections(time.Millisecond); {
		select {
		case err := <-log.fatal:
			return nil, errors.Join(fmt.Errorf("starting the embedded NATS server: %w", err), s.Close())
		default:
		}
		if time.Now().After(deadline) {
			return nil, errors.Join(fmt.Errorf("the embedded NATS server did not start in %v", startWait), s.Close())
		}
	}
	s.keeper.Go(func() { s.keepStreaming(keeping, options.Dir, log) })
	return s, nil
}

// embeddedSettings goes through the same text as an outside cluster, so the two cannot differ.
func embeddedSettings(options Options) (*natsserver.Options, error) {
	address, err := net.ResolveTCPAddr("tcp", options.Listen)
	if err != nil || !address.IP.IsLoopback() {
		return nil, fmt.Errorf("the embedded NATS server listens on loopback only, not on %q", options.Listen)
	}
	text, err := sharedConfig(options.Logins, options.Services)
	if err != nil {
		return nil, err
	}
	settings := new(natsserver.Options)
	if err := settings.ProcessConfigString(text); err != nil {
		return nil, fmt.Errorf("configuring the embedded NATS server: %w", err)
	}
	settings.ServerName, settings.NoSigs = "bankgate", true
	settings.Host, settings.Port = address.IP.String(), cmp.Or(address.Port, natsserver.RANDOM_PORT)
	settings.JetStream, settings.StoreDir, settings.JetStreamMaxStore = true, options.Dir, maxStoreBytes
	return settings, nil
}

// URL returns the address to connect to.
func (s *Server) URL() string { return s.nats.ClientURL() }

// Close stops the server and waits for it.
func (s *Server) Close() error {
	s.stopKeeper()
	s.keeper.Wait()
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
	return s.lock.Close()
}

// logger passes on warnings and errors, and keeps a fatal one from ending the process.
type logger struct {
	*zap.SugaredLogger
	fatal chan error
}

func (l logger) Noticef(format string, args ...any) { l.Debugf(format, args...) }

func (logger) Tracef(string, ...any) {}

func (l logger) Fatalf(format string, args ...any) {
	l.Errorf(format, args...)
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}
