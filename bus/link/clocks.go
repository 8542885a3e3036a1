package link

import (
	"sync"
	"time"

	"go.uber.org/zap"
)

const (
	// clockTolerance is the difference from a core's clock that is worth a line in the log. At twice that, leases are refused.
	clockTolerance = leaseTTL / 2
	// clockMemory is how long a core's difference is kept. Cores answer in no order, and one that is right must not hide one that is wrong.
	clockMemory = 10 * time.Second
)

// reading is one look at the other side's clock, in Unix microseconds. It showed
// theirs at some moment after ours showed asked and before it showed answered.
// theirs is zero if no reply came, or one from a version that does not tell the time.
type reading struct{ asked, theirs, answered int64 }

// ahead returns by how much their clock is ahead at least, or behind if negative. A slow reply never passes for a wrong clock.
func (r reading) ahead() time.Duration {
	if r.theirs == 0 {
		return 0
	}
	return time.Duration(max(r.theirs-r.answered, min(r.theirs-r.asked, 0))) * time.Microsecond
}

// lag returns how far their clock, when they took the request up, was short of ours when we sent it.
func (r reading) lag() time.Duration {
	if r.theirs == 0 {
		return 0
	}
	return time.Duration(max(r.asked-r.theirs, 0)) * time.Microsecond
}

// coreClocks follows how far the cores' clocks are from a connector's, by their answers about its lease.
type coreClocks struct {
	log *zap.Logger

	mu sync.Mutex
	// furthest is how far the core that differs most is ahead, as last seen at seen.
	furthest time.Duration
	seen     time.Time
}

func (c *coreClocks) observe(r reading) {
	if r.theirs == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	ahead, wasApart := r.ahead(), c.furthest.Abs() >= clockTolerance
	// Readings of one wrong clock differ a little, and each must renew the memory of it.
	renews := ahead.Abs() > c.furthest.Abs()*9/10
	if !renews && time.Since(c.seen) < clockMemory {
		return
	}
	c.furthest, c.seen = ahead, time.Now()
	switch {
	case ahead.Abs() >= clockTolerance && !wasApart:
		c.log.Warn("a core's clock differs from this host's, so leases and calls may be refused as too late: check both clocks",
			zap.Duration("core_ahead", ahead.Round(100*time.Millisecond)))
	case ahead.Abs() < clockTolerance && wasApart:
		c.log.Info("the cores' clocks agree with this host's again")
	}
}

// widen gives a state the bank's difference from whichever of our clocks is furthest from the bank's: the connector's or a core's.
// Every core is told the same, so that one does not clear the alert that another has raised.
func (c *coreClocks) widen(state State) State {
	if state.ClockAheadMillis == nil {
		return state
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	ofConnector := time.Duration(*state.ClockAheadMillis) * time.Millisecond
	if ofCore := ofConnector - c.furthest; ofCore.Abs() > ofConnector.Abs() {
		state.ClockAheadMillis = new(int(ofCore.Milliseconds()))
	}
	return state
}

// troubles is what a host knows of a link, beyond what its connector does.
type troubles struct {
	failures
	clocks coreClocks
}

func (t *troubles) explain(state State) State { return t.clocks.widen(t.failures.explain(state)) }
