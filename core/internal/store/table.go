package store

import (
	"cmp"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// table maps one kind of record to its rows. A body's parts are the JSON that the API shows, the JSON
// that it does not and, for a transfer whose item has changed, the JSON that its events are patches against.
type table[T any] struct {
	*schema
	fields func(*T) fields
	// searched gives the columns after the id.
	searched func(*T) row
}

const (
	itemPart = iota
	statePart
	basePart
)

// fields points into a record.
type fields struct {
	id          *bus.ID
	kind        string
	item, state any
}

func baseOf(s sealed) string { return cmp.Or(s.part(basePart), s.part(itemPart)) }

func (t *table[T]) decode(r *Reader, s sealed) *T {
	record := new(T)
	f := t.fields(record)
	r.decode(s.part(itemPart), f.item)
	r.decode(s.part(statePart), f.state)
	if transfer, ok := any(record).(*Transfer); ok {
		r.upgrade(transfer, s.part(statePart))
		transfer.base, transfer.hadEndedWell = baseOf(s), transfer.endedWell()
	}
	if logged, ok := any(record).(journaled); ok {
		logged.log().announced, logged.log().stored = logged.headline(), true
	}
	return record
}

// find is for a rule that would take a record's absence for an answer, so a damaged row fails it.
func (t *table[T]) find(r *Reader, where string, args ...any) (found []*T) {
	r.rows(t.schema, func(s sealed) { found = append(found, t.decode(r, s)) }, where, args...)
	if r.err != nil {
		return nil
	}
	return found
}

func (t *table[T]) get(r *Reader, id bus.ID) *T {
	if id == "" {
		return nil
	}
	s, found := r.one(t.schema, rowOf(id))
	if !found {
		return nil
	}
	if record := t.decode(r, s); r.err == nil && *t.fields(record).id == id {
		return record
	}
	return nil
}

// page is for a list, which leaves a damaged row out.
func (t *table[T]) page(r *Reader, f filter, page bus.Page, by order) ([]*T, bus.More) {
	clause, size := f.paged(page, by)
	return t.list(r, size, clause, f.args...)
}

func (t *table[T]) list(r *Reader, size int, where string, args ...any) (found []*T, more bus.More) {
	more = r.skim(t.schema, size, func(s sealed) { found = append(found, t.decode(r, s)) }, where, args...)
	if r.err != nil {
		return nil, bus.More{}
	}
	if len(found) == size && more.NextCursor != "" {
		more.NextCursor = *t.fields(found[size-1]).id
	}
	return found, more
}

// afterDamage is how long a damaged record's work is put off.
const afterDamage = time.Minute

// due returns the records that are due in a lane. A damaged one is put off, so that it does not hold up the rest.
func (t *table[T]) due(r *Reader, lane Lane, limit int) (found []*T) {
	var bad []int64
	r.query(func(stored row) {
		s, wrong := r.check(t.schema, stored)
		if wrong == "" {
			record := t.decode(r, s)
			// The column is outside the seal, so it is the record that says whether its time has come.
			if any(record).(scheduled).due().At.UnixMicro() <= r.Now.UnixMicro() { //nolint:forcetypeassert // Only those have lanes.
				found = append(found, record)
				return
			}
			wrong = altered
		}
		_ = r.report(t.keyOf(stored), wrong) // It fails only itself.
		bad = append(bad, stored.int(0))
	}, t.selecting+`lane = ? AND due IS NOT NULL AND due <= ? ORDER BY due, id LIMIT ?`, lane, r.Now, limit)
	for i := 0; i < len(bad) && r.batch != nil; i++ {
		r.execute(`UPDATE `+t.name+` SET due = ? WHERE id = ?`, r.Now.Add(afterDamage), bad[i])
	}
	if r.err != nil {
		return nil
	}
	return found
}

type scheduled interface{ due() Due }

// identify gives a new record its id, so that other records can point to it before it is saved.
func (t *table[T]) identify(tx *Tx, record *T) {
	if f := t.fields(record); *f.id == "" {
		*f.id = makeID(f.kind, tx.nextID())
	}
}

func (t *table[T]) values(record *T) row {
	return append(append(make(row, 0, len(t.columns)), rowOf(*t.fields(record).id)), t.searched(record)...)
}

// save writes a record, with its history and event, and tells whoever waits for it.
func (t *table[T]) save(tx *Tx, record *T, logged journaled) {
	t.identify(tx, record)
	f, log := t.fields(record), logged.log()
	id, item := *f.id, tx.encode(f.item)
	parts := []string{item, tx.encode(f.state), ""}
	if t.schema == transferRows {
		if log.base = cmp.Or(log.base, item); log.base != item {
			parts[basePart] = log.base
		}
	}
	if log.stored {
		tx.put(t.schema, t.values(record), parts...)
	} else {
		tx.add(t.schema, t.values(record), parts...)
	}
	log.stored = true
	tx.journal(id, logged, item)
	var due Due
	if s, ok := any(record).(scheduled); ok {
		due = s.due()
	}
	store, hooks := tx.store, &tx.batch.hooks
	tx.OnCommit(func() {
		store.watch.notify(id, record)
		if due.Lane != "" && hooks.Due != nil {
			hooks.Due(due)
		}
	})
}

// Items returns the public part of each record.
func Items[R interface{ Item() T }, T any](records []R) []T {
	items := make([]T, len(records))
	for i, record := range records {
		items[i] = record.Item()
	}
	return items
}
