package socket_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/socket"
)

func TestConcurrentCallsGetTheirOwnReplies(t *testing.T) {
	t.Parallel()
	conn := dial(t, newPeer(t, "", socket.Server{}).address, never)
	var callers sync.WaitGroup
	for caller := range 64 {
		callers.Go(func() {
			for i := range 20 {
				text := strconv.Itoa(caller) + strings.Repeat("x", i*i*i*12) // The longest pass the read buffer.
				if got, err := ask(t.Context(), conn, time.Time{}, text); err != nil || got != text {
					t.Errorf("caller %d got %.10q, %v", caller, got, err)
				}
			}
		})
	}
	callers.Wait()
}

func TestUnsentCallsWriteNothing(t *testing.T) {
	t.Parallel()
	listener := listen(t)
	conn := dial(t, listener.Addr().String(), never)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, expired := ask(t.Context(), conn, time.Now().Add(-time.Millisecond), "x")
	_, withdrawn := ask(cancelled, conn, time.Time{}, "x")
	_, huge := ask(t.Context(), conn, time.Time{}, strings.Repeat("x", framing.MaxFrameBytes))
	conn.Close()
	_, closed := ask(t.Context(), conn, time.Time{}, "x")
	for _, err := range []error{expired, withdrawn, huge, closed} {
		if !errors.Is(err, protocol.ErrNotSent) {
			t.Errorf("got %v", err)
		}
	}
	if got, _ := io.ReadAll(accept(t, listener)); len(got) > 0 {
		t.Errorf("%d bytes left", len(got))
	}
}

func accept(t *testing.T, listener net.Listener) net.Conn {
	t.Helper()
	raw, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { raw.Close() })
	return raw
}

// The peer reads nothing until every call has ended, so some are written, one
// is cut short and the rest end in the queue.
func TestNotSentMatchesWhatThePeerReceived(t *testing.T) {
	t.Parallel()
	for name, limit := range map[string]time.Duration{"by their deadline": brief / 2, "with the connection": never} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			listener := listen(t)
			// A call counts as sent once the writer has taken it, so the time-out must outlast any stall of the writer's on a busy machine.
			conn := dial(t, listener.Addr().String(), 10*brief)
			const size = 500_000
			text := strings.Repeat("x", size-headerBytes)
			var calls []<-chan outcome
			for range 60 {
				calls = append(calls, async(func() (string, error) { return ask(t.Context(), conn, time.Now().Add(limit), text) }))
			}
			sent := 0
			for _, call := range calls {
				if !errors.Is((<-call).err, protocol.ErrNotSent) {
					sent++
				}
			}
			conn.Close()
			received, _ := io.Copy(io.Discard, accept(t, listener))
			if begun := int(received+size-1) / size; begun != sent || sent == len(calls) {
				t.Errorf("%d of %d calls count as sent, and the peer got the start of %d", sent, len(calls), begun)
			}
		})
	}
}

func TestWrittenCallsAreNeverNotSent(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "", socket.Server{})
	for name, end := range map[string]func(held, context.CancelFunc){
		"reset":        func(h held, _ context.CancelFunc) { h.conn.Reset() },
		"cancelled":    func(_ held, cancel context.CancelFunc) { cancel() },
		"lost framing": func(h held, _ context.CancelFunc) { _ = h.conn.Send(frame(nil, '?', 0, "")) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		conn := dial(t, p.address, never)
		call := async(func() (string, error) { return ask(ctx, conn, time.Time{}, "hold") })
		end(<-p.held, cancel)
		if err := (<-call).err; err == nil || errors.Is(err, protocol.ErrNotSent) {
			t.Errorf("%s: %v", name, err)
		}
		cancel()
	}
}

func TestCallsAreBounded(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "", socket.Server{})
	conn := dial(t, p.address, never)
	for range socket.MaxCalls {
		async(func() (string, error) { return ask(t.Context(), conn, time.Time{}, "hold") })
	}
	for range socket.MaxCalls {
		<-p.held
	}
	if _, err := ask(t.Context(), conn, time.Time{}, "one more"); !errors.Is(err, protocol.ErrNotSent) {
		t.Errorf("got %v", err)
	}
}

func TestServerDropsPeers(t *testing.T) {
	t.Parallel()
	request := frame(nil, 'Q', 1, "hello")
	for name, c := range map[string]struct {
		server socket.Server
		send   []byte
	}{
		"unlisted":    {socket.Server{Allow: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}}, request},
		"none listed": {socket.Server{Allow: []netip.Prefix{}}, request},
		"idle":        {socket.Server{IdleTimeout: brief}, nil},
		"slow":        {socket.Server{Timeout: brief}, request[:len(request)-1]},
		"oversized":   {socket.Server{Timeout: never}, append([]byte{0xFF}, request[1:]...)},
		"undersized":  {socket.Server{Timeout: never}, append(make([]byte, 4), request[4:]...)},
		"nonsense":    {socket.Server{Timeout: never}, []byte("GET / HTTP/1.1\r\n\r\n")},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			raw, err := net.Dial("tcp", newPeer(t, "", c.server).address)
			if err != nil {
				t.Fatal(err)
			}
			defer raw.Close()
			_, _ = raw.Write(c.send)
			_ = raw.SetDeadline(time.Now().Add(never / 2))
			if got, err := io.ReadAll(raw); len(got) > 0 || errors.Is(err, os.ErrDeadlineExceeded) {
				t.Errorf("got %q, %v", got, err)
			}
		})
	}
}

func TestServerBoundsConnections(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "", socket.Server{MaxConns: 1, Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}})
	first := dial(t, p.address, never)
	<-p.conns
	<-dial(t, p.address, never).Done()
	if _, err := ask(t.Context(), first, time.Time{}, "still here"); err != nil {
		t.Error(err)
	}
}

func FuzzStream(f *testing.F) {
	f.Add(frame(frame(nil, 'Q', 1, "one"), 'A', 2, "two"), uint8(3))
	f.Add([]byte("\xFF\xFF\xFF\xFFQ12345678"), uint8(0))
	listener := listen(f)
	frames := make(chan []byte, 1<<12)
	server := socket.Server{Framing: framing, MaxHandlers: 1, MaxConns: 1 << 10, Open: func(*socket.Conn) socket.Handler {
		return func(_ context.Context, frame []byte) { frames <- frame }
	}}
	background(f, func(ctx context.Context) { _ = server.Serve(ctx, listener) })
	f.Fuzz(func(t *testing.T, stream []byte, step uint8) {
		stream = stream[:min(len(stream), cap(frames))]
		raw, err := net.Dial("tcp", listener.Addr().String())
		if err != nil {
			t.Skip(err)
		}
		defer raw.Close()
		for rest := bytes.NewBuffer(stream); rest.Len() > 0; {
			_, _ = raw.Write(rest.Next(int(step) + 1))
		}
		for len(stream) >= headerBytes {
			header, err := framing.Parse(stream)
			if err != nil || header.FrameBytes < headerBytes || header.FrameBytes > len(stream) {
				break
			}
			if !header.Reply {
				if got := <-frames; !bytes.Equal(got, stream[:header.FrameBytes]) {
					t.Fatalf("got the frame %q", got)
				}
			}
			stream = stream[header.FrameBytes:]
		}
	})
}
