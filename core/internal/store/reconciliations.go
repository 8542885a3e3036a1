package store

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Source is where a statement comes from: a channel, or a manual method's account in one currency.
type Source string

// SourceOf returns the source of a channel's statement or, without one, of an imported statement.
func SourceOf(channel bus.Channel, method bus.Method, currency bus.Currency) Source {
	if channel != "" {
		return Source(channel)
	}
	return Source(ManualRoute(method)) + ":" + Source(currency)
}

// Run is one reconciliation.
type Run struct {
	bus.Reconciliation
	RunState
	Log
}

// RunState is the part of a reconciliation that the API does not show.
type RunState struct {
	// Tries numbers the attempts. Only the latest may write.
	Tries int `json:"tries,omitzero"`
	// LiftsHold is true if a restored store's orders wait for this run.
	LiftsHold bool `json:"lifts_hold,omitzero"`
	// Content is a digest of an imported day's lines.
	Content string `json:"content,omitzero"`
	Due     Due    `json:"due,omitzero"`
}

// Item returns the reconciliation as the API shows it.
func (run *Run) Item() bus.Reconciliation { return run.Reconciliation }

// Source returns where its statement comes from.
func (run *Run) Source() Source { return SourceOf(run.Channel, run.Method, run.Currency) }

func (run *Run) due() Due { return run.Due }

func (run *Run) headline() headline { return headline{"reconciliations", string(run.Status), "", ""} }

var runs = newTable("reconciliations",
	func(run *Run) fields { return fields{&run.ID, kindRun, &run.Reconciliation, &run.RunState} },
	"source day", func(run *Run) []any { return []any{run.Source(), run.Date} },
	"lane due", func(run *Run) []any { return run.Due.columns() },
)

// Run returns a reconciliation, or nil.
func (r *Reader) Run(id bus.ID) *Run { return runs.get(r, id) }

// SaveRun creates or updates a reconciliation.
func (tx *Tx) SaveRun(run *Run) { runs.save(tx, run, run) }

// LatestRun returns the latest reconciliation of a source's day, or nil.
func (r *Reader) LatestRun(source Source, day bus.Date) *Run {
	return first(runs.find(r, `source = ? AND day = ? ORDER BY id DESC LIMIT 1`, source, day))
}

// Runs returns a page of reconciliations.
func (r *Reader) Runs(page bus.Page) ([]*Run, bus.More) {
	return runs.page(r, filter{}, page, newestFirst)
}

// DueRuns returns the reconciliations that are due in a lane.
func (r *Reader) DueRuns(lane Lane, limit int) []*Run { return dueIn(r, runs, lane, limit) }

// Line is a stored line of a statement.
type Line struct {
	link.Line
	Row    int64
	Source Source
	Day    bus.Date
}

// AddLine appends a line to a source's statement of a day.
func (tx *Tx) AddLine(source Source, day bus.Date, line link.Line) {
	tx.exec(`INSERT INTO statement_lines VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		tx.nextID(), source, day, line.Ref, line.Direction, line.Number, line.Currency, line.Amount, line.Status, line.At)
}

// DropLines deletes up to limit lines of a source's statement of a day.
func (tx *Tx) DropLines(source Source, day bus.Date, limit int) (more bool) {
	lines := tx.Lines(source, day, 0, limit)
	if len(lines) > 0 {
		tx.exec(`DELETE FROM statement_lines WHERE source = ? AND day = ? AND id <= ?`, source, day, lines[len(lines)-1].Row)
	}
	return len(lines) == limit
}

// Lines returns the lines of a source's statement of a day that follow a row.
func (r *Reader) Lines(source Source, day bus.Date, after int64, limit int) []Line {
	return r.lines(`source = ? AND day = ? AND id > ? ORDER BY id LIMIT ?`, source, day, after, limit)
}

// LinesByRef returns a source's lines with a reference, on any day.
func (r *Reader) LinesByRef(source Source, ref link.Ref) []Line {
	// The concatenation keeps the planner off the index that starts with the source.
	return r.lines(`ref = ? AND source || '' = ? ORDER BY id LIMIT ?`, ref, source, maxPage)
}

// LinesOf returns every statement's lines for any order of a transfer.
func (r *Reader) LinesOf(t *Transfer) []Line {
	return r.lines(`ref BETWEEN ? AND ? ORDER BY ref, id LIMIT ?`, t.FirstRef(), t.FirstRef()+"99", maxPage)
}

func (r *Reader) lines(where string, args ...any) []Line {
	var lines []Line
	r.query(func(v row) {
		lines = append(lines, Line{Row: v.int(0), Day: bus.Date(v.text(1)), Source: Source(v.text(9)), Line: link.Line{
			Ref: link.Ref(v.text(2)), Direction: bus.Direction(v.text(3)), Number: v.text(4), Currency: bus.Currency(v.text(5)),
			Amount: bus.Amount(v.int(6)), Status: link.LineStatus(v.text(7)), At: v.time(8),
		}})
	}, `SELECT id, day, ref, direction, number, currency, amount, status, at, source FROM statement_lines WHERE `+where, args...)
	return lines
}
