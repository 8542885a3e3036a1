package core

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/audit"
	"github.com/bankgate/bankgate/core/internal/store"
)

func openStore(ctx context.Context, cfg *conf.Config, options store.Options) (*store.Store, error) {
	url, err := cfg.Store.URL.Read()
	if err != nil {
		return nil, fmt.Errorf("store.url: %w", err)
	}
	options.URL, options.Path = url, string(cfg.Store.Path)
	return store.Open(ctx, options)
}

func withStore(ctx context.Context, cfg *conf.Config, options store.Options, use func(*store.Store) error) error {
	s, err := openStore(ctx, cfg, options)
	if err != nil {
		return err
	}
	return errors.Join(use(s), s.Close())
}

// Audit is what [Verify] looked at and found.
type Audit struct {
	Transfers, LedgerEntries int
	// Findings is empty for a sound store. It lists at most a few hundred.
	Findings []string
}

// Verify audits a config's store, live or stopped, against the money rules. It writes nothing.
func Verify(ctx context.Context, cfg *conf.Config) (found Audit, err error) {
	err = withStore(ctx, cfg, store.Options{ReadOnly: true}, func(s *store.Store) (err error) {
		found, err = verify(ctx, s)
		return err
	})
	return found, err
}

func verify(ctx context.Context, s *store.Store) (Audit, error) {
	result, err := store.Get(ctx, s, audit.Run)
	return Audit{Transfers: result.Transfers, LedgerEntries: result.Entries, Findings: result.Findings}, err
}

// Backup copies a config's SQLite store, which may be live, to a new file. A
// daemon that is started on the copy knows that it has been restored.
func Backup(ctx context.Context, cfg *conf.Config, to string) error {
	return withStore(ctx, cfg, store.Options{ReadOnly: true}, func(s *store.Store) error { return s.Backup(ctx, to) })
}

// Restore puts a backup in the place of a config's SQLite store, which must
// have been moved aside. Given no file, it marks the store that is there as
// restored, as a PostgreSQL store needs after a point-in-time recovery.
//
// The next start holds back each bank's orders until the time since the backup has been reconciled with it.
func Restore(ctx context.Context, cfg *conf.Config, from string) error {
	if from == "" {
		if err := withStore(ctx, cfg, store.Options{ReadOnly: true}, func(*store.Store) error { return nil }); err != nil {
			return err
		}
		return withStore(ctx, cfg, store.Options{Exclusive: true}, func(s *store.Store) error { return s.MarkRestored(ctx) })
	}
	if cfg.Store.URL != "" {
		return errors.New("a PostgreSQL store is restored with pg_restore; then run this with no file")
	}
	return store.Restore(ctx, from, string(cfg.Store.Path))
}

// CopyStore copies a config's SQLite store, whose daemon must be stopped, into
// an empty PostgreSQL database. It compares every table, and audits the copy.
func CopyStore(ctx context.Context, cfg *conf.Config, toURL string) (rows int, found Audit, err error) {
	if !strings.HasPrefix(toURL, "postgres") {
		return 0, found, errors.New("the target must be a postgres:// address")
	}
	from, err := store.Open(ctx, store.Options{Path: string(cfg.Store.Path), Exclusive: true, ReadOnly: true})
	if err != nil {
		return 0, found, err
	}
	defer func() { err = errors.Join(err, from.Close()) }()
	to, err := store.Open(ctx, store.Options{URL: toURL})
	if err != nil {
		return 0, found, err
	}
	defer func() { err = errors.Join(err, to.Close()) }()
	if rows, err = from.CopyTo(ctx, to); err == nil {
		found, err = verify(ctx, to)
	}
	return rows, found, err
}
