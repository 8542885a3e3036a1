package socket

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"
)

// Server accepts connections within bounds.
type Server struct {
	Framing Framing
	// Allow lists the source addresses that may connect. Nil admits any.
	Allow []netip.Prefix
	// MaxConns bounds the open connections; further ones are closed at once. The default is 16.
	MaxConns int
	// MaxHandlers bounds the frames of one connection that are handled at once.
	// Past it the connection is not read. The default is 256.
	MaxHandlers int
	// Timeout is how long a peer may take to finish a frame, to read, or to
	// answer a [Conn.Call]. The default is 10 s.
	Timeout time.Duration
	// IdleTimeout drops a peer that sends nothing for so long. The default is 90 s.
	IdleTimeout time.Duration
	// Open returns the handler of a new connection. It must not block.
	Open func(conn *Conn) Handler
	// Log hears of refused and dropped peers. It may be nil.
	Log *zap.Logger
}

// Handler takes a request, which it may keep, and answers with [Conn.Send] or
// not at all. Handlers run concurrently, also within one connection. ctx ends
// when the server stops, not when the connection does.
type Handler func(ctx context.Context, frame []byte)

// acceptPause keeps a lack of file descriptors from becoming a busy loop.
const acceptPause = 50 * time.Millisecond

// Serve serves until ctx ends, which is no error. It closes the listener and
// every connection, and returns once all handlers have.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	running.Go(func() {
		<-ctx.Done()
		_ = listener.Close() // It may be closed already.
	})

	// A peer that keeps knocking must not fill the log.
	seldom := rate.Sometimes{First: 10, Interval: time.Second}
	warn := func(message string, peer net.Addr, cause error) {
		if s.Log != nil {
			seldom.Do(func() { s.Log.Warn(message, zap.Stringer("peer", peer), zap.Error(cause)) })
		}
	}
	slots := make(chan struct{}, cmp.Or(s.MaxConns, 16))
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("accepting on %s: %w", listener.Addr(), err)
		default:
			warn("accepting failed", listener.Addr(), err)
			sleep(ctx, acceptPause)
			continue
		}
		if err := s.admit(socket.RemoteAddr(), slots); err != nil {
			warn("connection refused", socket.RemoteAddr(), err)
			_ = socket.Close() // Nothing was written.
			continue
		}
		running.Go(func() {
			defer func() { <-slots }()
			if err := s.serve(ctx, socket); !errors.Is(err, io.EOF) && !errors.Is(err, errClosed) {
				warn("connection dropped", socket.RemoteAddr(), err)
			}
		})
	}
}

func (s *Server) admit(peer net.Addr, slots chan<- struct{}) error {
	source, _ := netip.ParseAddrPort(peer.String()) // The zero address is in no prefix.
	address := source.Addr().Unmap().WithZone("")
	if s.Allow != nil && !slices.ContainsFunc(s.Allow, func(p netip.Prefix) bool { return p.Contains(address) }) {
		return errors.New("its address is not listed")
	}
	select {
	case slots <- struct{}{}:
		return nil
	default:
		return fmt.Errorf("%d connections are open already", cap(slots))
	}
}

func (s *Server) serve(ctx context.Context, socket net.Conn) error {
	conn := newConn(socket, s.Framing, cmp.Or(s.Timeout, 10*time.Second))
	conn.idleTimeout = cmp.Or(s.IdleTimeout, 90*time.Second)
	handle := s.Open(conn)

	// Workers are kept, because a new goroutine would grow its stack again for every signature.
	var workers sync.WaitGroup
	work, spare := make(chan []byte), cmp.Or(s.MaxHandlers, 256)
	conn.receive = func(header Header, lent []byte) {
		if header.Reply {
			return
		}
		frame := bytes.Clone(lent)
		select {
		case work <- frame:
			return
		default:
		}
		if spare > 0 {
			spare--
			workers.Go(func() {
				handle(ctx, frame)
				for next := range work {
					handle(ctx, next)
				}
			})
			return
		}
		select {
		case work <- frame:
		case <-conn.done:
		}
	}
	conn.run(ctx)
	close(work)
	workers.Wait()
	return conn.Err()
}

// sleep reports whether it lasted its time.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
