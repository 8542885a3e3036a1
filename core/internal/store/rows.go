package store

import (
	"slices"
	"strings"

	"github.com/bankgate/bankgate/core/internal/store/seal"
)

// This file is the only way to and from a sealed table. Writes wait until a query needs them or the
// transaction ends, so a row that many operations change is sealed and written once.

// version is a row as the database has it.
type version struct {
	// stored is nil if only the mark is known.
	stored row
	mark   seal.Mark
}

// change is a write that the database has not been given yet.
type change struct {
	sealed
	key rowKey
	// before is nil for a new row.
	before *version
	gone   bool
}

// written is a sealed row for the database, with the stored values that it replaces, if it does and they are known.
type written struct{ stored, before row }

// check opens a row and, for the writer, holds it to its pin. It returns what is wrong with it, if anything.
func (r *Reader) check(t *schema, stored row) (sealed, fault) {
	s, genuine := t.open(r.key, stored)
	if !genuine {
		return s, altered
	}
	if r.batch == nil || t.pinning == neverPinned {
		return s, ""
	}
	key := t.keyOf(stored)
	mark, pinned := key.mark(r.key, stored.body()), t.pins(stored)
	if pin := r.batch.pin(key); pinned && pin != mark || !pinned && pin != 0 {
		return s, outdated
	}
	r.remember(t, key, stored, mark)
	return s, ""
}

// remember keeps a transfer's columns, so that its next save can spare the indexes of those that stay the same.
func (r *Reader) remember(t *schema, key rowKey, stored row, mark seal.Mark) {
	if t != transferRows || !t.pins(stored) {
		return
	}
	if len(r.cache.versions) >= maxVersions {
		clear(r.cache.versions)
	}
	r.cache.versions[key] = &version{slices.Clone(stored[:len(t.columns)]), mark}
}

// rows calls each for every row that a condition selects. A damaged one fails the operation.
func (r *Reader) rows(t *schema, each func(sealed), where string, args ...any) {
	r.query(func(stored row) {
		if s, wrong := r.check(t, stored); wrong != "" {
			r.fail(r.report(t.keyOf(stored), wrong))
		} else {
			each(s)
		}
	}, t.selecting+where, args...)
}

// one returns the row with a key, if there is one. For the writer, the lack of a pinned row is damage.
func (r *Reader) one(t *schema, key ...any) (s sealed, found bool) {
	r.rows(t, func(only sealed) { s, found = only, true }, t.keyIs, key...)
	if !found {
		r.checkAbsent(t.keyOf(plain(key)))
	}
	return s, found
}

func (r *Reader) checkAbsent(key rowKey) {
	if r.batch != nil && r.err == nil && r.batch.pin(key) != 0 {
		r.fail(r.report(key, missing))
	}
}

// add writes a row that is known to be new.
func (tx *Tx) add(t *schema, values row, parts ...string) {
	values = plain(values)
	tx.stage(t, &change{sealed: sealed{values, parts}, key: t.keyOf(values)})
}

// put writes a row in place of any that has its key.
func (tx *Tx) put(t *schema, values row, parts ...string) {
	values = plain(values)
	key := t.keyOf(values)
	if waiting := tx.batch.unwritten[key]; waiting != nil {
		waiting.sealed, waiting.gone, tx.wrote = sealed{values, parts}, false, true
		return
	}
	tx.stage(t, &change{sealed: sealed{values, parts}, key: key, before: tx.versionOf(t, values[:t.keys])})
}

// versionOf returns what the database has under a key, or nil.
func (tx *Tx) versionOf(t *schema, keyValues row) *version {
	key := t.keyOf(keyValues)
	if known := tx.cache.versions[key]; known != nil {
		return known
	}
	if pin := tx.batch.pin(key); pin != 0 {
		return &version{mark: pin}
	}
	if t.pinning == alwaysPinned {
		return nil
	}
	if found := first(tx.marks(t, t.keyIs, slices.Clone(keyValues)...)); found != nil {
		return &found.version
	}
	return nil
}

// marked is a row of which only the key and the mark have been read.
type marked struct {
	keyValues row
	version
}

func (t *schema) selectingMarks() string {
	return `SELECT ` + t.keyList + `, substr(body, 1, 12) FROM ` + t.name + ` WHERE `
}

func (r *Reader) marks(t *schema, where string, args ...any) (found []*marked) {
	r.query(func(values row) {
		mark := t.keyOf(values).mark(r.key, values.body())
		found = append(found, &marked{slices.Clone(values[:t.keys]), version{mark: mark}})
	}, t.selectingMarks()+where, args...)
	return found
}

// remove deletes the rows that a condition selects, and returns how many.
func (tx *Tx) remove(t *schema, where string, args ...any) int {
	found := tx.marks(t, where, args...)
	for _, m := range found {
		key := t.keyOf(m.keyValues)
		if t.pinning == alwaysPinned {
			m.mark = tx.batch.pin(key) // The chain goes on from what should have been there.
		}
		tx.stage(t, &change{sealed: sealed{row: m.keyValues}, key: key, before: &m.version, gone: true})
	}
	return len(found)
}

func (tx *Tx) stage(t *schema, c *change) {
	b := tx.batch
	if tx.wrote = true; len(b.staged[t.code]) == 0 {
		b.dirty = append(b.dirty, t)
	}
	b.staged[t.code], b.unwritten[c.key] = append(b.staged[t.code], c), c
}

// flush gives the database the waiting writes to the tables that a statement names or, given none, to all.
func (r *Reader) flush(statement string) {
	b := r.batch
	b.dirty = slices.DeleteFunc(b.dirty, func(t *schema) bool {
		needed := statement == "" || strings.Contains(statement, t.name)
		if needed && r.err == nil {
			r.flushTable(t)
		}
		return needed
	})
}

func (r *Reader) flushTable(t *schema) {
	b := r.batch
	var deleted []row
	var replaced, added []written
	for _, c := range b.staged[t.code] {
		delete(b.unwritten, c.key)
		delete(r.cache.versions, c.key)
		e, before := entry{key: c.key}, c.before
		if before != nil {
			e.was = before.mark
		}
		if c.gone {
			deleted = append(deleted, c.row)
			b.enter(e)
			continue
		}
		stored := t.seal(r.key, c.sealed)
		e.now, e.pinned = c.key.mark(r.key, stored.body()), t.pins(stored)
		r.remember(t, c.key, stored, e.now)
		if t == requestRows {
			e.stem = stored.int(1)
		}
		if b.enter(e); before == nil {
			added = append(added, written{stored: stored})
		} else {
			replaced = append(replaced, written{stored, before.stored})
		}
	}
	b.staged[t.code] = nil
	// In this order, a unique value is free again before another row takes it.
	for _, key := range deleted {
		r.failIfDown(r.session.exec(`DELETE FROM `+t.name+` WHERE `+t.keyIs, key))
	}
	if len(replaced) > 0 && r.err == nil {
		r.failIfDown(r.session.replace(t, replaced))
	}
	if len(added) > 0 && r.err == nil {
		r.failIfDown(r.session.insert(t, added))
	}
}
