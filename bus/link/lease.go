package link

import (
	"context"
	"sync"
	"time"
)

// Lease asks that one connector be the channel's only active one.
type Lease struct {
	Holder string
	// TTL is how long it is to last. Zero gives the lease up.
	TTL time.Duration
}

type leaseRequest struct {
	Holder    string `json:"holder"`
	TTLMillis int64  `json:"ttl_ms"`
}

const (
	leaseTTL = 2 * time.Second
	// leaseAsks is how often in one TTL a holder renews and a standby contends.
	leaseAsks   = 6
	releaseWait = time.Second
)

// tenure is how long this process may act as the channel's connector.
type tenure struct {
	// changed has a token after each answer from core.
	changed chan struct{}

	mu sync.Mutex
	// asked is when the newest request to have been answered was sent.
	asked time.Time
	until time.Time
}

// record counts a grant from when its request was sent, which is before core
// began to count, so a holder always stands down before its lease can pass on.
func (t *tenure) record(asked time.Time, ttl time.Duration, granted bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if asked.Before(t.asked) {
		return
	}
	t.asked, t.until = asked, time.Time{}
	if granted {
		t.until = asked.Add(ttl)
	}
	nudge(t.changed)
}

func (t *tenure) left() time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return max(0, time.Until(t.until))
}

func nudge(signal chan struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}

// contend asks for the lease until ctx ends, and then gives it up. Requests
// overlap, so that one lost to a paused core does not cost the lease.
func (h *Host) contend(ctx context.Context, vacant <-chan struct{}) {
	asking, stopAsking := context.WithCancel(context.Background())
	defer stopAsking()
	requests := newCrew(2 * leaseAsks)
	ticker := time.NewTicker(h.ttl / leaseAsks)
	defer ticker.Stop()
	for ctx.Err() == nil {
		requests.try(func() {
			asked := time.Now()
			if granted, err := h.askLease(asking, h.ttl, h.ttl); err == nil {
				h.tenure.record(asked, h.ttl, granted)
			}
		})
		select {
		case <-ticker.C:
		case <-vacant:
		case <-ctx.Done():
		}
	}
	// A renewal that overtook the release would win the lease back.
	defer time.AfterFunc(releaseWait, stopAsking).Stop()
	requests.stop()
	h.tenure.record(time.Now(), 0, false)
	_, _ = h.askLease(context.Background(), 0, releaseWait) // Unreleased, it expires.
}

func (h *Host) askLease(ctx context.Context, ttl, wait time.Duration) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	request := leaseRequest{Holder: h.options.Holder, TTLMillis: ttl.Milliseconds()}
	granted, clock, err := askWithClock[bool](ctx, h.box, h.subjects.Lease, "lease", request, toBank)
	h.trouble.clocks.observe(clock)
	return granted, err
}
