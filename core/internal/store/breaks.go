package store

import (
	"strings"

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

var breaks = &table[Break]{
	schema: breakRows,
	fields: func(b *Break) fields { return fields{&b.ID, kindBreak, &b.Break, &b.BreakState} },
	searched: func(b *Break) row {
		source := SourceOf(b.Channel, b.Method, b.Currency)
		mayBeOurs := source.imported() || strings.HasPrefix(strings.ToUpper(b.BankReference), "W")
		return row{source, b.BankReference, b.Number, mayBeOurs, b.Status}
	},
}

// Break returns a break, or nil.
func (r *Reader) Break(id bus.ID) *Break { return breaks.get(r, id) }

// SaveBreak creates or updates a break.
func (tx *Tx) SaveBreak(b *Break) {
	tx.countOpenBreaks(bus.BreakStatus(b.announced.status), b.Status)
	breaks.save(tx, b, b)
}

func (tx *Tx) countOpenBreaks(was, now bus.BreakStatus) {
	switch open := setting[int](&tx.Reader, "open_breaks"); {
	case was != bus.BreakOpen && now == bus.BreakOpen:
		tx.putSetting("open_breaks", open+1)
	case was == bus.BreakOpen && now != bus.BreakOpen:
		tx.putSetting("open_breaks", open-1)
	}
}

// checkOpenBreaks fails the operation unless every open break is there as it was written. One that was hidden would hold nothing back.
func (r *Reader) checkOpenBreaks() {
	seen := map[int64]bool{}
	r.rows(breakRows, func(s sealed) { seen[s.int(0)] = true }, `status = 'open'`)
	if want := setting[int](r, "open_breaks"); len(seen) != want && r.err == nil {
		r.store.askForPatrol()
		r.Failf("the store shows %d open breaks and should have %d, so it has been tampered with", len(seen), want)
	}
}

// BreaksByRef returns a source's breaks about a reference, open or closed.
func (r *Reader) BreaksByRef(source Source, ref link.Ref) []*Break {
	return breaks.find(r, `ref = ? AND source = ? ORDER BY id`, blind(r, ref), source)
}

// BreaksThatMayConcern returns the open breaks about any of a client's accounts,
// and those by hand, or under what may be a withdrawal's reference, whose account is nobody's card.
func (r *Reader) BreaksThatMayConcern(uid bus.UID) []*Break {
	r.checkOpenBreaks()
	return breaks.find(r, `status = 'open' AND (number IN (SELECT number FROM cards WHERE uid = ?)
		OR may_be_ours = 1 AND NOT EXISTS (SELECT 1 FROM cards WHERE cards.number = breaks.number)) LIMIT ?`, uid, maxPage)
}

// Breaks returns the breaks that a list asks for.
func (r *Reader) Breaks(list bus.ListBreaks) ([]*Break, bus.More) {
	var f filter
	equal(&f, "status", list.Status)
	return breaks.page(r, f, list.Page, newestFirst)
}
