package store

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
)

// tables are all that hold records, each with the columns that order its rows.
var tables = []struct{ name, key string }{
	{"settings", "name"}, {"requests", "id"}, {"accounts", "uid"}, {"balances", "uid, currency"},
	{"ledger", "id"}, {"journal", "id"}, {"cards", "id"}, {"mandates", "id"}, {"transfers", "id"},
	{"proposals", "id"}, {"alerts", "id"}, {"reconciliations", "id"}, {"statement_lines", "id"},
	{"breaks", "id"}, {"files", "id"}, {"operators", "name"}, {"tokens", "digest"}, {"audit", "id"},
	{"upload_parts", "id"}, {"submissions", "id"}, {"bank_files", "id"}, {"deadlines", "id"},
}

// CopyTo copies every record into an empty store, in one transaction, which
// commits only if each table reads back the same. It returns the rows copied.
func (s *Store) CopyTo(ctx context.Context, target *Store) (rows int, err error) {
	err = s.Read(ctx, func(from *Reader) error {
		return target.Write(ctx, func(to *Tx) error {
			if to.number(`SELECT last_id FROM meta`) != 0 {
				return errors.New("the target store is not empty")
			}
			rows = 0
			for _, table := range tables {
				all := `SELECT * FROM ` + table.name + ` ORDER BY ` + table.key
				written, read := sha256.New(), sha256.New()
				from.query(func(values row) {
					rows++
					_, _ = fmt.Fprintf(written, "%#v", values)
					to.exec(`INSERT INTO `+table.name+` VALUES (?`+strings.Repeat(", ?", len(values)-1)+`)`, append([]any(nil), values...)...)
				}, all)
				to.query(func(values row) { _, _ = fmt.Fprintf(read, "%#v", values) }, all)
				if from.err != nil || string(written.Sum(nil)) != string(read.Sum(nil)) {
					return fmt.Errorf("table %s does not read back as it was written", table.name)
				}
			}
			to.batch.lastID, to.wrote = from.number(`SELECT last_id FROM meta`), true
			to.cache.drop()
			return from.err
		})
	})
	return rows, err
}
