package store

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// maxLinesOfRef bounds the lines that are read for one reference, which a whole batch may share.
const maxLinesOfRef = 100_000

// Statement names one copy of a source's statement of a day. Later copies have higher numbers.
type Statement struct {
	Source Source   `json:"source"`
	Day    bus.Date `json:"day"`
	Copy   int64    `json:"copy"`
}

// Line is a stored line of a statement.
type Line struct {
	link.Line
	Statement
	Row int64
	// BankRef is that of an [ImportedLine].
	BankRef string
}

// NewStatement starts a copy of a statement.
func (tx *Tx) NewStatement(source Source, day bus.Date) Statement {
	tx.wrote = true
	return Statement{source, day, tx.nextID()}
}

// AddLine appends a line to a statement.
func (tx *Tx) AddLine(s Statement, line link.Line) { tx.addLine(s, line) }

func (tx *Tx) addLine(s Statement, line link.Line) (row int64) {
	row = tx.nextID()
	tx.exec(`INSERT INTO statement_lines VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		row, s.Copy, s.Source, s.Day, line.Ref, line.Direction, line.Number, line.Currency, line.Amount, line.Status, line.At)
	return row
}

// DropOlder deletes a page of the lines of a statement's earlier copies. It returns them, and whether any may be left.
func (tx *Tx) DropOlder(s Statement) (dropped []Line, more bool) {
	return tx.dropCopies(s, 0, s.Copy-1)
}

func (tx *Tx) dropCopies(s Statement, first, last int64) (dropped []Line, more bool) {
	const page = `source = ? AND day = ? AND copy BETWEEN ? AND ? LIMIT ?`
	dropped = tx.lines(page, s.Source, s.Day, first, last, maxPage)
	var mentions []Line
	if s.Source.imported() {
		mentions = tx.lines(page, s.Source+mentionSuffix, s.Day, first, last, maxPage)
	}
	for _, line := range slices.Concat(dropped, mentions) {
		tx.exec(`DELETE FROM statement_lines WHERE id = ?`, line.Row)
	}
	return dropped, max(len(dropped), len(mentions)) == maxPage
}

// Lines returns the lines of a statement that follow a row.
func (r *Reader) Lines(s Statement, after int64, limit int) []Line {
	return r.lines(`source = ? AND day = ? AND copy = ? AND id > ? ORDER BY id LIMIT ?`, s.Source, s.Day, s.Copy, after, limit)
}

// LinesByRef returns a source's lines with a reference, from the latest copy of each day that has any.
func (r *Reader) LinesByRef(source Source, ref link.Ref) []Line {
	// The concatenation keeps the planner off the index that starts with the source.
	lines := r.current(r.lines(`ref = ? AND source || '' = ? ORDER BY id LIMIT ?`, ref, source, maxLinesOfRef))
	latest := map[bus.Date]int64{}
	for _, line := range lines {
		latest[line.Day] = max(latest[line.Day], line.Copy)
	}
	return slices.DeleteFunc(lines, func(line Line) bool { return line.Copy != latest[line.Day] })
}

// LinesOf returns every statement's lines for any order of a transfer, the newest first.
func (r *Reader) LinesOf(t *Transfer) []Line {
	stem := t.stem(link.MinRef)
	lines := r.lines(`ref BETWEEN ? AND ? ORDER BY id LIMIT ?`, stem, stem+afterRefs, maxPage)
	lines = slices.DeleteFunc(r.current(lines), func(line Line) bool { return !t.Bears(line.Ref) })
	slices.SortStableFunc(lines, func(a, b Line) int { return cmp.Compare(a.Ref, b.Ref) })
	slices.Reverse(lines)
	return lines
}

func (r *Reader) lines(where string, args ...any) []Line {
	var lines []Line
	r.query(func(v row) {
		line := Line{
			Row: v.int(0), Statement: Statement{Source(v.text(1)), bus.Date(v.text(2)), v.int(3)},
			Line: link.Line{
				Ref: link.Ref(v.text(4)), Direction: bus.Direction(v.text(5)), Number: v.text(6), Currency: bus.Currency(v.text(7)),
				Amount: bus.Amount(v.int(8)), Status: link.LineStatus(v.text(9)), At: v.time(10),
			},
		}
		if line.Source.imported() {
			line.BankRef, line.Number = line.Number, ""
		}
		lines = append(lines, line)
	}, `SELECT id, source, day, copy, ref, direction, number, currency, amount, status, at FROM statement_lines WHERE `+where, args...)
	return lines
}
