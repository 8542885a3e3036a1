package socket_test

import (
	"context"
	"encoding/binary"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/protocol/socket"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// The test wire: a length, Q for a request or A for an answer, an id, and text.
const headerBytes = 13

var framing = socket.Framing{HeaderBytes: headerBytes, MaxFrameBytes: 1 << 20, Parse: func(h []byte) (socket.Header, error) {
	if h[4] != 'Q' && h[4] != 'A' {
		return socket.Header{}, errors.New("neither a request nor an answer")
	}
	return socket.Header{FrameBytes: int(binary.BigEndian.Uint32(h)), Reply: h[4] == 'A', ID: idOf(h)}, nil
}}

// Under never, no time-out fires in a test. Under brief, one is meant to.
const (
	never = time.Minute
	brief = 400 * time.Millisecond
)

func frame(dst []byte, kind byte, id uint64, text string) []byte {
	dst = append(binary.BigEndian.AppendUint32(dst, uint32(headerBytes+len(text))), kind)
	return append(binary.BigEndian.AppendUint64(dst, id), text...)
}

func idOf(frame []byte) uint64                  { return binary.BigEndian.Uint64(frame[5:]) }
func textOf(frame []byte) string                { return string(frame[headerBytes:]) }
func answer(request []byte, text string) []byte { return frame(nil, 'A', idOf(request), text) }

func ask(ctx context.Context, conn *socket.Conn, deadline time.Time, text string) (reply string, err error) {
	err = conn.Call(ctx, deadline,
		func(dst []byte, id uint64) ([]byte, error) { return frame(dst, 'Q', id, text), nil },
		func(frame []byte) error { reply = textOf(frame); return nil })
	return reply, err
}

func listen(tb testing.TB) net.Listener {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { listener.Close() })
	return listener
}

// background runs work until the returned function is called or the test ends.
func background(tb testing.TB, work func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(tb.Context())
	var running sync.WaitGroup
	running.Go(func() { work(ctx) })
	stop = func() { cancel(); running.Wait() }
	tb.Cleanup(stop)
	return stop
}

// peer is a server that answers "hello" with its name, hands the test each "hold", and echoes the rest.
type peer struct {
	address      string
	down, silent atomic.Bool
	held         chan held
	conns        chan *socket.Conn
}

type held struct {
	conn    *socket.Conn
	request []byte
}

func (h held) answer(text string) { _ = h.conn.Send(answer(h.request, text)) }

func newPeer(tb testing.TB, name string, server socket.Server) *peer {
	listener := listen(tb)
	p := &peer{address: listener.Addr().String(), held: make(chan held, socket.MaxCalls), conns: make(chan *socket.Conn, 1000)}
	server.Framing = framing
	server.Open = func(conn *socket.Conn) socket.Handler {
		if p.down.Load() {
			conn.Reset()
		} else {
			p.conns <- conn
		}
		return func(_ context.Context, request []byte) {
			switch h, text := (held{conn, request}), textOf(request); {
			case p.silent.Load():
			case text == "hold":
				p.held <- h
			case text == "hello":
				h.answer(name)
			default:
				h.answer(text)
			}
		}
	}
	background(tb, func(ctx context.Context) {
		if err := server.Serve(ctx, listener); err != nil {
			tb.Error(err)
		}
	})
	return p
}

func dial(tb testing.TB, address string, timeout time.Duration) *socket.Conn {
	tb.Helper()
	conn, err := socket.Dial(tb.Context(), address, framing, timeout)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(conn.Reset)
	return conn
}

// link has as its session the name that the peer signed on with.
type link struct {
	*socket.Link[string]
	up   chan struct{}
	late chan string
	stop func()
}

func startLink(tb testing.TB, timeout time.Duration, servers ...string) *link {
	l := &link{up: make(chan struct{}, 1000), late: make(chan string, 10)}
	hello := func(ctx context.Context, conn *socket.Conn) (string, error) {
		return ask(ctx, conn, time.Time{}, "hello")
	}
	l.Link = socket.NewLink(socket.Config[string]{
		Servers: servers, Framing: framing, ReplyTimeout: timeout, HeartbeatInterval: timeout, ReconnectMax: 50 * time.Millisecond,
		SignOn:    hello,
		Heartbeat: func(ctx context.Context, conn *socket.Conn, _ string) error { _, err := hello(ctx, conn); return err },
		Push: func(_ context.Context, push []byte, name string) []byte {
			return answer(push, name+" said "+textOf(push))
		},
		Late: func(_ context.Context, reply []byte, _ string) { l.late <- textOf(reply) },
		Up:   func() { l.up <- struct{}{} },
	})
	l.stop = background(tb, l.Run)
	return l
}

// ask returns the session and the reply, as "primary:text".
func (l *link) ask(ctx context.Context, text string) (reply string, err error) {
	err = l.Call(ctx, time.Time{},
		func(dst []byte, id uint64, _ string) ([]byte, error) { return frame(dst, 'Q', id, text), nil },
		func(frame []byte, name string) error { reply = name + ":" + textOf(frame); return nil })
	return reply, err
}

func (l *link) awaitServer(p *peer) {
	for l.State().Server != p.address {
		<-l.up
	}
}

type outcome struct {
	reply string
	err   error
}

func async(call func() (string, error)) <-chan outcome {
	done := make(chan outcome, 1)
	go func() {
		reply, err := call()
		done <- outcome{reply, err}
	}()
	return done
}
