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
	// Refunded is true if the bank has moved the money back, which is news even where its amount is not.
	Refunded bool `json:"refunded,omitzero"`
}

// Item returns the break as the API shows it.
func (b *Break) Item() bus.Break { return b.Break }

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

// BreaksThatMayConcern returns the open breaks about any of a client's accounts,
// and those by hand, or under what may be a withdrawal's reference, whose account is nobody's card.
func (r *Reader) BreaksThatMayConcern(uid bus.UID) []*Break {
	return breaks.find(r, `status = 'open' AND (number IN (SELECT number FROM cards WHERE uid = ?)
		OR (ref LIKE 'W%' OR source LIKE 'manual:%') AND NOT EXISTS (SELECT 1 FROM cards WHERE cards.number = breaks.number)) LIMIT ?`, uid, maxPage)
}

// Breaks returns the breaks that a list asks for.
func (r *Reader) Breaks(list bus.ListBreaks) ([]*Break, bus.More) {
	var f filter
	equal(&f, "status", list.Status)
	return breaks.page(r, f, list.Page, newestFirst)
}
