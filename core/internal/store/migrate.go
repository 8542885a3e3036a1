package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// Each migration is written once for each database, under the same number.
//
//go:embed migrations
var migrations embed.FS

func latestVersion() (int, error) {
	files, err := migrations.ReadDir("migrations/sqlite")
	return len(files), err
}

// checkFormat returns the store's format, which is zero for none, and whether it is to be migrated. It writes nothing.
func checkFormat(ctx context.Context, db *sql.DB, countVersionTables string, options Options) (format int, migrate bool, err error) {
	latest, err := latestVersion()
	if err != nil {
		return 0, false, err
	}
	var tables int
	var lastID int64
	if err = db.QueryRowContext(ctx, countVersionTables).Scan(&tables); err == nil && tables > 0 {
		err = db.QueryRowContext(ctx, `SELECT coalesce(max(version_id), 0) FROM goose_db_version`).Scan(&format)
	}
	if err == nil && format == 1 && options.Key.ID() != seal.NoKey {
		// Another core may have migrated it just now, and then the check that follows the migration decides.
		_ = db.QueryRowContext(ctx, `SELECT last_id FROM meta`).Scan(&lastID)
	}
	switch {
	case err != nil:
		return 0, false, err
	case format > latest:
		return 0, false, fmt.Errorf("it has format %d, from a newer version of bankgate, and this one reads up to %d; upgrade bankgate", format, latest)
	case format == 0 && options.ReadOnly:
		return 0, false, fmt.Errorf("it has format %d, not %d; `bankgate serve` brings it up to date", format, latest)
	case lastID != 0:
		return 0, false, errNotSealed
	case options.ReadOnly:
		return format, false, nil
	}
	return latest, format < latest, nil
}

func migrateUp(ctx context.Context, db *sql.DB, dialect goose.Dialect, dir string) error {
	files, err := fs.Sub(migrations, "migrations/"+dir)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, db, files, goose.WithDisableGlobalRegistry(true))
	if err == nil {
		_, err = provider.Up(ctx)
	}
	return err
}
