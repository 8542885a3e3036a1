package dispatch

import (
	"context"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/core/internal/store"
)

const (
	maxClaim     = 256
	minCooling   = 25 * time.Millisecond
	maxCooling   = 500 * time.Millisecond
	afterFailure = 250 * time.Millisecond
	afterFault   = time.Minute
	recountEvery = time.Second
)

// Spec describes a lane.
type Spec struct {
	Name store.Lane
	// Slots bounds the jobs that run at once.
	Slots int
	// Claim takes up to limit due records. It must move each one's due time, so
	// that no other claim takes it and a crash brings it back, and may start a job for it.
	Claim func(tx *store.Tx, lane *Lane, limit int)
	// Closed, if set, says that nothing may be claimed now.
	Closed func(*store.Reader) bool
}

// Lane claims one queue's due work as its slots come free.
type Lane struct {
	Spec
	dispatcher *Dispatcher
	wake       chan struct{}

	busy    atomic.Int64
	stopped atomic.Bool
	// behind is true while work is due and not yet claimed.
	behind atomic.Bool
	// planned is when the lane will look anyway, in Unix microseconds.
	planned atomic.Int64
	depth   atomic.Int64
	// counted is when depth was last read from the store.
	counted time.Time

	mu        sync.Mutex
	cooling   time.Duration
	coolUntil time.Time
}

// Ready reports whether an operation may start a job at once, without jumping the queue.
func (l *Lane) Ready(r *store.Reader) bool { return !l.behind.Load() && l.free(r) > 0 }

// Start runs a job in one of the lane's slots once the operation has committed.
func (l *Lane) Start(tx *store.Tx, job func(context.Context)) {
	l.busy.Add(1)
	tx.OnAbandon(l.release)
	tx.OnCommit(func() {
		l.dispatcher.jobs.Go(func(ctx context.Context) {
			defer l.release()
			job(ctx)
		})
	})
}

// Sleep holds one of the lane's jobs for a time, or until its context ends.
func (l *Lane) Sleep(ctx context.Context, d time.Duration) { l.dispatcher.jobs.Sleep(ctx, d) }

// Depth returns about how much work the lane holds.
func (l *Lane) Depth() int { return int(l.depth.Load()) }

// Wake makes the lane look for work now.
func (l *Lane) Wake() {
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

// Woken receives when the lane is to have a turn before the time that its last one gave.
func (l *Lane) Woken() <-chan struct{} { return l.wake }

// Reached says whether a job got through. While none does, the lane tries one
// job at a time, ever less often, instead of spinning through its queue.
func (l *Lane) Reached(reached bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if now := l.wall(); reached {
		l.cooling, l.coolUntil = 0, time.Time{}
	} else if now.After(l.coolUntil) {
		l.cooling = min(max(2*l.cooling, minCooling), maxCooling)
		l.coolUntil = now.Add(l.cooling)
	}
}

func (l *Lane) free(r *store.Reader) int {
	l.mu.Lock()
	slots, coolUntil := l.Slots, l.coolUntil
	l.mu.Unlock()
	if !coolUntil.IsZero() {
		if slots = 1; l.wall().Before(coolUntil) {
			return 0
		}
	}
	if l.stopped.Load() || l.Closed != nil && l.Closed(r) {
		return 0
	}
	return slots - int(l.busy.Load())
}

func (l *Lane) release() {
	if l.busy.Add(-1); l.behind.Load() {
		l.Wake()
	}
}

func (l *Lane) expect(at time.Time) {
	l.depth.Add(1)
	if at.UnixMicro() < l.planned.Load() {
		l.Wake()
	}
}

func (l *Lane) wall() time.Time { return l.dispatcher.clock.Wall() }

func (l *Lane) run(ctx context.Context) {
	defer l.stopped.Store(true)
	tick := ownTick
	if l.dispatcher.store.Shared() {
		tick = sharedTick
	}
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		moved := l.dispatcher.clock.Moved()
		timer.Reset(l.Turn(ctx, tick))
		select {
		case <-ctx.Done():
			return
		case <-l.wake:
		case <-moved:
		case <-timer.C:
		}
	}
}

// Turn claims what it can, and returns how long the lane may then sleep unless it is woken, which is at most tick.
func (l *Lane) Turn(ctx context.Context, tick time.Duration) (pause time.Duration) {
	l.planned.Store(math.MaxInt64)
	var claim bool
	err := l.dispatcher.store.Read(ctx, func(r *store.Reader) error {
		claim, pause = l.look(r, tick)
		return nil
	})
	if err == nil && claim {
		pause, err = 0, l.claim(ctx)
	}
	if err != nil && ctx.Err() == nil {
		l.dispatcher.log.Error("claiming due work", zap.String("lane", string(l.Name)), zap.Error(err))
		return afterFailure
	}
	return pause
}

// look says whether there is work to claim now and, if not, how long the lane may sleep.
func (l *Lane) look(r *store.Reader, tick time.Duration) (claim bool, pause time.Duration) {
	next := r.NextDue(l.Name)
	if now := l.wall(); next.IsZero() {
		l.depth.Store(0)
	} else if now.Sub(l.counted) > recountEvery {
		l.counted = now
		l.depth.Store(int64(r.Depth(l.Name)))
	}
	due := !next.IsZero() && !next.After(r.Now)
	l.behind.Store(due)
	switch {
	case due:
		l.planned.Store(0) // A slot that comes free wakes the lane, as does its reopening; more work need not.
		return l.free(r) > 0, l.coolingLeft(tick)
	case next.IsZero():
		return false, tick
	}
	pause = min(tick, next.Sub(r.Now)+time.Millisecond)
	l.planned.Store(r.Now.Add(pause).UnixMicro())
	return false, pause
}

// claim takes due work. A record whose claim is at fault is put off, so that it does not hold up the rest.
func (l *Lane) claim(ctx context.Context) (err error) {
	s := l.dispatcher.store
	for _, most := range []int{maxClaim, 1} {
		err = s.Write(ctx, func(tx *store.Tx) error {
			if limit := min(l.free(&tx.Reader), most); limit > 0 {
				l.Claim(tx, l, limit)
			}
			return nil
		})
		if !store.AtFault(err) {
			return err
		}
	}
	if l.dispatcher.Faulted != nil {
		l.dispatcher.Faulted(ctx, "claiming work in "+string(l.Name))
	}
	return errors.Join(err, s.Write(ctx, func(tx *store.Tx) error {
		tx.PutOffFirst(l.Name, afterFault)
		return nil
	}))
}

func (l *Lane) coolingLeft(otherwise time.Duration) time.Duration {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.coolUntil.IsZero() {
		return otherwise
	}
	if left := l.coolUntil.Sub(l.wall()); left > 0 {
		return left
	}
	return min(otherwise, maxCooling) // The cooling may have ended only just now.
}
