package web

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"syscall"
	"time"

	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/internal/tunnel"
)

var errTooLarge = errors.New("the reply is too large")

// conn is a connection that carries one exchange at a time, on the caller's
// goroutine. [http.Transport] writes on a goroutine of its own, and so can say
// neither whether a failed request left nor that it will not leave later.
type conn struct {
	tcp       *countingConn
	tls       *tls.Conn
	budget    io.LimitedReader
	reader    *bufio.Reader
	route     *route
	reusable  bool
	idleSince time.Time
}

// countingConn counts the bytes that the kernel accepted.
type countingConn struct {
	*net.TCPConn
	written int
}

func (c *countingConn) Write(p []byte) (int, error) {
	n, err := c.TCPConn.Write(p)
	c.written += n
	return n, err
}

func dial(ctx context.Context, address string, by *route) (*conn, error) {
	tcp, err := tunnel.Dial(ctx, by.proxy, address)
	if err != nil {
		return nil, err
	}
	c := &conn{tcp: &countingConn{TCPConn: tcp}, route: by, reusable: true}
	c.tls = tls.Client(c.tcp, by.tls)
	if err := c.tls.HandshakeContext(ctx); err != nil {
		c.close()
		return nil, fmt.Errorf("TLS handshake with %s: %w", address, err)
	}
	c.budget.R = c.tls
	c.reader = bufio.NewReader(&c.budget)
	return c, nil
}

// close sends no TLS farewell, which could block on a dead peer.
func (c *conn) close() { _ = c.tcp.Close() }

// quiet reports whether the peer has neither closed the idle connection nor sent anything on it.
func (c *conn) quiet() bool {
	raw, err := c.tcp.SyscallConn()
	if err != nil {
		return false
	}
	var readErr error
	err = raw.Control(func(fd uintptr) {
		_, readErr = syscall.Read(int(fd), make([]byte, 1))
	})
	return err == nil && errors.Is(readErr, syscall.EAGAIN)
}

func (c *conn) exchange(ctx context.Context, message []byte, deadline time.Time, timeout time.Duration) (reply Reply, sent bool, err error) {
	now := time.Now()
	writeBy := now.Add(timeout)
	switch {
	case ctx.Err() != nil:
		return Reply{}, false, context.Cause(ctx)
	case deadline.IsZero():
	case !now.Round(0).Before(deadline):
		return Reply{}, false, errPastDeadline
	case deadline.Before(writeBy):
		writeBy = deadline
	}
	c.reusable = false
	if err := errors.Join(c.tcp.SetWriteDeadline(writeBy), c.tcp.SetReadDeadline(now.Add(timeout))); err != nil {
		return Reply{}, false, err
	}
	stop := context.AfterFunc(ctx, c.close)
	before := c.tcp.written
	var keep bool
	if _, err = c.tls.Write(message); err == nil {
		reply, keep, err = c.read()
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = fmt.Errorf("no reply within %s: %w", timeout, os.ErrDeadlineExceeded)
		}
	}
	c.reusable = stop() && keep
	if err != nil {
		err = cmp.Or(context.Cause(ctx), err)
	}
	return reply, c.tcp.written > before, err
}

// read also reports whether the connection can carry another exchange.
func (c *conn) read() (Reply, bool, error) {
	c.budget.N = MaxHeaderBytes
	for {
		response, err := http.ReadResponse(c.reader, nil)
		if err != nil {
			return Reply{}, false, c.readError(err)
		}
		if response.StatusCode < http.StatusOK {
			continue
		}
		if response.ContentLength > MaxReplyBytes {
			return Reply{}, false, errTooLarge
		}
		c.budget.N = 2 * MaxReplyBytes // With room for chunk headers.
		body, err := io.ReadAll(io.LimitReader(response.Body, MaxReplyBytes+1))
		if len(body) > MaxReplyBytes {
			return Reply{}, false, errTooLarge
		}
		if err == nil {
			err = response.Body.Close()
		}
		if err != nil {
			return Reply{}, false, c.readError(err)
		}
		body, err = lenient.Unpack(body, response.Header.Get("Content-Encoding"), MaxReplyBytes)
		if errors.Is(err, lenient.ErrTooLarge) {
			err = errTooLarge
		}
		if err != nil {
			return Reply{}, false, err
		}
		return Reply{Status: response.StatusCode, Header: response.Header, Body: body}, !response.Close && c.reader.Buffered() == 0, nil
	}
}

func (c *conn) readError(err error) error {
	var network net.Error
	switch {
	case c.budget.N <= 0:
		return errTooLarge
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the connection closed before the reply was complete")
	case errors.As(err, &network):
		return err
	}
	// The parser's message quotes the bytes, which may be client data.
	return errors.New("the reply is not HTTP")
}
