package store

import (
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// DeadlineLane holds the items that are to be looked at, should they still be waiting. It is apart
// from an item's own due work, which a paused bank holds up and which an item that waits for a person lacks.
const DeadlineLane Lane = "deadlines/look"

// Timekeeper is shown each record that can wait too long, just before it is saved.
type Timekeeper interface {
	Transfer(*Tx, *Transfer)
	Card(*Tx, *Card)
	Proposal(*Tx, *Proposal)
}

// SetDeadline has an item looked at at a time, in place of any earlier plan.
func (tx *Tx) SetDeadline(id bus.ID, at time.Time) {
	kind, _, _ := strings.Cut(string(id), "_")
	tx.exec(`INSERT INTO deadlines VALUES (?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET due = excluded.due`, rowOf(id), kind, DeadlineLane, at)
	if tell := tx.batch.hooks.Due; tell != nil {
		tx.OnCommit(func() { tell(Due{DeadlineLane, at}) })
	}
}

// TakeDeadlines removes deadlines that have come, and returns their items.
func (tx *Tx) TakeDeadlines(limit int) (ids []bus.ID) {
	tx.query(func(values row) { ids = append(ids, makeID(values.text(0), values.int(1))) },
		`SELECT kind, id FROM deadlines WHERE lane = ? AND due <= ? ORDER BY due, id LIMIT ?`, DeadlineLane, tx.Now, limit)
	for _, id := range ids {
		tx.exec(`DELETE FROM deadlines WHERE id = ?`, rowOf(id))
	}
	return ids
}
