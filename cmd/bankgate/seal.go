package main

import (
	"context"
	"errors"
	"os"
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
	if c.NewKey && cfg.Store.Key != "" {
		if err := makeStoreKey(cfg.Store.Key.File(), term); err != nil {
			return err
		}
	}
	oldKey := conf.Secret(c.OldKey)
	if oldKey != "" && oldKey.File() == "" && !strings.HasPrefix(c.OldKey, "env:") {
		oldKey = "file:" + oldKey
	}
	var toldAt time.Time
	changed, err := core.Seal(ctx, cfg, oldKey, func(p core.Progress) {
		if time.Since(toldAt) >= time.Second {
			toldAt = time.Now()
			term.printf("%s: %d of %d rows\n", p.Doing, p.Rows, p.Total)
		}
	})
	switch {
	case err != nil:
		return err
	case changed:
		term.printf("The store is sealed with store.key. Keep a copy of that key apart from the backups, and take a new backup.\n")
	default:
		term.printf("The store is sealed with store.key already.\n")
	}
	return nil
}

func makeStoreKey(path conf.Path, term terminal) error {
	if path == "" {
		return errors.New(`store.key: must name a file, as in "file:keys/store.key", for --new-key to make it`)
	}
	if _, err := os.Lstat(string(path)); err == nil {
		return nil
	}
	if err := storekey.Create(string(path)); err != nil {
		return err
	}
	term.printf("Wrote %s.\n", path)
	return nil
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
