package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// writer is the one goroutine that writes.
type writer struct {
	store *Store
	cache cache
	// pins is nil until they have been loaded.
	pins *pins
	// durable is the latest head that is known to be as durable as the store is set to be. PostgreSQL shows
	// later ones that wait for its standby. Nothing was answered from those, so a failover may lose them.
	durable Head
	// lost is a head that the writer had reached and the store no longer has, until a commit has taken note.
	lost Head
}

// batch is one write transaction.
type batch struct {
	hooks   Hooks
	started time.Time
	lastID  int64
	events  bool
	// executed is true once a statement has changed something that is not sealed.
	executed bool
	// unchained is for a transaction that sees to the chain itself.
	unchained bool

	// staged holds each table's unwritten changes, by its code, and dirty the tables that have any.
	staged    [32][]*change
	dirty     []*schema
	unwritten map[rowKey]*change

	pins *pins
	// repinned holds what the transaction has changed of them.
	repinned    map[uint64]seal.Mark
	commit      commit
	lastEntered int64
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

// begin starts a transaction, with the pins as of its start.
func (w *writer) begin() (*Tx, error) {
	s := w.store
	for tries := 0; ; tries++ {
		if w.pins == nil {
			// A snapshot holds no other core up, however long this takes.
			var loaded *pins
			if _, err := s.snapshot(context.Background(), func(r *Reader) error { loaded = r.loadPins(); return nil }); err != nil {
				return nil, err
			}
			w.pins = loaded
		}
		s.mu.RLock()
		b := &batch{hooks: s.hooks, started: s.clock.Wall(), pins: w.pins, unwritten: map[rowKey]*change{}, repinned: map[uint64]seal.Mark{}}
		s.mu.RUnlock()
		session, err := s.db.write()
		if err != nil {
			return nil, unavailable(err)
		}
		frame := &Tx{Reader: Reader{store: s, key: s.key, session: session, cache: &w.cache, batch: b}, Actor: System}
		if w.pins.catchUp(&frame.Reader) && frame.err == nil {
			if w.pins.oldKeyID != "" && !s.sealing {
				session.rollback()
				return nil, unavailable(errHalfSealed)
			}
			if !s.Shared() {
				w.durable = w.pins.Head
			}
			b.lastID, b.commit = w.pins.id, commit{sums: w.pins.sums, follows: w.pins.hash}
			if w.cache.keepIfAt(w.pins.Head); session.disturbed() {
				w.cache.drop()
			}
			return frame, nil
		}
		if session.rollback(); frame.err != nil {
			return nil, frame.err
		}
		if w.lost, w.pins = cmp.Or(w.lost, w.durable), nil; tries > 0 {
			return nil, unavailable(errors.New("its chain of commits keeps changing"))
		}
	}
}

// noticeLoss goes ahead of every operation, once the store has been found put back.
func (w *writer) noticeLoss(tx *Tx) error {
	tx.noticeCopy(tx.batch.pins.id)
	tx.noticeLoss(w.lost)
	if tx.batch.hooks.Restored != nil {
		tx.batch.hooks.Restored(tx)
	}
	tx.OnCommit(func() { w.lost = Head{} })
	return nil
}

// attempt runs ops in one transaction. It is spoiled if it failed for the fault of one of them.
func (w *writer) attempt(ops []*operation) (spoiled bool, err error) {
	frame, err := w.begin()
	if err != nil {
		return false, err
	}
	b := frame.batch
	if w.lost != (Head{}) {
		ops = append([]*operation{{run: w.noticeLoss}}, ops...)
	}
	txs := make([]Tx, len(ops))
	for i := 0; i < len(ops) && frame.err == nil; i++ {
		tx := &txs[i]
		tx.Reader, tx.Actor = frame.Reader, System
		tx.Now = w.store.now()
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
	b := frame.batch
	frame.flushSettings()
	frame.flush("")
	// An id that was given out is on record too, so that it is not given again.
	chained := !b.unchained && (len(b.commit.entries) > 0 || b.commit.sums != w.pins.sums || frame.wrote && b.lastID != w.pins.id)
	switch {
	case chained:
		frame.appendCommit(frame.nextID(), &b.commit)
	case w.store.Shared() && w.pins.id != w.store.confirmed.Load():
		// PostgreSQL shows a commit whose wait for the synchronous standby was cut short. To answer
		// from it, as a repeat does, is to acknowledge it. A commit of our own waits for all before it.
		frame.exec(touch)
	}
	if frame.err != nil || !b.executed {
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
	w.store.probe.commits.Add(1)
	if chained {
		w.pins.takeIn(&b.commit)
		if b.hooks.Chained != nil {
			b.hooks.Chained(b.commit.Head)
		}
	}
	w.cache.head, w.durable = w.pins.Head, w.pins.Head
	w.store.confirmed.Store(w.pins.id)
	if b.unchained {
		w.pins = nil
	}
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
