package store

import (
	"github.com/bankgate/bankgate/bus"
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
	// Fresh counts the breaks that no earlier run had found.
	Fresh int `json:"fresh,omitzero"`
	// Excused is true if a payment was put down to a withdrawal that awaits Remittance. A Strict run excuses none.
	Excused bool `json:"excused,omitzero"`
	Strict  bool `json:"strict,omitzero"`
	// LiftsHold is true if a restored store's orders wait for this run.
	LiftsHold bool `json:"lifts_hold,omitzero"`
	// Copy is the imported statement to compare, and Content a digest of its lines.
	Copy    int64  `json:"copy,omitzero"`
	Content string `json:"content,omitzero"`
	// Proposer is the operator in whose name the Remittances that the statement shows are proposed, if they are.
	Proposer string `json:"proposer,omitzero"`
	Due      Due    `json:"due,omitzero"`
	// Traceparent is that of the request that started it.
	Traceparent string `json:"traceparent,omitzero"`
}

// Item returns the reconciliation as the API shows it.
func (run *Run) Item() bus.Reconciliation { return run.Reconciliation }

// Source returns where its statement comes from.
func (run *Run) Source() Source { return SourceOf(run.Channel, run.Method, run.Currency) }

func (run *Run) due() Due { return run.Due }

func (run *Run) madeUnder() string { return run.Traceparent }

func (run *Run) headline() headline { return headline{"reconciliations", string(run.Status), "", ""} }

var runs = &table[Run]{
	schema:   runRows,
	fields:   func(run *Run) fields { return fields{&run.ID, kindRun, &run.Reconciliation, &run.RunState} },
	searched: func(run *Run) row { return run.Due.columns(run.Source(), run.Date) },
}

// Run returns a reconciliation, or nil.
func (r *Reader) Run(id bus.ID) *Run { return runs.get(r, id) }

// SaveRun creates or updates a reconciliation.
func (tx *Tx) SaveRun(run *Run) {
	if !run.stored {
		run.Traceparent = tx.Traceparent
	}
	tx.forget(currentKey(run.Source(), run.Date))
	runs.save(tx, run, run)
}

// LatestRun returns the latest reconciliation of a source's day, or nil.
func (r *Reader) LatestRun(source Source, day bus.Date) *Run {
	return first(runs.find(r, `source = ? AND day = ? ORDER BY id DESC LIMIT 1`, source, day))
}

// Runs returns a page of reconciliations.
func (r *Reader) Runs(page bus.Page) ([]*Run, bus.More) {
	return runs.page(r, filter{}, page, newestFirst)
}

// DueRuns returns the reconciliations that are due in a lane.
func (r *Reader) DueRuns(lane Lane, limit int) []*Run { return runs.due(r, lane, limit) }
