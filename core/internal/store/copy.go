package store

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
)

// copied are all the tables that hold records, each with the columns that order its rows.
func copied() (tables [][2]string) {
	for _, t := range append([]*schema{commitRows}, sealedTables...) {
		tables = append(tables, [2]string{t.name, t.keyList})
	}
	return append(tables, [2]string{"deadlines", "id"})
}

// CopyTo copies every row, sealed as it is, into an empty store that has the same key. It does so in one
// transaction, which commits only if each table reads back the same. It returns the rows copied.
func (s *Store) CopyTo(ctx context.Context, target *Store) (rows int, err error) {
	err = s.Read(ctx, func(from *Reader) error {
		return target.Write(ctx, func(to *Tx) error {
			if to.batch.pins.Head != (Head{}) {
				return errors.New("the target store is not empty")
			}
			rows, to.batch.unchained = 0, true
			for _, table := range copied() {
				name, key := table[0], table[1]
				all := `SELECT * FROM ` + name + ` ORDER BY ` + key
				written, read := sha256.New(), sha256.New()
				from.query(func(values row) {
					rows++
					_, _ = fmt.Fprintf(written, "%#v", values)
					to.exec(`INSERT INTO `+name+` VALUES (`+placeholders(len(values))+`)`, slices.Clone(values)...)
				}, all)
				to.query(func(values row) { _, _ = fmt.Fprintf(read, "%#v", values) }, all)
				if from.err != nil || string(written.Sum(nil)) != string(read.Sum(nil)) {
					return fmt.Errorf("table %s does not read back as it was written", name)
				}
			}
			return from.err
		})
	})
	return rows, err
}
