package store

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// sharedPoll is how often a waiter looks for a change made by another core.
const sharedPoll = 200 * time.Millisecond

// Watch follows the commits of one record.
type Watch struct {
	store *Store
	id    bus.ID
	// latest holds the record as last committed.
	latest chan any
}

type watchers struct {
	mu   sync.Mutex
	byID map[bus.ID][]*Watch
}

// NewWatch returns a watch that follows nothing yet. It must be closed.
func (s *Store) NewWatch() *Watch { return &Watch{store: s, latest: make(chan any, 1)} }

// Follow starts following a record. Called before a read of it, or from
// [Tx.OnCommit] of an operation that read it, it misses no change.
func (w *Watch) Follow(id bus.ID) {
	all := &w.store.watch
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byID == nil {
		all.byID = map[bus.ID][]*Watch{}
	}
	w.id = id
	all.byID[id] = append(all.byID[id], w)
}

// Close stops following.
func (w *Watch) Close() {
	all := &w.store.watch
	all.mu.Lock()
	defer all.mu.Unlock()
	if rest := slices.DeleteFunc(all.byID[w.id], func(other *Watch) bool { return other == w }); len(rest) > 0 {
		all.byID[w.id] = rest
	} else {
		delete(all.byID, w.id)
	}
}

func (all *watchers) notify(id bus.ID, record any) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, w := range all.byID[id] {
		select {
		case <-w.latest:
		default:
		}
		w.latest <- record
	}
}

// Await returns the watched record once it satisfies done, or as it stands
// after the time given or when ctx ends. The record is shared: read it only.
func Await[T any](ctx context.Context, w *Watch, patience time.Duration, current *T, load func(*Reader, bus.ID) *T, done func(*T) bool) *T {
	timeout := time.NewTimer(patience)
	defer timeout.Stop()
	var poll <-chan time.Time
	if w.store.Shared() {
		poll = time.Tick(sharedPoll)
	}
	for !done(current) {
		select {
		case record := <-w.latest:
			if latest, ok := record.(*T); ok {
				current = latest
			}
		case <-poll:
			if latest, _ := Get(ctx, w.store, func(r *Reader) *T { return load(r, w.id) }); latest != nil {
				current = latest
			}
		case <-timeout.C:
			return current
		case <-ctx.Done():
			return current
		}
	}
	return current
}
