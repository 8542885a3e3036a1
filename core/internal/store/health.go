package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

// touch is a write that changes no record.
const touch = `UPDATE meta SET touches = touches + 1`

const trialTimeout = 5 * time.Second

// probe is the one trial that all who ask at a time share, so that health checks cannot fill the writer's queue.
type probe struct {
	mu     sync.Mutex
	latest *trial
	// commits counts those that have been made durable.
	commits atomic.Int64
}

// trial takes a lease, as no bank is reached without one, and then writes.
type trial struct {
	leased atomic.Bool
	done   chan struct{}
	err    error
}

// Writable says why the store takes no writes, or returns nil. It finds out by making one.
func (s *Store) Writable(ctx context.Context) error {
	commits, t := s.probe.commits.Load(), s.joinTrial()
	select {
	case <-t.done:
		return t.err
	case <-ctx.Done():
	}
	if t.leased.Load() && s.probe.commits.Load() > commits {
		return nil // The writer is only busy.
	}
	return unavailable(errors.New("a write does not finish: the server, its disk or its synchronous standby may be away, " +
		"or a pooler has no session free"))
}

func (s *Store) joinTrial() *trial {
	s.probe.mu.Lock()
	defer s.probe.mu.Unlock()
	if s.probe.latest != nil {
		return s.probe.latest
	}
	t := &trial{done: make(chan struct{})}
	s.probe.latest = t
	go func() {
		t.err = s.try(t)
		s.probe.mu.Lock()
		defer s.probe.mu.Unlock()
		s.probe.latest = nil
		close(t.done)
	}()
	return t
}

func (s *Store) try(t *trial) error {
	ctx, cancel := context.WithTimeout(context.Background(), trialTimeout)
	defer cancel()
	if _, err := s.Lease(ctx, "probe", "", 0); err != nil {
		return unavailable(err)
	}
	t.leased.Store(true)
	return s.Write(ctx, func(tx *Tx) error {
		tx.execute(touch)
		return nil
	})
}

// Inspect says what a daemon would find where options say, or why it could not start on it. It writes nothing.
func Inspect(ctx context.Context, options Options) (found string, err error) {
	const toBeMade = "; serve will create or upgrade the store"
	if options.URL != "" {
		v, err := visitPostgres(ctx, options)
		if err != nil {
			return "", explainDenial(err)
		}
		found = "PostgreSQL at " + addressOf(v.server.current) + " takes writes"
		if v.server.watch.pooled() {
			found += fmt.Sprintf(" through a pooler, which must have %d sessions for each core", coreConnections)
		}
		err = checkRoom(ctx, v.server.watch.conn)
		if v.server.close(); err != nil {
			return "", err
		}
		if v.migrate {
			return found + toBeMade, nil
		}
	} else if _, err := os.Stat(options.Path); errors.Is(err, os.ErrNotExist) {
		return options.Path + " is not there yet; serve will create it", nil
	} else {
		found = options.Path + " opens"
	}
	options.ReadOnly = true
	s, err := openUnready(ctx, options)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if s.db.format() == 1 {
		return found + toBeMade, nil
	}
	err = s.Read(ctx, func(r *Reader) error {
		if r.meta().upgrading {
			found += ", and its upgrade has not finished"
			return nil
		}
		if r.AwaitsRestore() || r.Fate(options.Published) == HeadLost {
			found += ". The store has been restored or moved, so orders will be held at the next start"
		}
		return r.checkKey()
	})
	if err != nil {
		return "", explainDenial(err)
	}
	return found, nil
}
