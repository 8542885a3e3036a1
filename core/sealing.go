package core

import (
	"context"
	"errors"
	"fmt"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/store/seal"
	"github.com/bankgate/bankgate/internal/storekey"
)

// Progress is how far a rewrite of the store has come.
type Progress struct {
	// Doing is "upgrading" or "sealing".
	Doing       string
	Rows, Total int64
}

func readKey(name string, secret conf.Secret) (*seal.Key, error) {
	raw, err := storekey.Read(secret.Read())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return seal.New(raw), nil
}

// Seal puts a config's store, whose daemon must be stopped, under its store.key, and reports whether it has
// begun to rewrite rows, after which the store needs that key.
// It upgrades the store if need be, and refuses one that fails its seals. After a kill, the same call goes on with the work.
// oldKey is the key that the store has now, if it has one. progress may be nil.
func Seal(ctx context.Context, cfg *conf.Config, oldKey conf.Secret, progress func(Progress)) (begun bool, err error) {
	if cfg.Store.Key == "" {
		return false, errors.New(`store.key: is not set; add key = "file:keys/store.key" under [store]`)
	}
	options, err := storeOptions(cfg, store.Options{})
	if err != nil {
		return false, err
	}
	old, err := readKey("the old key", oldKey)
	if err != nil {
		return false, err
	}
	if err := store.CheckExists(ctx, options); err != nil {
		return false, err
	}
	if progress != nil {
		options.Progress = func(p store.Progress) { progress(Progress(p)) }
	}
	return store.Seal(ctx, options, old)
}

// Field is a column of a stored row, or a part of its body.
type Field struct{ Name, Value string }

// ReadRow opens one row of a config's store, live or stopped. Its key is an id, a row's number or else its text.
func ReadRow(ctx context.Context, cfg *conf.Config, table, key string) (fields []Field, err error) {
	err = withStore(ctx, cfg, store.Options{ReadOnly: true}, func(s *store.Store) error {
		return s.Read(ctx, func(r *store.Reader) error {
			shown, err := r.ShowRow(table, key)
			for _, field := range shown {
				fields = append(fields, Field(field))
			}
			return err
		})
	})
	return fields, err
}
