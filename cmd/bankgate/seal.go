package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core"
	"github.com/bankgate/bankgate/internal/storekey"
)

type sealCommand struct {
	configFlag
	NewKey bool   `help:"Make the file that store.key names, unless it is there."`
	OldKey string `help:"The key that the store has now, if it has one: a file, or env:NAME." placeholder:"FILE"`
}

func (sealCommand) Help() string {
	return `Stop every core and take a backup first. It checks the store, then rewrites each row under store.key. If it is interrupted, run it again. Whoever loses the key loses the data.

Examples:

	bankgate seal --new-key
	bankgate seal --new-key --old-key keys/store.key.old`
}

func (c *sealCommand) Run(ctx context.Context, term terminal) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	made := false
	if c.NewKey && cfg.Store.Key != "" {
		if made, err = makeStoreKey(cfg.Store.Key.File()); err != nil {
			return err
		}
	}
	var toldAt time.Time
	begun, err := core.Seal(ctx, cfg, c.oldKey(), func(p core.Progress) {
		if time.Since(toldAt) >= time.Second {
			toldAt = time.Now()
			term.printf("%s: %d of %d rows\n", p.Doing, p.Rows, p.Total)
		}
	})
	if made && begun {
		term.printf("Wrote %s.\n", cfg.Store.Key.File())
	}
	switch {
	case made && !begun: // Nothing is under the new key, which would only keep the store from opening.
		return errors.Join(err, os.Remove(string(cfg.Store.Key.File())))
	case err != nil:
		return err
	case begun:
		term.printf("The store is sealed with store.key. Keep a copy of that key apart from the backups, and take a new backup.\n")
	default:
		term.printf("The store is sealed with store.key already.\n")
	}
	return nil
}

// oldKey looks for a file beside the config too, as store.key does.
func (c *sealCommand) oldKey() conf.Secret {
	if c.OldKey == "" || strings.HasPrefix(c.OldKey, "env:") {
		return conf.Secret(c.OldKey)
	}
	path := strings.TrimPrefix(c.OldKey, "file:")
	if _, err := os.Stat(path); err != nil && !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(c.path()), path)
	}
	return conf.Secret("file:" + path)
}

func makeStoreKey(path conf.Path) (made bool, err error) {
	if path == "" {
		return false, errors.New(`store.key: must name a file, as in "file:keys/store.key", for --new-key to make it`)
	}
	if _, err := os.Lstat(string(path)); err == nil {
		return false, nil
	}
	return true, storekey.Create(string(path))
}

type rowCommand struct {
	configFlag
	Table string `arg:"" help:"A table, such as transfers, cards, ledger or journal."`
	Key   string `arg:"" help:"An id or a row's number; a uid for accounts; UID/CURRENCY for balances; otherwise a name."`
}

func (rowCommand) Help() string {
	return `It needs the store's key, and prints client data in full. The store may be live or stopped.

Example:

	bankgate row transfers wd_0hpa2amjwi3`
}

func (c *rowCommand) Run(ctx context.Context, term terminal) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	fields, err := core.ReadRow(ctx, cfg, strings.ToLower(strings.TrimSpace(c.Table)), strings.TrimSpace(c.Key))
	for _, field := range fields {
		for line := range strings.Lines(field.Value) {
			term.printf("%-14s %s\n", field.Name, printable(strings.TrimSuffix(line, "\n")))
		}
	}
	return err
}
