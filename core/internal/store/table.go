package store

import (
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
)

const (
	defaultPage = 100
	maxPage     = 500
)

// table maps one kind of record to its rows.
type table[T any] struct {
	fields func(*T) fields
	// fixed and live give the searched columns: those set once, and those rewritten by each save.
	fixed, live func(*T) []any

	selecting, byID, inserting string
	// updating holds a statement for each set of live columns, by their bits.
	// Naming only those that changed spares the indexes of the others.
	updating []string
}

// fields points into a record.
type fields struct {
	id          *bus.ID
	kind        string
	item, state any
}

func newTable[T any](name string, of func(*T) fields, fixedColumns string, fixed func(*T) []any, liveColumns string, live func(*T) []any) *table[T] {
	changing := strings.Fields(liveColumns)
	all := slices.Concat(strings.Fields(fixedColumns), changing, []string{"item", "state", "id"})
	updating := make([]string, 1<<len(changing))
	for changed := range updating {
		updating[changed] = "UPDATE " + name + " SET "
		for i, column := range changing {
			if changed&(1<<i) != 0 {
				updating[changed] += column + " = ?, "
			}
		}
		updating[changed] += "item = ?, state = ? WHERE id = ?"
	}
	return &table[T]{
		fields: of, fixed: fixed, live: live, updating: updating,
		selecting: "SELECT item, state FROM " + name + " WHERE ",
		byID:      "SELECT item, state FROM " + name + " WHERE id = ?",
		inserting: "INSERT INTO " + name + " (" + strings.Join(all, ", ") + ") VALUES (?" + strings.Repeat(", ?", len(all)-1) + ")",
	}
}

func (t *table[T]) scan(r *Reader, statement string, args ...any) []*T {
	var found []*T
	r.query(func(values row) {
		record := new(T)
		f := t.fields(record)
		r.decode(values.text(0), f.item)
		r.decode(values.text(1), f.state)
		if t, ok := any(record).(*Transfer); ok {
			r.upgrade(t, values.text(1))
		}
		if logged, ok := any(record).(journaled); ok {
			if logged.log().announced = logged.headline(); r.writing {
				logged.log().columns = plain(t.live(record))
			}
		}
		found = append(found, record)
	}, statement, args...)
	if r.err != nil {
		return nil
	}
	return found
}

func (t *table[T]) find(r *Reader, where string, args ...any) []*T {
	return t.scan(r, t.selecting+where, args...)
}

func (t *table[T]) get(r *Reader, id bus.ID) *T {
	if id == "" {
		return nil
	}
	if record := first(t.scan(r, t.byID, rowOf(id))); record != nil && *t.fields(record).id == id {
		return record
	}
	return nil
}

// identify gives a new record its id, so that other records can point to it before it is saved.
func (t *table[T]) identify(tx *Tx, record *T) {
	if f := t.fields(record); *f.id == "" {
		*f.id = makeID(f.kind, tx.nextID())
	}
}

// save writes a record, with its history and event, and tells whoever waits for it.
func (t *table[T]) save(tx *Tx, record *T, logged journaled) {
	t.identify(tx, record)
	f := t.fields(record)
	id, item := *f.id, tx.encode(f.item)
	log, columns := logged.log(), plain(t.live(record))
	statement, args := t.inserting, make([]any, 0, 20)
	if log.columns == nil {
		args = append(append(args, t.fixed(record)...), columns...)
	} else {
		changed := 0
		for i, value := range columns {
			if value != log.columns[i] {
				changed, args = changed|1<<i, append(args, value)
			}
		}
		statement = t.updating[changed]
	}
	tx.exec(statement, append(args, item, tx.encode(f.state), rowOf(id))...)
	log.columns = columns
	tx.journal(id, logged, item)

	var due Due
	if scheduled, ok := any(record).(interface{ due() Due }); ok {
		due = scheduled.due()
	}
	b := tx.batch
	tx.OnCommit(func() {
		b.store.watch.notify(id, record)
		if due.Lane != "" && b.hooks.Due != nil {
			b.hooks.Due(due)
		}
	})
}

// filter builds the conditions of a list.
type filter struct {
	where []string
	args  []any
}

func (f *filter) and(condition string, args ...any) {
	f.where, f.args = append(f.where, condition), append(f.args, args...)
}

// equal narrows the list to a column's value, if one is given.
func equal[S ~string](f *filter, column string, value S) {
	if value != "" {
		f.and(column+" = ?", value)
	}
}

type order bool

const (
	oldestFirst order = true
	newestFirst order = false
)

// paged completes a filter with the page's bounds, and returns how many items the page holds.
func (f *filter) paged(page bus.Page, by order) (clause string, size int) {
	size = min(page.Limit, maxPage)
	if size <= 0 {
		size = defaultPage
	}
	after, direction := rowOf(page.Cursor), ""
	if by == oldestFirst {
		f.and("id > ?", after)
	} else {
		if after == 0 {
			after = math.MaxInt64
		}
		f.and("id < ?", after)
		direction = " DESC"
	}
	f.args = append(f.args, size+1)
	return strings.Join(f.where, " AND ") + " ORDER BY id" + direction + " LIMIT ?", size
}

func (t *table[T]) page(r *Reader, f filter, page bus.Page, by order) ([]*T, bus.More) {
	clause, size := f.paged(page, by)
	return cut(t.find(r, clause, f.args...), size, func(record *T) bus.ID { return *t.fields(record).id })
}

// cut trims a list that was read one past its page.
func cut[T any](list []T, size int, id func(T) bus.ID) ([]T, bus.More) {
	if len(list) <= size {
		return list, bus.More{}
	}
	return list[:size], bus.More{NextCursor: id(list[size-1])}
}

// All yields every item of a paged list, holding one page at a time.
func All[T any](list func(bus.Page) ([]T, bus.More)) iter.Seq[T] {
	return func(yield func(T) bool) {
		for page := (bus.Page{Limit: maxPage}); ; {
			items, more := list(page)
			for _, item := range items {
				if !yield(item) {
					return
				}
			}
			if page.Cursor = more.NextCursor; page.Cursor == "" {
				return
			}
		}
	}
}

func first[T any](list []*T) *T {
	if len(list) == 0 {
		return nil
	}
	return list[0]
}

// Items returns the public part of each record.
func Items[R interface{ Item() T }, T any](records []R) []T {
	items := make([]T, len(records))
	for i, record := range records {
		items[i] = record.Item()
	}
	return items
}

func none[T any](*T) []any { return nil }
