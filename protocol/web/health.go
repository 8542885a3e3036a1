package web

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"time"
)

const (
	// maxUnanswered is how many tries in a row may go unanswered on a link that still counts as up.
	maxUnanswered = 3
	minProbeWait  = 100 * time.Millisecond
	maxProbeWait  = 2 * time.Second
	// clockRecheck is how often a clock that is off is measured again, so that its mending shows on an idle link.
	clockRecheck = 5 * time.Second
)

// Health is how a sender's link is doing.
type Health struct {
	// Up is true until connecting fails, or three tries in a row get no reply
	// or a 502, 503 or 504. Any other reply makes it true again.
	Up bool
	// Server is the bank's host and port.
	Server string
	// Problem is the last error while the link is down.
	Problem string
}

type health struct {
	changed chan struct{}

	mu         sync.Mutex
	unanswered int
	problem    error
	recoveries int
}

func (h *health) unreachable(err error) { h.failed(maxUnanswered, err) }

func (h *health) exchanged(reply Reply, err error) {
	switch {
	case err != nil:
		h.failed(1, err)
	case reply.Status >= http.StatusBadGateway && reply.Status <= http.StatusGatewayTimeout:
		h.failed(1, fmt.Errorf("the bank answers HTTP %d", reply.Status))
	default:
		h.mu.Lock()
		defer h.mu.Unlock()
		if h.unanswered = 0; h.problem != nil {
			h.problem = nil
			h.recoveries++
			h.signal()
		}
	}
}

func (h *health) failed(weight int, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.unanswered = min(h.unanswered+weight, maxUnanswered); h.unanswered == maxUnanswered {
		if h.problem == nil {
			h.signal()
		}
		h.problem = err
	}
}

func (h *health) signal() {
	select {
	case h.changed <- struct{}{}:
	default:
	}
}

func (h *health) read() (recoveries int, problem error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.recoveries, h.problem
}

// Health reports on the link without calling the bank.
func (s *Sender) Health() Health {
	if _, problem := s.health.read(); problem != nil {
		return Health{Server: s.pool.address, Problem: problem.Error()}
	}
	return Health{Up: true, Server: s.pool.address}
}

// ClockAheadMillis returns how far the Date of the bank's replies is ahead of our clock, or nil before the first.
func (s *Sender) ClockAheadMillis() *int { return s.clock.Millis() }

// Watch finds out when a bank that is down is back. While the link is down it
// calls probe, which must send a harmless request through s, and each time the
// link comes up again it calls back, if that is not nil. It returns when ctx
// ends, having closed the idle connections.
func (s *Sender) Watch(ctx context.Context, probe func(context.Context) error, back func()) {
	defer s.CloseIdle()
	seen, _ := s.health.read()
	var clockDue <-chan time.Time
	if s.clockTolerance > 0 {
		clockDue = time.After(0)
	}
	for wait, first := minProbeWait, true; ; {
		recoveries, problem := s.health.read()
		if recoveries != seen {
			if seen, wait = recoveries, minProbeWait; back != nil {
				back()
			}
		}
		var due <-chan time.Time
		if problem != nil {
			due = time.After(wait)
		}
		select {
		case <-ctx.Done():
			return
		case <-s.health.changed:
		case <-clockDue:
			if ahead, _ := s.clock.Ahead(); first || ahead.Abs() >= s.clockTolerance {
				_ = probe(ctx)
			}
			clockDue, first = time.After(clockRecheck), false
		case <-due:
			_ = probe(ctx) // The sender records how it went.
			wait = min(2*wait, maxProbeWait)
		}
	}
}
