package store

import (
	"context"
	"errors"
	"time"

	"github.com/bankgate/bankgate/bus"
)

const (
	maxQueuedOperations = 16_384
	maxBatchOperations  = 1024
)

// Tx is one operation's part of a write transaction.
type Tx struct {
	Reader
	// Actor is who the operation acts for, as the history will say.
	Actor string
	// Traceparent is that of the request which the operation serves, if any. Its events carry it.
	Traceparent string

	wrote bool
	// lastEntry is the ledger entry that was added last.
	lastEntry bus.ID
	// changed is what Hooks.Review has yet to be told of.
	changed Changes
	// committed and abandoned are what to do once the transaction's fate is known.
	committed, abandoned []func()
}

// Wrote reports whether the operation has changed anything yet.
func (tx *Tx) Wrote() bool { return tx.wrote }

// Apart runs a part of the operation, within which [Tx.Wrote] speaks of that part alone.
func (tx *Tx) Apart(part func()) {
	before := tx.wrote
	tx.wrote = false
	part()
	tx.wrote = tx.wrote || before
}

// OnCommit runs f once the operation is durable. It must not block.
func (tx *Tx) OnCommit(f func()) { tx.committed = append(tx.committed, f) }

// OnAbandon runs f if this run of the operation does not commit.
func (tx *Tx) OnAbandon(f func()) { tx.abandoned = append(tx.abandoned, f) }

func (tx *Tx) exec(statement string, args ...any) {
	tx.wrote = true
	tx.execute(statement, args...)
}

// nextID returns the wall time in microseconds, or one more than the last id
// if that is later. So ids follow the order of commits, and a restored store
// does not give out those of the records that it lost.
func (tx *Tx) nextID() int64 {
	tx.batch.lastID = max(tx.batch.lastID+1, tx.batch.started.UnixMicro())
	return tx.batch.lastID
}

type operation struct {
	run  func(*Tx) error
	err  error
	done chan struct{}
}

// Write runs an operation and returns once it is durable. If it returns an
// error, none of its writes remain.
//
// The operation may be run more than once, when another in its transaction
// fails, so it acts on the world only through [Tx.OnCommit]. One that refuses
// before its first write disturbs no other.
func (s *Store) Write(ctx context.Context, run func(*Tx) error) error {
	op := &operation{run: run, done: make(chan struct{})}
	if err := s.enqueue(ctx, op); err != nil {
		return unavailable(err)
	}
	<-op.done
	return op.err
}

// confirm returns once every commit so far is durable, or ctx has ended.
func (s *Store) confirm(ctx context.Context) error {
	op := &operation{run: func(*Tx) error { return nil }, done: make(chan struct{})}
	if err := s.enqueue(ctx, op); err != nil {
		return unavailable(err)
	}
	select {
	case <-op.done:
		return op.err
	case <-ctx.Done():
		return unavailable(ctx.Err())
	}
}

func (s *Store) enqueue(ctx context.Context, op *operation) error {
	for {
		s.mu.RLock()
		if s.closed {
			s.mu.RUnlock()
			return errors.New("it is closed")
		}
		select {
		case s.queue <- op:
			s.mu.RUnlock()
			return nil
		default:
			s.mu.RUnlock()
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Millisecond):
		}
	}
}
