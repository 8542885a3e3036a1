package store

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"
)

// touch is a write that changes no record.
const touch = `UPDATE meta SET touches = touches + 1`

// probe is the one trial write that all who ask at a time share, so that health checks cannot fill the writer's queue.
type probe struct {
	mu     sync.Mutex
	latest *operation
	// commits counts those that have been made durable.
	commits atomic.Int64
}

// Writable says why the store takes no writes, or returns nil. It finds out by making one.
func (s *Store) Writable(ctx context.Context) error {
	commits := s.probe.commits.Load()
	op, err := s.startProbe(ctx)
	if err == nil {
		select {
		case <-op.done:
			return op.err
		case <-ctx.Done():
		}
	}
	if s.probe.commits.Load() > commits {
		return nil // The writer is only busy.
	}
	return unavailable(errors.New("a write does not finish; the server, its disk or its synchronous standby may be away"))
}

func (s *Store) startProbe(ctx context.Context) (*operation, error) {
	s.probe.mu.Lock()
	defer s.probe.mu.Unlock()
	if op := s.probe.latest; op != nil {
		select {
		case <-op.done:
		default:
			return op, nil
		}
	}
	op := &operation{done: make(chan struct{}), run: func(tx *Tx) error {
		tx.execute(touch)
		return nil
	}}
	if err := s.enqueue(ctx, op); err != nil {
		return nil, err
	}
	s.probe.latest = op
	return op, nil
}

// Inspect says what a daemon would find where options say, or why it could not start on it. It writes nothing.
func Inspect(ctx context.Context, options Options) (found string, err error) {
	const toBeMade = "; serve will create or upgrade the store"
	if options.URL != "" {
		v, err := visitPostgres(ctx, options)
		if err != nil {
			return "", explainDenial(err)
		}
		v.server.close()
		if found = "PostgreSQL at " + addressOf(v.server.current) + " takes writes"; v.migrate {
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
		if r.awaitsRestore() || r.Fate(options.Published) == HeadLost {
			found += ". The store has been restored or moved, so orders will be held at the next start"
		}
		return r.checkKey()
	})
	if err != nil {
		return "", explainDenial(err)
	}
	return found, nil
}
