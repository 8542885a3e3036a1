package store

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Break is a difference between a statement and our records.
type Break struct {
	bus.Break
	BreakState
	Log
}

// BreakState is the part of a break that the API does not show.
type BreakState struct {
	Number string `json:"number,omitzero"`
}

// Item returns the break as the API shows it.
func (b *Break) Item() bus.Break { return b.Break }

// Close ends the break.
func (b *Break) Close(by, resolution string) {
	b.Status, b.ClosedBy, b.Resolution = bus.BreakClosed, by, resolution
}

func (b *Break) headline() headline { return headline{"breaks", string(b.Status), b.UID, ""} }

var breaks = newTable("breaks",
	func(b *Break) fields { return fields{&b.ID, kindBreak, &b.Break, &b.BreakState} },
	"source ref number", func(b *Break) []any {
		return []any{SourceOf(b.Channel, b.Method, b.Currency), b.BankReference, b.Number}
	},
	"status", func(b *Break) []any { return []any{b.Status} },
)

// Break returns a break, or nil.
func (r *Reader) Break(id bus.ID) *Break { return breaks.get(r, id) }

// SaveBreak creates or updates a break.
func (tx *Tx) SaveBreak(b *Break) { breaks.save(tx, b, b) }

// BreaksByRef returns a source's breaks about a reference, open or closed.
func (r *Reader) BreaksByRef(source Source, ref link.Ref) []*Break {
	return breaks.find(r, `ref = ? AND source = ? ORDER BY id`, ref, source)
}

// OpenBreaks returns the open breaks about an account number.
func (r *Reader) OpenBreaks(number string) []*Break {
	return breaks.find(r, `number = ? AND status = 'open' LIMIT ?`, number, defaultPage)
}

// Breaks returns the breaks that a list asks for.
func (r *Reader) Breaks(list bus.ListBreaks) ([]*Break, bus.More) {
	var f filter
	equal(&f, "status", list.Status)
	return breaks.page(r, f, list.Page, newestFirst)
}
