// Package dispatch runs the work that records are due for.
//
// All that it knows is in the store: a record's lane and due time. A commit
// wakes the lane, so nothing waits for a tick, and a restart loses nothing.
package dispatch

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/protocol"
)

const (
	// sharedTick is how soon a lane notices work that another core left.
	sharedTick = 500 * time.Millisecond
	// ownTick is a safety net on a store that no other core writes.
	ownTick = 5 * time.Second
)

// Dispatcher runs lanes.
type Dispatcher struct {
	store *store.Store
	clock *protocol.Clock
	log   *zap.Logger
	jobs  Jobs
	lanes []*Lane
	named map[store.Lane]*Lane
	// Faulted, if set before Run, is told of each record that is put off for a fault.
	Faulted func(ctx context.Context, what string)
	// Rewound, if set before Run, brings forward the work that was made due by a clock more than [ClockSlack] ahead of this one.
	Rewound func(ctx context.Context) error
}

// New returns a dispatcher with no lanes.
func New(s *store.Store, clock *protocol.Clock, log *zap.Logger, jobs Jobs) *Dispatcher {
	return &Dispatcher{store: s, clock: clock, log: log, jobs: jobs, named: map[store.Lane]*Lane{}}
}

// Add adds a lane, before [Dispatcher.Run].
func (d *Dispatcher) Add(spec Spec) *Lane {
	lane := &Lane{Spec: spec, dispatcher: d, wake: make(chan struct{}, 1)}
	d.lanes, d.named[spec.Name] = append(d.lanes, lane), lane
	return lane
}

// Lanes returns the lanes in the order of their adding, for a caller who gives them their turns in place of [Dispatcher.Run].
func (d *Dispatcher) Lanes() []*Lane { return d.lanes }

// Due tells a lane that a commit gave it work.
func (d *Dispatcher) Due(due store.Due) {
	if lane := d.named[due.Lane]; lane != nil {
		lane.expect(due.At)
	}
}

// Run works the lanes until ctx ends. Once it has returned, no job starts.
func (d *Dispatcher) Run(ctx context.Context) {
	var lanes sync.WaitGroup
	for _, lane := range d.lanes {
		lanes.Go(func() { lane.run(ctx) })
	}
	if d.Rewound != nil {
		lanes.Go(func() { d.watchClock(ctx) })
	}
	lanes.Wait()
	// Once the writer has passed this operation, every lane shows no free slot to those behind it.
	_ = d.store.Write(context.WithoutCancel(ctx), func(*store.Tx) error { return nil })
}
