package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Progress is how far a rewrite of the whole store has come.
type Progress struct {
	// Doing is "upgrading" or "sealing".
	Doing       string
	Rows, Total int64
}

// rowsAtOnce is how many rows one transaction of a rewrite takes, so that a kill loses little.
func rowsAtOnce(t *schema) int {
	if t == fileRows || t == partRows {
		return 4
	}
	return 2000
}

// after returns the condition for the page that follows a key, or for the first.
func (t *schema) after(key row) (where string, args []any) {
	where = `1 = 1`
	if key != nil {
		where = `(` + t.keyList + `) > (` + placeholders(t.keys) + `)`
	}
	return where + ` ORDER BY ` + t.keyList + ` LIMIT ?`, append(slices.Clone(key), rowsAtOnce(t))
}

// oldTable is a table of format 1. Its columns begin with its key.
type oldTable struct {
	*schema
	columns string
	convert func(*Tx, row)
}

// asItWas converts a table whose columns are the same, and whose others become the body's parts.
func asItWas(t *schema, columns string) oldTable {
	return oldTable{t, columns, func(tx *Tx, old row) {
		var parts []string
		for _, value := range old[len(t.columns):] {
			text, _ := value.(string)
			content, _ := value.([]byte)
			parts = append(parts, text+string(content))
		}
		tx.add(t, old[:len(t.columns)], parts...)
	}}
}

// records converts a table of records. Their JSON is kept as it is, and their columns follow from it.
func records[T any](t *table[T], also func(*Tx, *T)) oldTable {
	return oldTable{t.schema, "id, item, state", func(tx *Tx, old row) {
		s := sealed{parts: []string{old.text(1), old.text(2)}}
		record := t.decode(&tx.Reader, s)
		if transfer, ok := any(record).(*Transfer); ok {
			transfer.hadEndedWell = false
		}
		if id := *t.fields(record).id; rowOf(id) != old.int(0) {
			tx.Failf("row %d of %s has another id than its record, %s", old.int(0), t.name, id)
		}
		if tx.add(t.schema, t.values(record), s.parts...); also != nil {
			also(tx, record)
		}
	}}
}

// lookAt has whatever waits already looked at once, since format 1 kept no deadlines.
func lookAt(tx *Tx, id bus.ID, waits bool) {
	if waits {
		tx.SetDeadline(id, fromMicros(1))
	}
}

var oldTables = []oldTable{
	asItWas(settingRows, "name, value"),
	asItWas(operatorRows, "name, state"),
	asItWas(tokenRows, "digest, operator, state"),
	asItWas(accountRows, "uid, item, state"),
	asItWas(balanceRows, "uid, currency, available, frozen, drawn, day, day_count"),
	asItWas(ledgerRows, "id, at, item_id, kind, uid, currency, from_book, to_book, amount, memo"),
	asItWas(auditRows, "id, operator, item"),
	asItWas(fileRows, "id, kind, item, content"),
	records(cards, func(tx *Tx, c *Card) { lookAt(tx, c.ID, c.Status == bus.CardPending || c.Verify == bus.Verifying) }),
	records(transfers, func(tx *Tx, t *Transfer) { lookAt(tx, t.ID, t.Attention != "" || !t.Status.Final()) }),
	records(proposals, func(tx *Tx, p *Proposal) { lookAt(tx, p.ID, p.Status == bus.ProposalOpen) }),
	records(breaks, func(tx *Tx, b *Break) { tx.countOpenBreaks("", b.Status) }),
	records(mandates, nil),
	records(alerts, nil),
	records(runs, nil),
	{requestRows, "id, digest, content, result, refusal", func(tx *Tx, old row) {
		tx.addRequest(old.int(0), Digest(old.text(1)), old.text(2), old.text(3), old.text(4))
	}},
	{journalRows, "id, at, item_id, uid, status, notes, type, data", func(tx *Tx, old row) {
		noun, _, _ := strings.Cut(old.text(6), ".")
		tx.add(journalRows, append(old[:4:4], audienceOf(noun)), old.text(4), noun, old.text(5), old.text(7))
	}},
	{lineRows, "id, copy, source, day, ref, direction, number, currency, amount, status, at", func(tx *Tx, v row) {
		tx.add(lineRows, lineValues(v.int(0), Statement{Source(v.text(2)), bus.Date(v.text(3)), v.int(1)}, link.Line{
			Ref: link.Ref(v.text(4)), Direction: bus.Direction(v.text(5)), Number: v.text(6), Currency: bus.Currency(v.text(7)),
			Amount: bus.Amount(v.int(8)), Status: link.LineStatus(v.text(9)), At: v.time(10),
		}))
	}},
}

// convertPage converts the rows that follow a key, and returns the last one's and how many there were.
func (old oldTable) convertPage(from *Reader, name string, to *Tx, after row) (last row, count int) {
	var page []row
	where, args := old.after(after)
	from.query(func(values row) { page = append(page, slices.Clone(values)) }, `SELECT `+old.columns+` FROM `+name+` WHERE `+where, args...)
	for _, values := range page {
		last = slices.Clone(values[:old.keys])
		if old.convert(to, values); to.err != nil {
			to.err = fmt.Errorf("row %s: %w", old.keyOf(last), to.err)
			break
		}
	}
	return last, len(page)
}

// upgrade moves format 1's rows into today's tables. Each page leaves its old table in the transaction that
// converts it, so it goes on after a kill, and cores that start together share the work.
func (s *Store) upgrade(ctx context.Context, tell func(Progress)) error {
	progress, over := Progress{Doing: "upgrading"}, false
	step := func(do func(*Tx)) error {
		return s.Write(ctx, func(tx *Tx) error {
			m := tx.meta()
			tx.batch.lastID = max(tx.batch.lastID, m.format1ID)
			if over = !m.upgrading; !over {
				do(tx)
			}
			return ctx.Err()
		})
	}
	for _, old := range oldTables {
		if err := step(func(tx *Tx) { progress.Total += tx.number(`SELECT count(*) FROM old_` + old.name) }); err != nil {
			return err
		}
	}
	for _, old := range oldTables {
		var last row
		for count := 1; count > 0 && !over; {
			err := step(func(tx *Tx) {
				if last, count = old.convertPage(&tx.Reader, "old_"+old.name, tx, last); count > 0 {
					tx.exec(`DELETE FROM old_`+old.name+` WHERE (`+old.keyList+`) <= (`+placeholders(old.keys)+`)`, slices.Clone(last)...)
				}
			})
			if err != nil {
				return err
			}
			progress.Rows += int64(count)
			tell(progress)
		}
	}
	return step(func(tx *Tx) {
		tx.noticeCopy(tx.meta().format1ID)
		tx.endUpgrade()
	})
}

func (tx *Tx) endUpgrade() {
	for _, old := range oldTables {
		tx.exec(`DROP TABLE old_` + old.name)
	}
	tx.exec(`UPDATE meta SET upgrading = 0, key_id = ?`, tx.key.ID())
}

// openConverted opens a temporary copy of a store of format 1, in today's format, so that reading one changes nothing.
func openConverted(ctx context.Context, old *Store, options Options) (*Store, error) {
	dir, err := os.MkdirTemp("", "bankgate-")
	if err != nil {
		return nil, err
	}
	s, err := Open(ctx, Options{Path: filepath.Join(dir, "store.db"), Clock: options.Clock})
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	s.closing = func() error { return errors.Join(old.Close(), os.RemoveAll(dir)) }
	if err := old.Read(ctx, func(from *Reader) error { return s.convertFrom(ctx, from) }); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Store) convertFrom(ctx context.Context, from *Reader) error {
	lastID := from.number(`SELECT last_id FROM meta`)
	for _, old := range oldTables {
		var last row
		for count := 1; count > 0; {
			err := s.Write(ctx, func(tx *Tx) error {
				tx.batch.lastID = max(tx.batch.lastID, lastID)
				last, count = old.convertPage(from, old.name, tx, last)
				return errors.Join(from.err, ctx.Err())
			})
			if err != nil {
				return err
			}
		}
	}
	if !from.isCopy() {
		return nil
	}
	return s.Write(ctx, func(tx *Tx) error {
		tx.markRestored(lastID)
		return nil
	})
}
