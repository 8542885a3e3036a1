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
	_, err := formatOf(ctx, options)
	return err
}

func formatOf(ctx context.Context, options Options) (int, error) {
	s, err := openUnready(ctx, Options{URL: options.URL, Path: options.Path, ReadOnly: true})
	if err != nil {
		return 0, fmt.Errorf("opening the store: %w", err)
	}
	return s.db.format(), s.Close()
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
func (tx *Tx) noticeCopy(lastWrite int64) {
	if tx.isCopy() {
		tx.markRestored(lastWrite)
		tx.claim()
	}
}

func (r *Reader) isCopy() bool {
	original, _ := r.store.db.origin()
	return r.number(original) == 0
}

func (tx *Tx) claim() {
	_, statements := tx.store.db.origin()
	for _, statement := range statements {
		tx.exec(statement)
	}
}

// Moved takes a copy for the store itself, so that no hold follows, given proof that it has lost nothing:
// the last head of the original, read after its last core had stopped.
func Moved(ctx context.Context, options Options, last Head) (err error) {
	if format, err := formatOf(ctx, options); err != nil {
		return err
	} else if format == 1 {
		return errors.New("the store has format 1, which has no chain to prove it whole: upgrade bankgate before you move it")
	}
	options.Exclusive = true
	s, err := openUnready(ctx, options)
	if err != nil {
		return fmt.Errorf("opening the store: %w", err)
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if err := s.Read(ctx, (*Reader).checkKey); err != nil {
		return fmt.Errorf("opening the store: %w", err)
	}
	return s.Write(ctx, func(tx *Tx) error {
		switch head := tx.batch.pins.Head; {
		case head.Before(last):
			return fmt.Errorf("the store ends before that head, at %s, so it has lost commits: copy it again, or treat it as restored",
				fromMicros(head.id).Format(time.RFC3339))
		case head != last:
			return errors.New("the store does not end at that head: a core has written since the head was read, or since the move")
		case head.Before(options.Published):
			return fmt.Errorf("store.heads has a later head, %s, so the store has lost commits: copy it again, or treat it as restored", options.Published)
		case !setting[time.Time](&tx.Reader, "restored").IsZero():
			return errors.New("the store has been marked as restored, and that is not taken back")
		}
		tx.claim()
		return nil
	})
}

// noticeLoss takes a store that has lost a head for a restored one, since it is one, whoever did it.
func (tx *Tx) noticeLoss(head Head) {
	if tx.Fate(head) == HeadLost {
		_ = tx.report(rowKey{table: commitRows.code, id: head.id}, lost) // The store can go on, as after any restore.
		tx.markRestored(tx.batch.pins.id)
	}
}

// AwaitsRestore reports whether the store is a backup, or is known for restored, and no daemon has started on it since.
func (r *Reader) AwaitsRestore() bool {
	return r.isCopy() || !setting[time.Time](r, "restored").IsZero()
}

// TakeRestore returns, once, the wall time of the last write before the store was restored.
func (tx *Tx) TakeRestore() (since time.Time, restored bool) {
	if since = setting[time.Time](&tx.Reader, "restored"); since.IsZero() {
		return since, false
	}
	tx.putSetting("restored", time.Time{})
	return since, true
}
