package socket

import (
	"errors"
	"fmt"
	"os"
	"time"
)

const (
	readBufferBytes = 64 << 10
	// standBackStep is how often a reader that stands back looks whether callers still read for themselves.
	standBackStep = 2 * time.Millisecond
	// ownReadLimit is how long a caller reads for itself, and so how late it may see that its context has ended.
	ownReadLimit = 20 * time.Millisecond
)

// inbox is the reading side's state.
type inbox struct {
	buffer []byte
	filled int
	// frames counts those of the last read.
	frames int
	// started is when the unfinished frame in buffer began to arrive.
	started time.Time
	// limit is the socket's read deadline.
	limit time.Time
}

// read is the reader's loop. It keeps the reading lock when it returns.
//
// Waking a caller on another core takes about as long as a round trip on a
// fast line. So when a lone frame leaves no call waiting, the reader stands
// back for a moment, and a lone call that follows reads its own reply.
func (c *Conn) read() error {
	for c.reading.Lock(); ; {
		err := c.readOnce(c.readLimit())
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return fmt.Errorf("%w: it sent no whole frame in time", errSilent)
		} else if err != nil {
			return err
		}
		select {
		case <-c.recall: // Whoever sent it is either answered or seen by busy.
		default:
		}
		// A server's receive may wait for a handler, so a handler that makes a call must never be the one to read.
		if c.idleTimeout == 0 && c.in.frames == 1 && c.in.filled == 0 && !c.busy() {
			c.reading.Unlock()
			c.standBack()
			c.reading.Lock()
		}
	}
}

// standBack returns when the reader is needed, or a step has passed in which nobody else read a frame.
func (c *Conn) standBack() {
	step := time.NewTicker(standBackStep)
	defer step.Stop()
	for before := int64(-1); c.heard.Load() != before; {
		before = c.heard.Load()
		select {
		case <-step.C:
		case <-c.recall:
			return
		case <-c.done:
			return
		}
	}
}

// readOwn has a caller read until its call ends, and reports whether that left the reader nothing to do.
func (c *Conn) readOwn(k *call) bool {
	if !c.reading.TryLock() {
		return false
	}
	defer c.reading.Unlock()
	// The limit is moved in steps, because moving it costs a timer.
	limit := c.in.limit
	if left := time.Until(limit); left < ownReadLimit/2 || left > ownReadLimit {
		limit = time.Now().Add(ownReadLimit)
	}
	for len(k.done) == 0 {
		if err := c.readOnce(limit); err != nil {
			if !errors.Is(err, os.ErrDeadlineExceeded) {
				c.fail(err)
			}
			return false
		}
	}
	return c.in.filled == 0
}

func (c *Conn) readLimit() time.Time {
	switch {
	case !c.in.started.IsZero():
		return c.in.started.Add(c.timeout)
	case c.idleTimeout > 0:
		return time.Now().Add(c.idleTimeout)
	default:
		return time.Time{}
	}
}

// readOnce makes one read and delivers the frames that it completes. It is called with reading held.
func (c *Conn) readOnce(limit time.Time) error {
	in := &c.in
	if !limit.Equal(in.limit) {
		in.limit = limit
		_ = c.socket.SetReadDeadline(limit) // Fails only on a closed socket, as Read is about to.
	}
	n, err := c.socket.Read(in.buffer[in.filled:])
	if err != nil {
		return err
	}
	data := in.buffer[:in.filled+n]
	in.frames = 0
	used, need, err := c.cut(data)
	if err != nil {
		return err
	}
	if need > len(in.buffer) {
		in.buffer = make([]byte, need)
	}
	in.filled = copy(in.buffer, data[used:])
	if used > 0 {
		c.heard.Store(int64(time.Since(c.opened)))
		in.started = time.Time{}
	}
	if in.filled > 0 && in.started.IsZero() {
		in.started = time.Now()
	}
	return nil
}
