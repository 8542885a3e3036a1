// Package skew measures how far a bank's clock is from ours, by the times on its replies.
package skew

import (
	"net/http"
	"sync"
	"time"
)

// Gauge keeps the range in which the difference must lie. The zero Gauge has seen no reply.
//
// A reply was stamped between our request and its arrival, so each one bounds
// the difference on both sides. A slow reply only gives wide bounds, and never passes for a wrong clock.
type Gauge struct {
	mu        sync.Mutex
	measured  bool
	low, high time.Duration
}

// Observe takes the time on a reply that has just come, to a request made at asked. The time is rounded down to the resolution.
func (g *Gauge) Observe(asked, stamp time.Time, resolution time.Duration) {
	low, high := time.Until(stamp), stamp.Add(resolution).Sub(asked)
	g.mu.Lock()
	defer g.mu.Unlock()
	// Bounds that do not overlap the old ones mean that a clock has been moved.
	if g.measured && low <= g.high && high >= g.low {
		low, high = max(low, g.low), min(high, g.high)
	}
	g.measured, g.low, g.high = true, low, high
}

// ObserveDate takes the Date header of a reply, if it has one.
func (g *Gauge) ObserveDate(asked time.Time, header http.Header) {
	if stamp, err := http.ParseTime(header.Get("Date")); err == nil {
		g.Observe(asked, stamp, time.Second)
	}
}

// Ahead returns by how much the bank's clock is ahead at least. It is negative for one that is behind.
func (g *Gauge) Ahead() (ahead time.Duration, measured bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return max(g.low, min(g.high, 0)), g.measured
}

// Millis is [Gauge.Ahead] in milliseconds, or nil before the first reply.
func (g *Gauge) Millis() *int {
	ahead, measured := g.Ahead()
	if !measured {
		return nil
	}
	return new(int(ahead.Milliseconds()))
}
