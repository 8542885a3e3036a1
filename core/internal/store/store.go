// Package store keeps every record, in SQLite or PostgreSQL, and holds all of
// the gateway's SQL.
//
// There is one writer at a time across every process on a store, so an
// operation sees the store as if it were alone. Operations that wait together
// run one after another in one transaction, and share its fsync.
//
// Methods of [Reader] and [Tx] return no errors. The first failure sticks: later
// reads find nothing, later writes do nothing, and [Store.Read] or
// [Store.Write] returns the failure in place of whatever the operation concluded.
package store

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bankgate/bankgate/core/internal/store/seal"
	"github.com/bankgate/bankgate/protocol"
)

// ErrUnavailable wraps every failure of the database itself.
var ErrUnavailable = errors.New("the store is unavailable")

// Options says which store to open, and how.
type Options struct {
	// URL is a PostgreSQL address. Without one, Path is a SQLite file.
	URL  string
	Path string
	// Exclusive refuses a SQLite store that another daemon is working.
	Exclusive bool
	// ReadOnly opens a store that exists, and neither migrates nor writes it.
	ReadOnly bool
	// Key seals the rows. It is nil for a config that has none.
	Key *seal.Key
	// Published is the latest head that is known outside the store. A store that has lost it is taken for a restored one.
	Published Head
	// Progress, if set, is told how an upgrade or a sealing is going.
	Progress func(Progress)
	Clock    *protocol.Clock
	// Committer, if set, stands between the writer and the database.
	Committer Committer
}

func (o Options) tell(progress Progress) {
	if o.Progress != nil {
		o.Progress(progress)
	}
}

// Committer is handed each commit to make. After an error from it, as from
// the database, the store does not know whether the transaction is durable.
type Committer func(commit func() error) error

func direct(commit func() error) error { return commit() }

// Hooks are called by the writer, and must not block. All but the first three follow a commit.
type Hooks struct {
	// Review ends each operation that changed facts, as a part of it.
	Review func(*Tx, Changes)
	// Timekeeper is also a part of the operation.
	Timekeeper Timekeeper
	// Restored is a part of the transaction that finds the store put back to an earlier time while it was open.
	Restored func(*Tx)
	// Chained is told the chain's new head, before anything else learns of the commit.
	Chained func(Head)
	// Due is told of each item saved with work to come.
	Due func(Due)
	// Events is told that the commit holds events.
	Events func()
	// Committed is told how many operations shared the commit, and how long it took.
	Committed func(operations int, took time.Duration)
}

// Store is an open store.
type Store struct {
	db      database
	key     *seal.Key
	damaged chan *DamageError
	// sealing is true for the one store that may write while the key is being changed.
	sealing bool
	// closing, if set, is the last step of Close.
	closing   func() error
	clock     *protocol.Clock
	committer Committer
	watch     watchers
	// confirmed is the version of the store, its last id, that the last commit acknowledged to this process left.
	confirmed atomic.Int64
	readOnly  bool
	probe     probe

	mu     sync.RWMutex // Guards closed and hooks.
	closed bool
	hooks  Hooks
	queue  chan *operation
	done   chan struct{}
}

// database is what differs between SQLite and PostgreSQL.
type database interface {
	// read begins a snapshot.
	read(ctx context.Context) (session, error)
	// write begins the only write transaction, waiting for its turn.
	write() (session, error)
	// origin returns a query that gives zero in a restored copy, and the statements that make a copy the original.
	origin() (original string, claim []string)
	lease(ctx context.Context, name, holder string, ttl time.Duration) (bool, error)
	// format is that of the store as it now stands.
	format() int
	// compact rewrites the files, so that nothing which was deleted or replaced lies in them.
	compact(ctx context.Context) error
	close() error
}

// session is one transaction. Statements mark their arguments with "?".
type session interface {
	// exec may put off its statement, and its error, until the next query or the commit.
	exec(statement string, args []any) error
	// insert and replace are exec for sealed rows.
	insert(t *schema, rows []written) error
	replace(t *schema, rows []written) error
	// disturbed reports whether another connection is known to have written since this one last did.
	disturbed() bool
	query(statement string, args []any, each func(row) error) error
	// unconfirmed returns the version that a snapshot has read, if a commit can be seen before it is durable, or else zero.
	unconfirmed() int64
	// triggers returns a query for the names of the append-only triggers that work, and how each table's are named.
	triggers() (query string, suffixes []string)
	commit() error
	rollback()
}

// maxDamaged bounds the damage that waits to be reported.
const maxDamaged = 256

// Open opens a store, creating and upgrading it as needed. One written by a later release, or sealed with another key, is refused untouched.
func Open(ctx context.Context, options Options) (*Store, error) {
	s, err := openUnready(ctx, options)
	if err != nil {
		return nil, fmt.Errorf("opening the store: %w", explainDenial(err))
	}
	opened := s
	if s.db.format() == 1 {
		opened, err = openConverted(ctx, s, options)
	} else {
		err = s.ready(ctx, options)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the store: %w", errors.Join(explainDenial(err), s.Close()))
	}
	return opened, nil
}

func openUnready(ctx context.Context, options Options) (*Store, error) {
	open := openSQLite
	if options.URL != "" {
		open = openPostgres
	}
	if options.Key == nil {
		options.Key = seal.New(nil)
	}
	db, err := open(ctx, options)
	if err != nil {
		return nil, err
	}
	s := &Store{
		db: db, key: options.Key, clock: options.Clock, committer: options.Committer, readOnly: options.ReadOnly,
		queue: make(chan *operation, maxQueuedOperations), done: make(chan struct{}), damaged: make(chan *DamageError, maxDamaged),
	}
	if s.committer == nil {
		s.committer = direct
	}
	go (&writer{store: s}).run()
	return s, nil
}

// ready gives a new store its key, upgrades an old one, and looks for signs of a restore.
func (s *Store) ready(ctx context.Context, options Options) error {
	m, err := Get(ctx, s, (*Reader).meta)
	switch {
	case err != nil:
		return err
	case m.upgrading && options.ReadOnly:
		return errors.New("its upgrade has not finished; `bankgate serve` or `bankgate seal` goes on with it")
	case m.upgrading && m.format1ID == 0:
		err = s.Write(ctx, func(tx *Tx) error {
			if tx.meta().upgrading {
				tx.batch.unchained = true
				tx.endUpgrade()
			}
			return nil
		})
	case m.upgrading && s.key.ID() != seal.NoKey:
		return errNotSealed // Rows that anybody could have written are sealed only by the command for that.
	case m.upgrading:
		err = s.upgrade(ctx, options.tell)
	}
	if err == nil {
		err = s.Read(ctx, (*Reader).checkKey)
	}
	if err != nil || options.ReadOnly {
		return err
	}
	return s.Write(ctx, func(tx *Tx) error {
		tx.noticeCopy(tx.batch.pins.id)
		tx.noticeLoss(options.Published)
		return nil
	})
}

// SetHooks replaces the hooks.
func (s *Store) SetHooks(hooks Hooks) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.hooks = hooks
}

// Shared reports whether other cores may be working the store, so that it can change unannounced.
func (s *Store) Shared() bool {
	_, shared := s.db.(*postgres)
	return shared
}

// Converted reports whether this is a temporary copy of a store of format 1.
func (s *Store) Converted() bool { return s.closing != nil }

// Lease takes or renews the named lease for ttl, and reports whether holder has it. A ttl of zero gives it up.
func (s *Store) Lease(ctx context.Context, name, holder string, ttl time.Duration) (bool, error) {
	return s.db.lease(ctx, name, holder, ttl)
}

// Close commits what is queued, and closes the store.
func (s *Store) Close() error {
	s.mu.Lock()
	wasClosed := s.closed
	if s.closed = true; !wasClosed {
		close(s.queue)
	}
	s.mu.Unlock()
	if <-s.done; wasClosed {
		return nil
	}
	if s.closing != nil {
		return errors.Join(s.db.close(), s.closing())
	}
	return s.db.close()
}

func (s *Store) now() time.Time { return s.clock.Now().Truncate(time.Millisecond) }
