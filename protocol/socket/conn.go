package socket

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

var (
	errClosed = errors.New("the connection was closed")
	errSilent = errors.New("the peer is silent")
)

// Conn is one connection. Its methods are safe for concurrent use.
type Conn struct {
	socket  net.Conn
	framing Framing
	// timeout bounds the wait for a reply, for the rest of a frame and for a write.
	timeout time.Duration
	// idleTimeout is set on a server's connections only.
	idleTimeout time.Duration
	// receive takes, with reading held, each frame that no call waits for. The frame is only lent.
	receive func(Header, []byte)

	opened time.Time
	// heard is when the last whole frame arrived, as a time since opened.
	heard  atomic.Int64
	lastID atomic.Uint64

	mu    sync.Mutex
	calls map[uint64]*call
	// queue holds the ids of calls to write. One that has since left calls is skipped.
	queue []uint64
	// outbox holds frames that await no reply.
	outbox []byte
	cause  error

	// writing is held while a batch is put together and written. It is taken before mu.
	writing      sync.Mutex
	batch        []byte
	writtenBytes int64
	writeLimit   time.Time

	// reading is held by whoever reads the socket, and guards in. It is taken before mu.
	reading sync.Mutex
	in      inbox

	// wake is for the writer, and recall for a reader that stands back.
	wake, recall chan struct{}
	done         chan struct{}
}

func newConn(socket net.Conn, framing Framing, timeout time.Duration) *Conn {
	c := &Conn{
		socket: socket, framing: framing, timeout: timeout, opened: time.Now(),
		receive: func(Header, []byte) {}, in: inbox{buffer: make([]byte, readBufferBytes)},
		calls: map[uint64]*call{}, wake: make(chan struct{}, 1), recall: make(chan struct{}, 1), done: make(chan struct{}),
	}
	// Ids start at random, so that a reply recorded on one connection answers nothing on another.
	var seed [8]byte
	rand.Read(seed[:])
	c.lastID.Store(binary.BigEndian.Uint64(seed[:]) >> 12)
	return c
}

// Dial opens a lone connection that only makes calls, with no sign-on,
// heartbeats or reconnects. timeout bounds the dial and each reply. The caller must close it.
func Dial(ctx context.Context, address string, framing Framing, timeout time.Duration) (*Conn, error) {
	socket, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	c := newConn(socket, framing, timeout)
	go c.run(context.WithoutCancel(ctx))
	return c, nil
}

// run works the connection until it fails or ctx ends, and leaves no call waiting.
func (c *Conn) run(ctx context.Context) {
	defer context.AfterFunc(ctx, func() { c.fail(errClosed) })()
	var parts sync.WaitGroup
	parts.Go(c.write)
	parts.Go(c.watch)
	c.fail(c.read())
	parts.Wait()
	c.endCalls()
}

// fail ends the connection. The first cause is the one kept.
func (c *Conn) fail(cause error) {
	c.mu.Lock()
	first := c.cause == nil
	if first {
		c.cause = cause
	}
	c.mu.Unlock()
	if first {
		_ = c.socket.Close() // There is nothing left to lose.
		close(c.done)
	}
}

// Close writes what is queued and ends the connection. Calls that wait for a reply fail.
func (c *Conn) Close() error {
	c.flush()
	c.fail(errClosed)
	return nil
}

// Reset ends the connection at once with a TCP reset, as a crashing peer would.
func (c *Conn) Reset() {
	if tcp, ok := c.socket.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0) // Without it the close is merely polite.
	}
	c.fail(errClosed)
}

// Done returns a channel that is closed when the connection has ended.
func (c *Conn) Done() <-chan struct{} { return c.done }

// Err says why the connection ended. It is nil until then.
func (c *Conn) Err() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cause
}

// RemoteAddr returns the peer's address.
func (c *Conn) RemoteAddr() net.Addr { return c.socket.RemoteAddr() }

// quiet returns how long ago the peer was last heard.
func (c *Conn) quiet() time.Duration { return time.Since(c.opened) - time.Duration(c.heard.Load()) }

func (c *Conn) busy() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.calls) > 0
}
