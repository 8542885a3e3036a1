package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	sqliteReaders = 8
	// sqliteWriting makes each commit durable before it returns. fullfsync matters on macOS only.
	// The cache is small because SQLite walks all of it at each commit.
	sqliteWriting = "_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=fullfsync(1)" +
		"&_pragma=cache_size(-8192)&_pragma=wal_autocheckpoint(65536)&_pragma=journal_size_limit(134217728)&_pragma=temp_store(MEMORY)"
	sqliteReading = "mode=ro&_pragma=busy_timeout(5000)&_pragma=cache_size(-1024)"
)

type sqliteDB struct {
	path         string
	version      int
	lock         *flock.Flock
	writer       *sqliteConn
	checkpointer *checkpointer
	readers      chan *sqliteConn

	// Only one core works a SQLite store, so its leases need not outlive it.
	mu     sync.Mutex
	leases map[string]heldLease
}

type heldLease struct {
	holder string
	until  time.Time
}

func sqliteDSN(path, settings string) string {
	return (&url.URL{Scheme: "file", Path: path, RawQuery: settings}).String()
}

func openSQLite(ctx context.Context, options Options) (_ database, err error) {
	db := &sqliteDB{readers: make(chan *sqliteConn, sqliteReaders), leases: map[string]heldLease{}}
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", options.Path, errors.Join(err, db.close()))
		}
	}()
	if db.path, err = sqliteFile(options.Path, !options.ReadOnly); err != nil {
		return nil, err
	}
	if options.Exclusive {
		if db.lock, err = lockSQLite(db.path); err != nil {
			return nil, err
		}
	}
	if err := db.migrate(ctx, options); err != nil {
		return nil, err
	}
	if !options.ReadOnly {
		if db.writer, err = dialSQLite(sqliteDSN(db.path, sqliteWriting), nil); err != nil {
			return nil, err
		}
		conn, err := dialSQLite(sqliteDSN(db.path, sqliteWriting), nil)
		if err != nil {
			return nil, err
		}
		db.checkpointer = startCheckpointer(conn)
	}
	for range sqliteReaders {
		conn, err := dialSQLite(sqliteDSN(db.path, sqliteReading), db.readers)
		if err != nil {
			return nil, err
		}
		db.readers <- conn
	}
	return db, nil
}

// sqliteFile returns the file's one true path. SQLite gives its side files the mode of the main one.
func sqliteFile(path string, create bool) (string, error) {
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) && create {
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return "", err
		}
		if err := createPrivate(path); err != nil && !errors.Is(err, os.ErrExist) {
			return "", err
		}
	}
	path, err := filepath.EvalSymlinks(path)
	if errors.Is(err, os.ErrNotExist) {
		return "", errors.New("there is no store here yet; `bankgate serve` creates it")
	}
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

func createPrivate(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

func lockSQLite(path string) (*flock.Flock, error) {
	lock := flock.New(path + ".lock")
	locked, err := lock.TryLock()
	if err != nil {
		return nil, err
	}
	if !locked {
		return nil, errors.New("another daemon is working this store; stop it, or use PostgreSQL to run several")
	}
	return lock, nil
}

func (db *sqliteDB) migrate(ctx context.Context, options Options) error {
	reading, err := sql.Open("sqlite", sqliteDSN(db.path, sqliteReading))
	if err != nil {
		return err
	}
	var migrate bool
	db.version, migrate, err = checkFormat(ctx, reading, `SELECT count(*) FROM sqlite_master WHERE name = 'goose_db_version'`, options)
	if err = errors.Join(err, reading.Close()); err != nil || !migrate {
		return err
	}
	writing, err := sql.Open("sqlite", sqliteDSN(db.path, sqliteWriting))
	if err != nil {
		return err
	}
	return errors.Join(migrateUp(ctx, writing, goose.DialectSQLite3, "sqlite"), writing.Close())
}

func (db *sqliteDB) read(ctx context.Context) (session, error) {
	select {
	case conn := <-db.readers:
		return conn.begin(`BEGIN`)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (db *sqliteDB) write() (session, error) {
	if db.writer == nil {
		return nil, errors.New("it is open for reading only")
	}
	db.checkpointer.before(db.writer)
	return db.writer.begin(`BEGIN IMMEDIATE`)
}

func (db *sqliteDB) format() int { return db.version }

// compact has a connection of its own, since the writer's would build the new file in memory.
func (db *sqliteDB) compact(ctx context.Context) error {
	return execOn(ctx, sqliteDSN(db.path, "_pragma=busy_timeout(5000)&_pragma=synchronous(FULL)"), `VACUUM; PRAGMA wal_checkpoint(TRUNCATE)`)
}

// A file cannot tell that it has been copied, so [Backup] marks its copies.
func (*sqliteDB) origin() (original string, claim []string) {
	return `SELECT count(*) FROM meta WHERE identity = 0`, []string{`UPDATE meta SET identity = 0`}
}

func (db *sqliteDB) lease(_ context.Context, name, holder string, ttl time.Duration) (bool, error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	if held := db.leases[name]; held.holder != holder && time.Now().Before(held.until) {
		return false, nil
	}
	db.leases[name] = heldLease{holder, time.Now().Add(ttl)}
	return true, nil
}

func (db *sqliteDB) close() error {
	var errs []error
	for len(db.readers) > 0 {
		errs = append(errs, (<-db.readers).close())
	}
	if db.checkpointer != nil {
		errs = append(errs, db.checkpointer.close())
	}
	if db.writer != nil {
		errs = append(errs, db.writer.close())
	}
	if db.lock != nil {
		errs = append(errs, db.lock.Unlock())
	}
	return errors.Join(errs...)
}

func sqliteBadData(err error) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && (failure.Code()&0xff == sqlite3.SQLITE_CONSTRAINT || failure.Code()&0xff == sqlite3.SQLITE_TOOBIG)
}
