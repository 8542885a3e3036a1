package store

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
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

	batch *batch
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
	if tx.err != nil {
		return
	}
	tx.wrote = true
	if err := tx.session.exec(statement, plain(args)); err != nil {
		tx.fail(unavailable(err))
	}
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

// writer is the one goroutine that writes.
type writer struct {
	store *Store
	cache cache
}

// batch is one write transaction.
type batch struct {
	store   *Store
	hooks   Hooks
	started time.Time
	lastID  int64
	events  bool
}

func (w *writer) run() {
	defer close(w.store.done)
	ops := make([]*operation, 0, maxBatchOperations)
	for op := range w.store.queue {
		ops = append(ops[:0], op)
		for len(ops) < maxBatchOperations && len(w.store.queue) > 0 {
			ops = append(ops, <-w.store.queue)
		}
		w.commit(ops)
		clear(ops)
	}
}

// commit ends every one of ops. When one of them spoils the transaction, it
// halves the batch until that one stands alone, which is cheaper than a
// savepoint for each.
func (w *writer) commit(ops []*operation) {
	spoiled, err := w.attempt(ops)
	if spoiled && len(ops) > 1 {
		w.commit(ops[:len(ops)/2])
		w.commit(ops[len(ops)/2:])
		return
	}
	for _, op := range ops {
		if err != nil {
			op.err = err
		}
		close(op.done)
	}
}

// attempt runs ops in one transaction. It is spoiled if it failed for the fault of one of them.
func (w *writer) attempt(ops []*operation) (spoiled bool, err error) {
	w.store.mu.RLock()
	b := &batch{store: w.store, hooks: w.store.hooks, started: w.store.clock.Wall()}
	w.store.mu.RUnlock()
	session, err := w.store.db.write()
	if err != nil {
		return false, unavailable(err)
	}
	frame := &Tx{Reader: Reader{session: session, cache: &w.cache, writing: true}, batch: b}
	b.lastID = frame.number(`SELECT last_id FROM meta`)
	w.cache.keepIfAt(b.lastID)

	txs := make([]Tx, len(ops))
	for i := 0; i < len(ops) && frame.err == nil; i++ {
		tx := &txs[i]
		tx.Reader, tx.batch, tx.Actor = Reader{Now: w.store.now(), session: session, cache: &w.cache, writing: true}, b, System
		ops[i].err = runGuarded(ops[i].run, tx)
		frame.wrote = frame.wrote || tx.wrote
		if tx.err != nil || ops[i].err != nil && tx.wrote {
			frame.fail(ops[i].err)
		}
	}
	err = w.finish(frame)
	for i := range txs {
		after := txs[i].committed
		if err != nil || ops[i].err != nil {
			after = txs[i].abandoned
		}
		for _, f := range after {
			f()
		}
	}
	if err != nil {
		w.cache.drop()
		return AtFault(err), err
	}
	if b.events && b.hooks.Events != nil {
		b.hooks.Events()
	}
	if frame.wrote && b.hooks.Committed != nil {
		b.hooks.Committed(len(ops), w.store.clock.Wall().Sub(b.started))
	}
	return false, nil
}

func (w *writer) finish(frame *Tx) error {
	switch {
	case frame.wrote:
		frame.flushSettings()
		frame.exec(`UPDATE meta SET last_id = ?`, frame.nextID())
	case w.store.Shared() && frame.batch.lastID != w.store.confirmed.Load():
		// PostgreSQL shows a commit whose wait for the synchronous standby was cut short. To answer
		// from it, as a repeat does, is to acknowledge it. A commit of our own waits for all before it.
		frame.exec(`UPDATE meta SET last_id = last_id`)
	}
	if frame.err != nil || !frame.wrote {
		frame.session.rollback()
		return frame.err
	}
	tried := false
	err := w.store.committer(func() error {
		tried = true
		return frame.session.commit()
	})
	if !tried {
		frame.session.rollback()
	}
	if err != nil {
		return unavailable(err)
	}
	w.cache.version = frame.batch.lastID
	w.store.confirmed.Store(frame.batch.lastID)
	return nil
}

func runGuarded(run func(*Tx) error, tx *Tx) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			tx.fail(fmt.Errorf("panic in a store operation: %v\n%s", cause, debug.Stack()))
		}
		if tx.err != nil {
			err = tx.err
		}
	}()
	if err := run(tx); err != nil {
		return err
	}
	tx.review()
	return nil
}

// AtFault reports whether an operation failed through what it did, and not because the database is down or full.
func AtFault(err error) bool {
	return err != nil && (!errors.Is(err, ErrUnavailable) || sqliteBadData(err) || postgresBadData(err))
}
