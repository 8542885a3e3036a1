package socket

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// MaxCalls bounds the calls in flight on one connection or link. Further ones are not sent.
const MaxCalls = 4096

// ErrNoReply is the error of a call that was written and not answered in time.
var ErrNoReply = errors.New("no reply in time")

var (
	errExpired = notSent(errors.New("the deadline passed before the write"))
	errFull    = notSent(fmt.Errorf("%d calls are in flight already", MaxCalls))
	// errMissed marks a call whose connection ended before its turn. Another connection may carry it.
	errMissed = notSent(errors.New("the connection ended before the write"))
)

func notSent(cause error) error { return fmt.Errorf("%w: %w", protocol.ErrNotSent, cause) }

// call is a request on its way. Whoever removes it from Conn.calls owns it,
// and signals done unless it is the caller itself.
type call struct {
	// frame is the request and then the reply.
	frame    []byte
	deadline time.Time
	// expires is when the wait for a reply ends. It is zero until the write.
	expires time.Time
	// offset is where the request starts in the connection's stream.
	offset int64
	done   chan error
}

var spareCalls = sync.Pool{New: func() any { return &call{done: make(chan error, 1)} }}

// Call writes one request and waits for its reply, for the time-out counted from the write.
//
// encode appends the whole frame to dst, with the id that the reply will carry;
// an id has at most 16 decimal digits. decode gets the whole reply and must not
// keep it. Both run on the calling goroutine, and Call returns decode's error.
// The request is not written after deadline, unless that is zero.
func (c *Conn) Call(ctx context.Context, deadline time.Time,
	encode func(dst []byte, id uint64) ([]byte, error), decode func(frame []byte) error,
) error {
	if err := ctx.Err(); err != nil {
		return notSent(err)
	}
	k := spareCalls.Get().(*call)
	defer spareCalls.Put(k)
	id := c.nextID()
	frame, err := encode(k.frame[:0], id)
	if err == nil {
		err = c.checkSize(frame)
	}
	if err != nil {
		return notSent(err)
	}
	k.frame, k.deadline, k.expires = frame, deadline, time.Time{}
	alone, err := c.enqueue(id, k)
	if err != nil {
		return err
	}
	// A lone call has nothing to share a system call with, so it saves the
	// hand-offs to the writer and from the reader by doing their work itself.
	if !alone || !c.writeOwn() {
		signal(c.wake)
	}
	if !alone || !c.readOwn(k) {
		signal(c.recall)
	}
	select {
	case err = <-k.done:
	case <-ctx.Done():
		err = c.abandon(id, k, ctx.Err())
	}
	if err != nil {
		return err
	}
	return protocol.AfterWrite(decode(k.frame))
}

func (c *Conn) nextID() uint64 {
	id := c.lastID.Add(1)
	if most := c.framing.MaxID; most != 0 && id > most {
		return 1 + id%most
	}
	return id
}

func (c *Conn) enqueue(id uint64, k *call) (alone bool, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.cause != nil:
		return false, errMissed
	case len(c.calls) >= MaxCalls || len(c.queue) >= MaxCalls || c.calls[id] != nil:
		return false, errFull
	}
	c.calls[id] = k
	c.queue = append(c.queue, id)
	return len(c.calls) == 1, nil
}

// abandon withdraws a call, unless it has just ended by itself.
func (c *Conn) abandon(id uint64, k *call, cause error) error {
	c.mu.Lock()
	_, waiting := c.calls[id]
	delete(c.calls, id)
	c.mu.Unlock()
	switch {
	case !waiting:
		return <-k.done
	case k.expires.IsZero():
		return notSent(cause)
	default:
		return fmt.Errorf("waiting for the reply: %w", cause)
	}
}

// answer gives a reply to its call, and reports whether one was waiting.
func (c *Conn) answer(id uint64, frame []byte) bool {
	c.mu.Lock()
	k := c.calls[id]
	if k == nil || k.expires.IsZero() {
		c.mu.Unlock()
		return false
	}
	delete(c.calls, id)
	c.mu.Unlock()
	k.frame = append(k.frame[:0], frame...)
	k.done <- nil
	return true
}

// watch ends overdue calls. One sweep for all costs far less than a timer for
// each, and is late by at most a twentieth of the time-out.
func (c *Conn) watch() {
	ticker := time.NewTicker(max(c.timeout/20, time.Millisecond))
	defer ticker.Stop()
	for {
		select {
		case <-c.done:
			return
		case <-ticker.C:
		}
		c.mu.Lock()
		now := time.Now()
		for id, k := range c.calls {
			if k.expires.IsZero() && passed(k.deadline, now) {
				c.end(id, k, errExpired)
			} else if passed(k.expires, now) {
				c.end(id, k, ErrNoReply)
			}
		}
		c.mu.Unlock()
	}
}

// endCalls fails the calls of an ended connection. It waits out any write, so
// that the count of bytes written tells exactly which of them never left.
func (c *Conn) endCalls() {
	c.writing.Lock()
	defer c.writing.Unlock()
	c.mu.Lock()
	defer c.mu.Unlock()
	lost := protocol.AfterWrite(fmt.Errorf("the connection ended before the reply: %w", c.cause))
	for id, k := range c.calls {
		if k.expires.IsZero() || k.offset >= c.writtenBytes {
			c.end(id, k, errMissed)
		} else {
			c.end(id, k, lost)
		}
	}
}

// end is called with mu held.
func (c *Conn) end(id uint64, k *call, err error) {
	delete(c.calls, id)
	k.done <- err
}

func passed(limit, now time.Time) bool { return !limit.IsZero() && !now.Before(limit) }
