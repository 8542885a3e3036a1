package wire

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/fixed"
	"github.com/bankgate/bankgate/protocol"
)

type mode int

const (
	writing mode = iota
	reading
	printing
)

// fields walks a layout, to write, read or print it. It keeps the first error
// and walks on, so that a reader stays in step with the fields that follow.
// No error quotes a field's value.
type fields struct {
	mode mode
	// data is what has been written, or what is still to be read.
	data  []byte
	err   error
	habit habit
	// short is set once a reader has run out of bytes.
	short bool
	// inNotice is set inside a notice, which must not be lost over a name.
	inNotice bool

	printed []protocol.Field
	// masked hides what a log must not hold.
	masked bool
	// prefix numbers the printed fields of a list's item.
	prefix string
}

// A walker escapes through the Body interface, so it is reused.
var walkers = sync.Pool{New: func() any { return new(fields) }}

// walk returns the bytes written, or those left unread.
func walk(how mode, habit habit, data []byte, body Body) ([]byte, error) {
	f := walkers.Get().(*fields)
	defer walkers.Put(f)
	*f = fields{mode: how, habit: habit, data: data}
	body.layout(f)
	return f.data, f.err
}

func appendBody(dst []byte, body Body, habit habit) ([]byte, error) {
	dst, err := walk(writing, habit, dst, body)
	return append(dst, habit.reserved()...), err
}

// readBody also returns how many bytes follow the last field. Banks keep such bytes in reserve.
func readBody(data []byte, body Body) (reserved int, err error) {
	rest, err := walk(reading, plainly, data, body)
	return len(rest), err
}

func printBody(body Body, masked bool) []protocol.Field {
	f := fields{mode: printing, masked: masked}
	body.layout(&f)
	return f.printed
}

func (f *fields) check(field *fixed.Field, err error) {
	if err != nil && f.err == nil {
		f.err = fmt.Errorf("%s: %w", field.Name, err)
	}
}

// need fails unless a record has some fields.
func (f *fields) need(record string, has bool, needed ...*fixed.Field) {
	if has || f.err != nil {
		return
	}
	names := make([]string, len(needed))
	for i, field := range needed {
		names[i] = field.Name
	}
	f.err = fmt.Errorf("%s needs %s", record, strings.Join(names, ", "))
}

// take returns the next field's bytes, or zeros once the body has run out.
func (f *fields) take(field *fixed.Field) []byte {
	if len(f.data) < field.Bytes {
		f.check(field, errors.New("the body ends before this field does"))
		f.data, f.short = nil, true
		return make([]byte, field.Bytes)
	}
	data := f.data[:field.Bytes]
	f.data = f.data[field.Bytes:]
	return data
}

// room returns the next field's bytes, to be filled in.
func (f *fields) room(field *fixed.Field) []byte {
	start := len(f.data)
	f.data = append(f.data, make([]byte, field.Bytes)...)
	return f.data[start:]
}

func (f *fields) print(field *fixed.Field, value string) {
	switch {
	case !f.masked || value == "" || slices.Contains(plainInLog, field):
	case slices.Contains(accountsInLog, field):
		value = protocol.Mask(value)
	default:
		value = "****"
	}
	f.printed = append(f.printed, protocol.Field{Name: f.prefix + field.Name, Value: value})
}

// notice walks a notice. Its faults, when it is read whole, go to its own error and spoil nothing around it.
func (f *fields) notice(m *Notice, layout func()) {
	outer := f.err
	f.inNotice = true
	layout()
	f.inNotice = false

	f.need("a notice", m.ID != "" && m.Ref != "", noticeSeq, bankTxSeq)
	party := m.UID != "" && m.Number != ""
	switch m.Kind {
	case AgreementSigned, AgreementCancelled:
		f.need("an agreement", party && len(m.Markets) > 0 && !m.At.IsZero(), uid, cardNumber, marketBits, actedAt)
	case TransferStarted:
		f.need("a transfer", party && m.Direction != "" && m.Currency != "" && m.Amount > 0, uid, cardNumber, direction, currency, amount)
	case TransferFinished:
	}
	switch {
	case f.mode == reading && outer == nil && !f.short:
		m.Err, f.err = f.err, nil
	case f.mode == printing && m.Err != nil:
		f.printed = append(f.printed, protocol.Field{Name: f.prefix + "unusable", Value: m.Err.Error()})
	}
}

// lines walks the lines of a statement.
func (f *fields) lines(counter *fixed.Field, lines *[]link.Line, layout func(*link.Line)) {
	list(f, counter, link.MaxStatementPage, lines, func(line *link.Line) {
		layout(line)
		f.need("a line", line.Ref != "" && line.Direction != "" && line.Currency != "", bankTxSeq, direction, currency)
	})
}

// list walks a count and that many items.
func list[T any](f *fields, counter *fixed.Field, limit int, items *[]T, item func(*T)) {
	n := uint64(len(*items))
	if f.number(counter, &n); f.mode == printing {
		f.print(counter, strconv.Itoa(len(*items)))
	}
	if n > uint64(limit) {
		f.check(counter, fmt.Errorf("%d is above the limit of %d", n, limit))
		return
	}
	if f.mode == reading {
		*items = make([]T, n)
	}
	for i := 0; i < len(*items) && !f.short; i++ {
		if f.mode == printing {
			f.prefix = strconv.Itoa(i+1) + "."
		}
		item(&(*items)[i])
	}
	f.prefix = ""
}
