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

func (tx *Tx) addLine(s Statement, line link.Line) (id int64) {
	id = tx.nextID()
	tx.add(lineRows, lineValues(id, s, line))
	return id
}

// lineValues gives a line a stem if its reference may be one of ours, so that all of a transfer's are found at once.
func lineValues(id int64, s Statement, line link.Line) row {
	var stem link.Ref
	if IsOwnRefWithin(line.Ref, link.MinRef) {
		stem = line.Ref[:stemLength(link.MinRef)]
	}
	return row{id, s.Copy, s.Source, s.Day, line.Ref, orNull(stem), line.Direction, line.Number, line.Currency, line.Amount, line.Status, line.At}
}

// DropOlder deletes a page of the lines of a statement's earlier copies. It returns them, and whether any may be left.
func (tx *Tx) DropOlder(s Statement) (dropped []Line, more bool) {
	return tx.dropCopies(s, 0, s.Copy-1)
}

func (tx *Tx) dropCopies(s Statement, first, last int64) (dropped []Line, more bool) {
	const page = `source = ? AND day = ? AND copy BETWEEN ? AND ? ORDER BY copy, id LIMIT ?`
	dropped = tx.lines(page, s.Source, s.Day, first, last, maxPage)
	count := tx.remove(lineRows, page, s.Source, s.Day, first, last, maxPage)
	if s.Source.imported() {
		count = max(count, tx.remove(lineRows, page, s.Source+mentionSuffix, s.Day, first, last, maxPage))
	}
	return dropped, count == maxPage
}

// Lines returns the lines of a statement that follow a row.
func (r *Reader) Lines(s Statement, after int64, limit int) []Line {
	return r.lines(`source = ? AND day = ? AND copy = ? AND id > ? ORDER BY id LIMIT ?`, s.Source, s.Day, s.Copy, after, limit)
}

// LinesByRef returns a source's lines with a reference, from the latest copy of each day that has any.
func (r *Reader) LinesByRef(source Source, ref link.Ref) []Line {
	// The concatenation keeps the planner off the index that starts with the source.
	lines := r.current(r.lines(`ref = ? AND source || '' = ? ORDER BY id LIMIT ?`, blind(r, ref), source, maxLinesOfRef))
	latest := map[bus.Date]int64{}
	for _, line := range lines {
		latest[line.Day] = max(latest[line.Day], line.Copy)
	}
	return slices.DeleteFunc(lines, func(line Line) bool { return line.Copy != latest[line.Day] })
}

// LinesOf returns every statement's lines for any order of a transfer, the newest first.
func (r *Reader) LinesOf(t *Transfer) []Line {
	lines := r.lines(`stem = ? ORDER BY id LIMIT ?`, blind(r, t.stem(link.MinRef)), maxPage)
	lines = slices.DeleteFunc(r.current(lines), func(line Line) bool { return !t.Bears(line.Ref) })
	slices.SortStableFunc(lines, func(a, b Line) int { return cmp.Compare(a.Ref, b.Ref) })
	slices.Reverse(lines)
	return lines
}

func (r *Reader) lines(where string, args ...any) []Line {
	var lines []Line
	r.rows(lineRows, func(v sealed) {
		line := Line{
			Row: v.int(0), Statement: Statement{Source(v.text(2)), bus.Date(v.text(3)), v.int(1)},
			Line: link.Line{
				Ref: link.Ref(v.text(4)), Direction: bus.Direction(v.text(6)), Number: v.text(7), Currency: bus.Currency(v.text(8)),
				Amount: bus.Amount(v.int(9)), Status: link.LineStatus(v.text(10)), At: v.time(11),
			},
		}
		if line.Source.imported() {
			line.BankRef, line.Number = line.Number, ""
		}
		lines = append(lines, line)
	}, where, args...)
	return lines
}
