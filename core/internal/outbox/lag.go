package outbox

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Lag is how far the stream is behind the store, as one core knows it.
type Lag struct {
	// Publishing is true for the core whose turn it is to publish. Another knows of no lag.
	Publishing bool
	// Wait is how long the oldest event has waited, or JetStream has been refusing us.
	Wait time.Duration
	// Problem is why the last try failed, or nil.
	Problem error
}

// progress is what the publisher tells those who ask for its [Lag].
type progress struct {
	mu         sync.Mutex
	publishing bool
	problem    error
	// behindSince is zero while nothing waits.
	behindSince time.Time
}

// waits notes the commit time of the oldest event that is not in the stream. One from before the
// stream fell behind, as after a restart or a wipe, has waited only since then.
func (p *progress) waits(committed time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.behindSince.IsZero() {
		p.behindSince = time.Now()
	} else if committed.After(p.behindSince) {
		p.behindSince = committed
	}
}

// tried notes how a round of publishing ended, and returns the problem of the one before.
func (p *progress) tried(publishing bool, problem error) (before error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	before, p.publishing, p.problem = p.problem, publishing, problem
	if problem == nil {
		p.behindSince = time.Time{}
	} else if p.behindSince.IsZero() {
		p.behindSince = time.Now()
	}
	return before
}

// Lag returns the present lag.
func (o *Outbox) Lag() Lag {
	p := &o.progress
	p.mu.Lock()
	defer p.mu.Unlock()
	lag := Lag{Publishing: p.publishing, Problem: p.problem}
	if !p.behindSince.IsZero() {
		lag.Wait = max(0, time.Since(p.behindSince))
	}
	return lag
}

// JetStream's numbers for a stream that its account has no room for.
const (
	accountFull      jetstream.ErrorCode = 10002
	noStorage        jetstream.ErrorCode = 10047
	maxBytesRequired jetstream.ErrorCode = 10113
	maxBytesTooLarge jetstream.ErrorCode = 10122
)

// withCure adds to a refusal the setting that mends it.
func withCure(err error) error {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	if !ok {
		return err
	}
	switch refusal.ErrorCode { //nolint:exhaustive // The others need no setting of ours.
	case accountFull, noStorage, maxBytesRequired, maxBytesTooLarge:
		return fmt.Errorf("%w. Set nats.events_max_bytes to a size that the account allows for every replica, and restart the cores", err)
	}
	return err
}
