package main

import (
	"context"
	"errors"
	"strings"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core"
)

type verifyCommand struct {
	configFlag
	Head []string `help:"A head of the chain, from the log or from an earlier verify, that the store must still hold."`
}

func (verifyCommand) Help() string {
	return `The store may be live or stopped, and nothing is written to it. It exits 0 when the store is sound.

Example:

	bankgate verify --config .sandbox`
}

func (c *verifyCommand) Run(ctx context.Context, term terminal) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	audit, err := core.VerifyHeads(ctx, cfg, c.Head)
	if err != nil {
		return err
	}
	return reportAudit(term, audit)
}

func reportAudit(term terminal, audit core.Audit) error {
	for _, finding := range audit.Findings {
		term.printf("%s\n", printable(finding))
	}
	if len(audit.Findings) > 0 {
		return errors.New("the store is not sound: " + count(len(audit.Findings), "finding"))
	}
	term.printf("The store is sound. Transfers: %d. Ledger entries: %d.\n", audit.Transfers, audit.LedgerEntries)
	switch {
	case audit.Copied:
		// Given to `moved`, a copy's own head would vouch for a stale one.
		term.printf("It is a copy, so orders will be held when a daemon starts on it. Only the original can give its head.\n")
	case audit.Head != "":
		term.printf("The head of its chain is %s.\n", audit.Head)
	}
	return nil
}

type backupCommand struct {
	configFlag
	File string `arg:"" help:"The new file to write."`
}

func (backupCommand) Help() string {
	return `The copy is consistent, and has mode 0600. For PostgreSQL, use pg_dump or its own continuous archiving.

Example:

	bankgate backup /backups/bankgate-2027-01-04.db`
}

func (c *backupCommand) Run(ctx context.Context, term terminal) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	if err := core.Backup(ctx, cfg, c.File); err != nil {
		return err
	}
	term.printf("Wrote %s.\n", c.File)
	return nil
}

type restoreCommand struct {
	configFlag
	File    string `arg:"" optional:"" help:"A file that backup wrote."`
	InPlace bool   `help:"Mark the store that is there as restored, after PostgreSQL's own tools have restored it."`
}

func (restoreCommand) Help() string {
	return `Stop the daemon and move the SQLite file aside first; restore never overwrites a store. After the next start, no order goes to a bank until the time since the backup has been reconciled with it.

Examples:

	bankgate restore /backups/bankgate-2027-01-04.db
	bankgate restore --in-place`
}

func (c *restoreCommand) Run(ctx context.Context, term terminal) error {
	if c.InPlace == (c.File != "") {
		return usagef("name a backup file, or give --in-place, but not both")
	}
	cfg, err := c.load()
	if err != nil {
		return err
	}
	if err := core.Restore(ctx, cfg, c.File); err != nil {
		return err
	}
	term.printf("Restored. After the next start, each bank's orders are held until it has been reconciled; `bankgate status` shows which.\n")
	return nil
}

type movedCommand struct {
	configFlag
	Head string `arg:"" help:"The head that verify printed for the original, after every core had stopped."`
}

func (movedCommand) Help() string {
	return `A store that has been dumped and restored, or copied by logical replication, is taken for a backup that may be stale. If the move was planned, run this on the copy before any core starts. It fails unless the copy ends at that very head.

Example:

	bankgate moved hd_0hhapj3ejmo-6f1ed002ab5595859014ebf0951522d9`
}

func (c *movedCommand) Run(ctx context.Context, term terminal) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	// The head ends a sentence of verify's, and is often pasted with its full stop.
	if err := core.Moved(ctx, cfg, strings.TrimSuffix(strings.TrimSpace(c.Head), ".")); err != nil {
		return err
	}
	term.printf("The store is whole, so no orders will be held. Never start a core on the original again.\n")
	return nil
}

type copyStoreCommand struct {
	configFlag
	To conf.Secret `arg:"" help:"An empty database: a postgres:// address, or env:NAME or file:PATH to keep its password off the command line."`
}

func (copyStoreCommand) Help() string {
	return `Stop the daemon first. It copies the file at store.path, compares every table and audits the copy. The SQLite file is left as it is.

Example:

	bankgate copy-store env:NEW_STORE_URL`
}

func (c *copyStoreCommand) Run(ctx context.Context, term terminal) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	address, err := c.To.Read()
	if err != nil {
		return err
	}
	rows, audit, err := core.CopyStore(ctx, cfg, address)
	if err != nil {
		return err
	}
	if err := reportAudit(term, audit); err != nil {
		return err
	}
	term.printf("Copied %s. Set store.url before the daemon starts again.\n", count(rows, "row"))
	return nil
}
