package socket

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"
)

// batchBytes is where a batch stops growing. Calls behind a write that is
// stuck stay in the queue, where they can still be dropped unsent.
const batchBytes = 64 << 10

// Send queues a copy of a frame that awaits no reply, such as the answer to a
// request. It blocks only while the peer is a whole batch behind.
func (c *Conn) Send(frame []byte) error {
	if err := c.checkSize(frame); err != nil {
		return err
	}
	c.mu.Lock()
	cause := c.cause
	if cause == nil {
		c.outbox = append(c.outbox, frame...)
	}
	full := len(c.outbox) >= batchBytes
	c.mu.Unlock()
	if full {
		c.flush()
	} else {
		signal(c.wake)
	}
	return cause
}

func (c *Conn) checkSize(frame []byte) error {
	if len(frame) < c.framing.HeaderBytes || len(frame) > c.framing.MaxFrameBytes {
		return fmt.Errorf("a frame of %d bytes is outside %d to %d", len(frame), c.framing.HeaderBytes, c.framing.MaxFrameBytes)
	}
	return nil
}

func signal(bell chan<- struct{}) {
	select {
	case bell <- struct{}{}:
	default:
	}
}

// writeOwn has a caller write, and reports whether that left the writer nothing to do.
func (c *Conn) writeOwn() bool {
	if !c.writing.TryLock() {
		return false
	}
	defer c.writing.Unlock()
	return !c.writeBatch()
}

// write is the writer's loop.
func (c *Conn) write() {
	for {
		select {
		case <-c.done:
			return
		case <-c.wake:
			// The scheduler runs the writer straight after whoever woke it. Yielding
			// lets every caller that is ready add its frame to the same system call.
			runtime.Gosched()
			c.flush()
		}
	}
}

func (c *Conn) flush() {
	c.writing.Lock()
	defer c.writing.Unlock()
	for more := true; more; {
		more = c.writeBatch()
	}
}

// writeBatch makes one write, and reports whether it left calls in the queue. It is called with writing held.
func (c *Conn) writeBatch() (more bool) {
	now, more := c.fillBatch()
	if len(c.batch) == 0 {
		return more
	}
	// The limit is moved in steps, because moving it costs a timer.
	if c.writeLimit.Sub(now) < c.timeout {
		c.writeLimit = now.Add(c.timeout + c.timeout/4)
		_ = c.socket.SetWriteDeadline(c.writeLimit) // Fails only on a closed socket, as Write is about to.
	}
	n, err := c.socket.Write(c.batch)
	c.writtenBytes += int64(n)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = fmt.Errorf("%w: it has stopped reading", errSilent)
	}
	if err != nil {
		c.fail(err)
		return false
	}
	return more
}

// fillBatch is the last look at each call's deadline, and starts its reply time-out.
func (c *Conn) fillBatch() (now time.Time, more bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.batch, c.outbox = c.outbox, c.batch[:0]
	if c.cause != nil {
		c.batch = nil
		return now, false
	}
	now = time.Now()
	expires := now.Add(c.timeout)
	taken := 0
	for ; taken < len(c.queue) && (taken == 0 || len(c.batch) < batchBytes); taken++ {
		id := c.queue[taken]
		switch k := c.calls[id]; {
		case k == nil:
		case passed(k.deadline, now):
			c.end(id, k, errExpired)
		default:
			k.expires, k.offset = expires, c.writtenBytes+int64(len(c.batch))
			c.batch = append(c.batch, k.frame...)
		}
	}
	c.queue = slices.Delete(c.queue, 0, taken)
	return now, len(c.queue) > 0
}
