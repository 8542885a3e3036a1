package store

import (
	"fmt"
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
	// columns are the row's live columns as stored, or nil for a record that is not.
	columns   []any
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

func (tx *Tx) journal(id bus.ID, record journaled, item string) {
	log, h := record.log(), record.headline()
	var eventType, data string
	if h != log.announced {
		eventType, data, tx.batch.events = h.noun+"."+h.status, item, true
		if m, ok := record.(masked); ok {
			data = tx.encode(m.maskedItem())
		}
	}
	if eventType != "" || log.lines != "" {
		tx.exec(`INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?, ?)`, tx.nextID(), tx.Now, rowOf(id), h.status, log.lines, eventType, h.uid, data)
	}
	log.lines, log.announced = "", h
}

// maxHistoryRows bounds the history in one reply. A longer one loses its middle.
const maxHistoryRows = 1000

// History returns an item's history, oldest first.
func (r *Reader) History(id bus.ID) []bus.Note {
	var notes []bus.Note
	var last int64
	read := func(values row) {
		last = values.int(0)
		for line := range strings.Lines(values.text(3)) {
			actor, text, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
			notes = append(notes, bus.Note{At: values.time(1), Actor: actor, Status: values.text(2), Text: text})
		}
	}
	r.query(read, `SELECT id, at, status, notes FROM journal WHERE item_id = ? ORDER BY id LIMIT ?`, rowOf(id), maxHistoryRows/2)
	if len(notes) >= maxHistoryRows/2 {
		r.query(read, `SELECT * FROM (SELECT id, at, status, notes FROM journal WHERE item_id = ? AND id > ? ORDER BY id DESC LIMIT ?) AS latest ORDER BY id`,
			rowOf(id), last, maxHistoryRows/2)
	}
	return notes
}

// Events returns the events after the page's cursor, in the order of their commits.
func (r *Reader) Events(page bus.Page) ([]bus.Event, bus.More) { return r.EventsOf("", page) }

// EventsOf is [Reader.Events] for one client or, given none, for all.
func (r *Reader) EventsOf(uid bus.UID, page bus.Page) ([]bus.Event, bus.More) {
	f := filter{where: []string{"type <> ''"}}
	if uid != "" {
		f.and("uid = ? AND uid <> ''", uid) // The second is the condition of the index.
	}
	clause, size := f.paged(page, oldestFirst)
	var events []bus.Event
	r.query(func(values row) {
		events = append(events, bus.Event{
			ID: makeID(kindEvent, values.int(0)), Time: values.time(1), Type: bus.EventType(values.text(2)),
			UID: bus.UID(values.text(3)), Data: bus.RawJSON(values.text(4)),
		})
	}, `SELECT id, at, type, uid, data FROM journal WHERE `+clause, f.args...)
	return cut(events, size, func(event bus.Event) bus.ID { return event.ID })
}
