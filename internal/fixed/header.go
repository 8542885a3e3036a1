package fixed

import (
	"bytes"
	"fmt"
	"slices"
	"time"
)

// Header is the fields that start every frame, in their order.
type Header []*Field

// Blank returns a header with its constants filled in, and spaces elsewhere.
func (h Header) Blank() []byte {
	var blank []byte
	for _, field := range h {
		blank = append(blank, field.constant...)
		blank = append(blank, bytes.Repeat([]byte(" "), field.Bytes-len(field.constant))...)
	}
	return blank
}

// Check says which constant is not as it must be, or returns nil. data holds at least the header.
func (h Header) Check(data []byte) error {
	for _, field := range h {
		if field.constant != "" && string(data[:field.Bytes]) != field.constant {
			return fmt.Errorf("the header's %s is %q, not %q", field.Name, data[:field.Bytes], field.constant)
		}
		data = data[field.Bytes:]
	}
	return nil
}

// AppendWithout appends the bytes of a header, less those of some fields.
func (h Header) AppendWithout(dst, data []byte, without ...*Field) []byte {
	for _, field := range h {
		if !slices.Contains(without, field) {
			dst = append(dst, data[:field.Bytes]...)
		}
		data = data[field.Bytes:]
	}
	return dst
}

// Place is where a field is in a header. One that the header lacks is never written, and reads as blank.
type Place struct {
	*Field
	from, to int
}

// Place finds a field.
func (h Header) Place(field *Field) Place {
	at := 0
	for _, other := range h {
		if other == field {
			return Place{field, at, at + field.Bytes}
		}
		at += other.Bytes
	}
	return Place{Field: field}
}

// Present reports whether the header has the field.
func (p Place) Present() bool { return p.to > p.from }

// In returns the field's bytes in a header.
func (p Place) In(header []byte) []byte { return header[p.from:p.to] }

// Get reads a number.
func (p Place) Get(header []byte) (uint64, error) {
	n, err := p.Number(p.In(header))
	return n, p.blame(err)
}

// Set writes a number.
func (p Place) Set(header []byte, n uint64) error {
	if !p.Present() {
		return nil
	}
	return p.blame(p.PutNumber(p.In(header), n))
}

// GetTime reads a time.
func (p Place) GetTime(header []byte) (time.Time, error) {
	t, err := p.Time(p.In(header))
	return t, p.blame(err)
}

// SetTime writes a time.
func (p Place) SetTime(header []byte, t time.Time) error {
	if !p.Present() {
		return nil
	}
	return p.blame(p.PutTime(p.In(header), t))
}

func (p Place) blame(err error) error {
	if err != nil {
		return fmt.Errorf("the header's %s %w", p.Name, err)
	}
	return nil
}
