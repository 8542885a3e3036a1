package protocol

import (
	"sync"
	"time"
)

// Clock tells business time. A nil Clock, like a new one, is the wall clock;
// tests and sandboxes move theirs, and it runs on from where it was put.
//
// An order's deadline is always wall time, because the bank checks it.
type Clock struct {
	// wall is nil for the host's time. It is a pointer so that clocks stay comparable.
	wall *func() time.Time

	mu     sync.RWMutex
	offset time.Duration
	moved  chan struct{}
}

// NewClock returns a clock whose wall time is not the host's, but what a function says.
func NewClock(wall func() time.Time) *Clock { return &Clock{wall: &wall} }

// Wall returns the wall time, which moving the clock does not change.
func (c *Clock) Wall() time.Time {
	if c == nil || c.wall == nil {
		return time.Now()
	}
	return (*c.wall)()
}

// Now returns the time in Hong Kong.
func (c *Clock) Now() time.Time {
	now := c.Wall().Round(0).In(HongKong())
	if c == nil {
		return now
	}
	c.mu.RLock()
	defer c.mu.RUnlock()
	return now.Add(c.offset)
}

// Set moves the clock to t.
func (c *Clock) Set(t time.Time) { c.Advance(t.Sub(c.Now())) }

// Advance moves the clock by d.
func (c *Clock) Advance(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.offset += d
	if c.moved != nil {
		close(c.moved)
		c.moved = nil
	}
}

// Moved returns a channel that closes the next time the clock is moved.
func (c *Clock) Moved() <-chan struct{} {
	if c == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.moved == nil {
		c.moved = make(chan struct{})
	}
	return c.moved
}
