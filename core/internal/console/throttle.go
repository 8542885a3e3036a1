package console

import (
	"maps"
	"net/netip"
	"sync"
	"time"
)

const (
	// An address may fail loginBurst logins at once, and then one in each loginInterval.
	loginBurst    = 20
	loginInterval = 15 * time.Second
	maxSources    = 10_000
)

// throttle bounds the failed logins of each source, whatever names they try.
type throttle struct {
	mu sync.Mutex
	// restedAt is when each source will have all of its tries again.
	restedAt map[netip.Prefix]time.Time
}

// sourceOf returns a peer's IPv4 address or its IPv6 /64, since one host may hold all of that.
func sourceOf(remote string) netip.Prefix {
	peer, _ := netip.ParseAddrPort(remote) // Peers with no address share one source.
	address := peer.Addr().Unmap()
	source, _ := address.Prefix(min(address.BitLen(), 64))
	return source
}

// take spends a try, or says how long to wait for one. It is spent before the
// password is checked, so that tries made at once cannot outrun the throttle.
func (t *throttle) take(source netip.Prefix, now time.Time) (wait time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.restedAt == nil {
		t.restedAt = map[netip.Prefix]time.Time{}
	}
	rested, known := t.restedAt[source]
	if !known && len(t.restedAt) >= maxSources {
		if maps.DeleteFunc(t.restedAt, func(_ netip.Prefix, at time.Time) bool { return !at.After(now) }); len(t.restedAt) >= maxSources {
			return loginInterval
		}
	}
	owed := max(rested.Sub(now), 0) + loginInterval
	if wait = max(owed-loginBurst*loginInterval, 0); wait == 0 {
		t.restedAt[source] = now.Add(owed)
	}
	return wait
}

// giveBack returns the try of a login that succeeded.
func (t *throttle) giveBack(source netip.Prefix) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if rested, known := t.restedAt[source]; known {
		t.restedAt[source] = rested.Add(-loginInterval)
	}
}
