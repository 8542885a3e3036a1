package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"
)

// Each migration is written once for each database, under the same number.
//
//go:embed migrations
var migrations embed.FS

func latestVersion() (int, error) {
	files, err := migrations.ReadDir("migrations/sqlite")
	return len(files), err
}

// oldestReadable is the earliest format that can be read as it stands, so that
// a store can be backed up, restored and verified before it is migrated.
const oldestReadable = 1

// checkVersion reports, without writing, whether the schema needs no migration.
func checkVersion(ctx context.Context, db *sql.DB, countVersionTables string, readOnly bool) (bool, error) {
	latest, err := latestVersion()
	if err != nil {
		return false, err
	}
	var tables, version int
	if err := db.QueryRowContext(ctx, countVersionTables).Scan(&tables); err != nil {
		return false, err
	}
	if tables > 0 {
		if err := db.QueryRowContext(ctx, `SELECT coalesce(max(version_id), 0) FROM goose_db_version`).Scan(&version); err != nil {
			return false, err
		}
	}
	switch {
	case version > latest:
		return false, fmt.Errorf("it has format %d, from a newer version of bankgate, and this one reads up to %d; upgrade bankgate", version, latest)
	case version < oldestReadable && readOnly:
		return false, fmt.Errorf("it has format %d, not %d; `bankgate serve` brings it up to date", version, latest)
	}
	return version == latest || readOnly, nil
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
