package store

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/bus"
)

// The actors that are not operators.
const (
	System  = "system"
	Service = "service"
	Bank    = "bank"
)

// servicePrefix has a colon, which no operator's name may.
const servicePrefix = Service + ":"

// ServiceNamed returns the actor for a service that has its own login. [Service] is the shared one.
func ServiceNamed(name string) string { return servicePrefix + name }

// ServiceOf returns the name in an actor that [ServiceNamed] made.
func ServiceOf(actor string) (name string, ok bool) { return strings.CutPrefix(actor, servicePrefix) }

// Log gathers the lines of history that a record's next save will write.
type Log struct {
	lines string
	// stored is true for a record that has a row.
	stored bool
	// base is the JSON that a transfer's events are patches against.
	base      string
	announced headline
}

// Notef adds a line to the record's history.
func (l *Log) Notef(actor, format string, args ...any) {
	l.lines += actor + "\t" + strings.Map(printable, fmt.Sprintf(format, args...)) + "\n"
}

// printable keeps a bank's text from breaking a line in two, or from being a byte that PostgreSQL refuses.
func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

func (l *Log) log() *Log { return l }

// headline is what a record's events are about. A save that changes it makes an event.
type headline struct {
	noun, status string
	uid          bus.UID
	detail       string
}

type journaled interface {
	log() *Log
	headline() headline
}

// masked is a record whose item may not be an event as it stands.
type masked interface{ maskedItem() any }

// traced is a record that remembers the traceparent of the request that made it.
type traced interface{ madeUnder() string }

// The parts of a journal's row. An event has either its whole data, or a patch.
const (
	statusPart = iota
	nounPart
	notesPart
	dataPart
	patchPart
	tracePart
)

// audience says whom a row of the journal is an event for.
type audience int

const (
	noEvent audience = iota
	forStaff
	forClient
	// forClientByTransfer is found through its transfer.
	forClientByTransfer
)

func audienceOf(noun string) audience {
	switch noun {
	case "":
		return noEvent
	case "withdrawals", "deposits":
		return forClientByTransfer
	case "cards", "mandates", "adjustments":
		return forClient
	}
	return forStaff
}

func (tx *Tx) journal(id bus.ID, record journaled, item string) {
	log, h := record.log(), record.headline()
	parts := []string{statusPart: h.status, notesPart: log.lines, tracePart: ""}
	if h != log.announced {
		if m, ok := record.(masked); ok {
			item = tx.encode(m.maskedItem())
		}
		parts[nounPart], tx.batch.events = h.noun, true
		parts[tracePart] = tx.Traceparent
		if t, ok := record.(traced); ok && tx.Traceparent == "" {
			parts[tracePart] = t.madeUnder()
		}
		if log.base != "" {
			parts[patchPart] = makePatch(log.base, item)
		} else {
			parts[dataPart] = item
		}
	}
	if parts[nounPart] != "" || log.lines != "" {
		tx.add(journalRows, row{tx.nextID(), tx.Now, rowOf(id), h.uid, audienceOf(parts[nounPart])}, parts...)
	}
	log.lines, log.announced = "", h
}

// maxHistoryRows bounds the history in one reply. A longer one loses its middle.
const maxHistoryRows = 1000

// History returns an item's history, oldest first.
func (r *Reader) History(id bus.ID) (notes []bus.Note) {
	const half = maxHistoryRows / 2
	var early, late []sealed
	more := r.skim(journalRows, half, func(s sealed) { early = append(early, s) }, `item_id = ? ORDER BY id LIMIT ?`, rowOf(id), half+1)
	if more.NextCursor != "" {
		r.skim(journalRows, half, func(s sealed) { late = append(late, s) },
			`item_id = ? AND id > ? ORDER BY id DESC LIMIT ?`, rowOf(id), rowOf(more.NextCursor), half)
		slices.Reverse(late)
	}
	for _, s := range append(early, late...) {
		for line := range strings.Lines(s.part(notesPart)) {
			actor, text, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
			notes = append(notes, bus.Note{At: s.time(1), Actor: actor, Status: s.part(statusPart), Text: text})
		}
	}
	return notes
}

// Events returns the events after the page's cursor, in the order of their commits.
func (r *Reader) Events(page bus.Page) ([]bus.Event, bus.More) { return r.EventsOf("", page) }

// EventsOf is [Reader.Events] for those that one client may be told of or, given no client, for all.
func (r *Reader) EventsOf(uid bus.UID, page bus.Page) ([]bus.Event, bus.More) {
	f := filter{where: []string{"audience > 0"}}
	if uid != "" {
		f.and(`id IN (SELECT id FROM journal WHERE audience = 2 AND uid = ?
			UNION ALL SELECT id FROM journal WHERE item_id IN (SELECT id FROM transfers WHERE uid = ?))`, uid, uid)
	}
	clause, size := f.paged(page, oldestFirst)
	var rows []sealed
	more := r.skim(journalRows, size, func(s sealed) { rows = append(rows, s) }, clause, f.args...)
	return r.events(rows), more
}

// events leaves out those of a transfer whose row is damaged, since they cannot be made without it.
func (r *Reader) events(rows []sealed) (events []bus.Event) {
	var patched []int64
	for _, s := range rows {
		if s.part(dataPart) == "" {
			patched = append(patched, s.int(2))
		}
	}
	bases := map[int64]string{}
	for _, ids := range inLists(slices.Compact(slices.Sorted(slices.Values(patched)))) {
		r.skim(transferRows, len(ids), func(s sealed) { bases[s.int(0)] = baseOf(s) }, `id IN (`+placeholders(len(ids))+`)`, ids...)
	}
	for _, s := range rows {
		data, whole := s.part(dataPart), true
		if data == "" {
			data, whole = applyPatch(bases[s.int(2)], s.part(patchPart))
		}
		if !whole || data == "" {
			r.store.askForPatrol()
			continue
		}
		events = append(events, bus.Event{
			ID: makeID(kindEvent, s.int(0)), Time: s.time(1), Type: bus.EventType(s.part(nounPart) + "." + s.part(statusPart)),
			UID: bus.UID(s.text(3)), Data: bus.RawJSON(data), Traceparent: s.part(tracePart),
		})
	}
	return events
}
