package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"sync"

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
	data []byte
	err  error
	// short is set once a reader has run out of bytes.
	short bool

	printed []protocol.Field
	// masked hides what a log must not hold.
	masked bool
	// prefix numbers the printed fields of a list's item.
	prefix string
}

// A walker escapes through the Body interface, so it is reused.
var walkers = sync.Pool{New: func() any { return new(fields) }}

// walk returns the bytes written, or those left unread.
func walk(how mode, data []byte, body Body) ([]byte, error) {
	f := walkers.Get().(*fields)
	defer walkers.Put(f)
	*f = fields{mode: how, data: data}
	body.layout(f)
	return f.data, f.err
}

func appendBody(dst []byte, body Body) ([]byte, error) { return walk(writing, dst, body) }

func readBody(data []byte, body Body) error {
	rest, err := walk(reading, data, body)
	if err == nil && len(rest) > 0 {
		return fmt.Errorf("the body has %d bytes after its last field", len(rest))
	}
	return err
}

func printBody(body Body, masked bool) []protocol.Field {
	f := fields{mode: printing, masked: masked}
	body.layout(&f)
	return f.printed
}

func (f *fields) check(name string, err error) {
	if err != nil && f.err == nil {
		f.err = fmt.Errorf("%s: %w", name, err)
	}
}

func (f *fields) require(holds bool, complaint string) {
	if !holds && f.err == nil {
		f.err = errors.New(complaint)
	}
}

// take returns the next field's bytes, or zeros once the body has run out.
func (f *fields) take(name string, width int) []byte {
	if len(f.data) < width {
		f.check(name, errors.New("the body ends before this field does"))
		f.data, f.short = nil, true
		return make([]byte, width)
	}
	field := f.data[:width]
	f.data = f.data[width:]
	return field
}

func (f *fields) print(name, value string) {
	f.printed = append(f.printed, protocol.Field{Name: f.prefix + name, Value: value})
}

// apart walks a record whose faults, when it is read whole, go to its own error and spoil nothing around it.
func (f *fields) apart(own *error, record func()) {
	outer := f.err
	record()
	switch {
	case f.mode == reading && outer == nil && !f.short:
		*own, f.err = f.err, nil
	case f.mode == printing && *own != nil:
		f.print("unusable", (*own).Error())
	}
}

// list walks a two-byte count and that many items.
func list[T any](f *fields, limit int, items *[]T, item func(*T)) {
	count := len(*items)
	switch f.mode {
	case writing:
		f.data = binary.BigEndian.AppendUint16(f.data, uint16(count))
	case reading:
		count = int(binary.BigEndian.Uint16(f.take("count", 2)))
	case printing:
		f.print("count", strconv.Itoa(count))
	}
	if count > limit {
		f.check("count", fmt.Errorf("%d is above the limit of %d", count, limit))
		return
	}
	if f.mode == reading {
		*items = make([]T, count)
	}
	for i := 0; i < count && !f.short; i++ {
		if f.mode == printing {
			f.prefix = strconv.Itoa(i+1) + "."
		}
		item(&(*items)[i])
	}
	f.prefix = ""
}
