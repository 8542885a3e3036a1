package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// restoredIdentity is the identity of no store, so a store that has it is known to be a restored copy.
const restoredIdentity = -1

// Backup writes a consistent copy of a SQLite store, which may be live, to a new file. It needs no key.
// The copy is marked, so a daemon that opens it knows it for a backup.
func Backup(ctx context.Context, options Options, to string) error {
	if options.URL != "" {
		return errors.New("a PostgreSQL store is backed up with pg_dump")
	}
	if err := CheckExists(ctx, options); err != nil {
		return err
	}
	from, err := filepath.Abs(options.Path)
	if err != nil {
		return err
	}
	return copySQLite(ctx, from, to)
}

// CheckExists says why there is no store, of a format that this version reads, where options say.
func CheckExists(ctx context.Context, options Options) error {
	s, err := openUnready(ctx, Options{URL: options.URL, Path: options.Path, ReadOnly: true})
	if err != nil {
		return fmt.Errorf("opening the store: %w", err)
	}
	return s.Close()
}

// Restore puts a backup, or any copy of a SQLite store, where there is no store.
func Restore(ctx context.Context, from, to string) (err error) {
	if err := CheckExists(ctx, Options{Path: from}); err != nil {
		return err
	}
	for _, side := range []string{"-wal", "-shm"} {
		if _, err := os.Stat(to + side); err == nil {
			return fmt.Errorf("%s is in the way; stop the daemon and move the old store's files aside first", to+side)
		}
	}
	if from, err = filepath.Abs(from); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o700); err != nil {
		return err
	}
	return copySQLite(ctx, from, to)
}

// copySQLite gives the copy its name only once it is whole, marked and synced.
func copySQLite(ctx context.Context, from, to string) error {
	if _, err := os.Stat(to); err == nil {
		return fmt.Errorf("%s exists, and is never overwritten; move it aside or choose another name", to)
	}
	to, err := filepath.Abs(to)
	if err != nil {
		return err
	}
	partial, err := os.CreateTemp(filepath.Dir(to), filepath.Base(to)+".partial*")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name()) // It is gone already unless the copy failed.
	err = errors.Join(
		execOn(ctx, sqliteDSN(from, sqliteReading), `VACUUM INTO ?`, partial.Name()),
		execOn(ctx, sqliteDSN(partial.Name(), ""), `UPDATE meta SET identity = ?`, restoredIdentity),
		partial.Sync(), partial.Close())
	if err != nil {
		return err
	}
	if err := os.Rename(partial.Name(), to); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(to))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

func execOn(ctx context.Context, dsn, statement string, args ...any) error {
	db, err := sql.Open("sqlite", dsn)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, statement, args...)
	return errors.Join(err, db.Close())
}

// MarkRestored says that the store has been put back to an earlier time in a way that it cannot notice.
func (s *Store) MarkRestored(ctx context.Context) error {
	return s.Write(ctx, func(tx *Tx) error {
		tx.markRestored(tx.batch.pins.id)
		return nil
	})
}

func (tx *Tx) markRestored(lastWrite int64) {
	if lastWrite > 0 && setting[time.Time](&tx.Reader, "restored").IsZero() {
		tx.putSetting("restored", fromMicros(lastWrite))
	}
}

// noticeCopy runs before any other write, while the last one still tells the time of the backup.
func (tx *Tx) noticeCopy(identity, lastWrite int64) {
	if tx.number(`SELECT identity FROM meta`) != identity {
		tx.markRestored(lastWrite)
		tx.exec(`UPDATE meta SET identity = ?`, identity)
	}
}

// noticeLoss takes a store that has lost a head for a restored one, since it is one, whoever did it.
func (tx *Tx) noticeLoss(head Head) {
	if tx.Fate(head) == HeadLost {
		_ = tx.report(rowKey{table: commitRows.code, id: head.id}, lost) // The store can go on, as after any restore.
		tx.markRestored(tx.batch.pins.id)
	}
}

// awaitsRestore reports whether the store is a backup, or is known for restored, and no daemon has started on it since.
func (r *Reader) awaitsRestore() bool {
	return r.number(`SELECT identity FROM meta`) != r.store.identity || !setting[time.Time](r, "restored").IsZero()
}

// TakeRestore returns, once, the wall time of the last write before the store was restored.
func (tx *Tx) TakeRestore() (since time.Time, restored bool) {
	if since = setting[time.Time](&tx.Reader, "restored"); since.IsZero() {
		return since, false
	}
	tx.putSetting("restored", time.Time{})
	return since, true
}
