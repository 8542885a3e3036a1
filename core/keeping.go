package core

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/audit"
	"github.com/bankgate/bankgate/core/internal/patrol"
	"github.com/bankgate/bankgate/core/internal/store"
)

// storeOptions completes options with what the config says of its store.
func storeOptions(cfg *conf.Config, options store.Options) (_ store.Options, err error) {
	options.Path = string(cfg.Store.Path)
	if options.URL, err = cfg.Store.URL.Read(); err != nil {
		return options, fmt.Errorf("store.url: %w", err)
	}
	if options.Published, err = patrol.LastHead(cfg.Store.Heads); err != nil {
		return options, fmt.Errorf("store.heads: %w", err)
	}
	options.Key, err = readKey("store.key", cfg.Store.Key)
	return options, err
}

func openStore(ctx context.Context, cfg *conf.Config, options store.Options) (*store.Store, error) {
	options, err := storeOptions(cfg, options)
	if err != nil {
		return nil, err
	}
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
	// Head is that of the store's chain. A later audit can ask whether the store still holds it.
	Head string
	// Copied is true for a backup, or a restored store, on which no daemon has started yet.
	Copied bool
}

// Verify audits a config's store, live or stopped, against its seals and the money rules. It writes nothing.
func Verify(ctx context.Context, cfg *conf.Config) (Audit, error) { return VerifyHeads(ctx, cfg, nil) }

// VerifyHeads is [Verify] for an auditor who has kept some heads of the chain, each of which the store must still hold.
func VerifyHeads(ctx context.Context, cfg *conf.Config, heads []string) (found Audit, err error) {
	options, err := storeOptions(cfg, store.Options{ReadOnly: true})
	if err != nil {
		return found, err
	}
	known := audit.Heads{Published: options.Published}
	for _, text := range heads {
		head, err := store.ParseHead(text)
		if err != nil {
			return found, fmt.Errorf("%.60q: %w", text, err)
		}
		known.Kept = append(known.Kept, head)
	}
	s, err := store.Open(ctx, options)
	if err != nil {
		return found, err
	}
	found, err = verify(ctx, s, known)
	if s.Converted() {
		found.Head = "" // Format 1 has no chain.
	}
	return found, errors.Join(err, s.Close())
}

func verify(ctx context.Context, s *store.Store, heads audit.Heads) (Audit, error) {
	return store.Get(ctx, s, func(r *store.Reader) Audit {
		result := audit.Run(r, heads)
		return Audit{Transfers: result.Transfers, LedgerEntries: result.Entries, Findings: result.Findings, Head: result.Head, Copied: r.AwaitsRestore()}
	})
}

// Backup copies a config's SQLite store, which may be live, to a new file. A
// daemon that is started on the copy knows that it has been restored.
func Backup(ctx context.Context, cfg *conf.Config, to string) error {
	return store.Backup(ctx, store.Options{Path: string(cfg.Store.Path), URL: string(cfg.Store.URL)}, to)
}

// Restore puts a backup in the place of a config's SQLite store, which must
// have been moved aside. Given no file, it marks the store that is there as
// restored, as a PostgreSQL store needs after a point-in-time recovery.
//
// The next start holds back each bank's orders until the time since the backup has been reconciled with it.
func Restore(ctx context.Context, cfg *conf.Config, from string) error {
	if from == "" {
		options, err := storeOptions(cfg, store.Options{})
		if err == nil {
			err = store.CheckExists(ctx, options)
		}
		if err != nil {
			return err
		}
		return withStore(ctx, cfg, store.Options{Exclusive: true}, func(s *store.Store) error { return s.MarkRestored(ctx) })
	}
	if cfg.Store.URL != "" {
		return errors.New("a PostgreSQL store is restored with pg_restore; then run this with no file")
	}
	return store.Restore(ctx, from, string(cfg.Store.Path))
}

// Moved takes a copy of a config's store for the store itself, so that no orders are held at the next start. The proof
// that nothing was lost is head, as [Verify] gave it for the original after the last core had stopped.
func Moved(ctx context.Context, cfg *conf.Config, head string) error {
	last, err := store.ParseHead(head)
	if err != nil {
		return fmt.Errorf("%.60q: %w", head, err)
	}
	options, err := storeOptions(cfg, store.Options{})
	if err != nil {
		return err
	}
	return store.Moved(ctx, options, last)
}

// ProbeStore says what a daemon would find at a config's store, or why it could not start on it. It writes nothing.
func ProbeStore(ctx context.Context, cfg *conf.Config) (found string, err error) {
	options, err := storeOptions(cfg, store.Options{})
	if err != nil {
		return "", err
	}
	return store.Inspect(ctx, options)
}

// CopyStore copies a config's SQLite store, whose daemon must be stopped, into
// an empty PostgreSQL database. It compares every table, and audits the copy.
func CopyStore(ctx context.Context, cfg *conf.Config, toURL string) (rows int, found Audit, err error) {
	if !strings.HasPrefix(toURL, "postgres") {
		return 0, found, errors.New("the target must be a postgres:// address")
	}
	key, err := readKey("store.key", cfg.Store.Key)
	if err != nil {
		return 0, found, err
	}
	from, err := store.Open(ctx, store.Options{Path: string(cfg.Store.Path), Key: key, Exclusive: true, ReadOnly: true})
	if err != nil {
		return 0, found, err
	}
	defer func() { err = errors.Join(err, from.Close()) }()
	to, err := store.Open(ctx, store.Options{URL: toURL, Key: key})
	if err != nil {
		return 0, found, err
	}
	defer func() { err = errors.Join(err, to.Close()) }()
	if rows, err = from.CopyTo(ctx, to); err == nil {
		found, err = verify(ctx, to, audit.Heads{})
	}
	return rows, found, err
}
