// Package fixed describes fields of a fixed width, and headers made of them, so
// that a bank's layout can be written down as data.
package fixed

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// Field is a name, a width in bytes, and how a number or a time is written there.
type Field struct {
	Name  string
	Bytes int
	// Resolution is the step of a time, which is rounded down to it.
	Resolution time.Duration

	digits digits
	// clock is the layout of a time that is written as text.
	clock string
	// constant is what the field always holds.
	constant string
}

type digits int

const (
	decimal digits = iota
	bigEndian
	littleEndian
)

// Text is a field of text, padded with spaces.
func Text(name string, bytes int) *Field { return &Field{Name: name, Bytes: bytes} }

// Decimal is a number in ASCII digits, padded on the left with zeros.
func Decimal(name string, bytes int) *Field { return &Field{Name: name, Bytes: bytes, digits: decimal} }

// BigEndian is an unsigned binary number of up to 8 bytes, the high one first.
func BigEndian(name string, bytes int) *Field {
	return &Field{Name: name, Bytes: bytes, digits: bigEndian}
}

// LittleEndian is an unsigned binary number of up to 8 bytes, the low one first.
func LittleEndian(name string, bytes int) *Field {
	return &Field{Name: name, Bytes: bytes, digits: littleEndian}
}

// Constant is a field of a header that always holds the same bytes.
func Constant(name, content string) *Field {
	return &Field{Name: name, Bytes: len(content), constant: content}
}

// Since1970 makes a number a time: so many units since 1970. Zero is no time.
func (f *Field) Since1970(unit time.Duration) *Field {
	f.Resolution = unit
	return f
}

// Clock is a Hong Kong time in a layout of package time, such as "20060102150405",
// followed by some digits of the second's fraction. Blank is no time.
func Clock(name, layout string, fractionDigits int) *Field {
	resolution := time.Second / time.Duration(math.Pow10(fractionDigits))
	return &Field{Name: name, Bytes: len(layout) + fractionDigits, Resolution: resolution, clock: layout}
}

// Max returns the largest number that the field holds.
func (f *Field) Max() uint64 {
	const decimalsIn64Bits = 19
	if f.digits != decimal {
		return math.MaxUint64 >> (64 - 8*min(f.Bytes, 8))
	}
	limit := uint64(1)
	for range min(f.Bytes, decimalsIn64Bits) {
		limit *= 10
	}
	return limit - 1
}

// PutNumber fills data, which has the field's width.
func (f *Field) PutNumber(data []byte, n uint64) error {
	for i := range data {
		switch last := len(data) - 1; f.digits {
		case decimal:
			data[last-i], n = byte('0'+n%10), n/10
		case bigEndian:
			data[last-i], n = byte(n), n>>8
		case littleEndian:
			data[i], n = byte(n), n>>8
		}
	}
	if n != 0 {
		return fmt.Errorf("is above %d", f.Max())
	}
	return nil
}

var errNotNumber = errors.New("is not a number")

// Number reads the field. Decimal digits may be padded as text is, and a blank is zero.
func (f *Field) Number(data []byte) (n uint64, err error) {
	switch f.digits {
	case bigEndian:
		for _, b := range data {
			n = n<<8 | uint64(b)
		}
	case littleEndian:
		for i, b := range data {
			n |= uint64(b) << (8 * i)
		}
	case decimal:
		for _, b := range Trim(data) {
			if b < '0' || b > '9' || n > (math.MaxUint64-9)/10 {
				return 0, errNotNumber
			}
			n = n*10 + uint64(b-'0')
		}
	}
	return n, nil
}

// PutTime fills data, which has the field's width.
func (f *Field) PutTime(data []byte, t time.Time) error {
	switch {
	case f.clock == "" && t.IsZero():
		return f.PutNumber(data, 0)
	case f.clock == "":
		return f.PutNumber(data, uint64(max(t.UnixMicro()/f.Resolution.Microseconds(), 1)))
	case t.IsZero():
		copy(data, strings.Repeat(" ", len(data)))
		return nil
	}
	t.In(protocol.HongKong()).AppendFormat(data[:0], f.clock)
	return f.PutNumber(data[len(f.clock):], uint64(t.Nanosecond())/uint64(f.Resolution))
}

// maxMicros is the start of the year 9999, past which a time has no RFC 3339 form in every zone.
const maxMicros = 253_370_764_800_000_000

// Time reads the field, as Hong Kong time.
func (f *Field) Time(data []byte) (time.Time, error) {
	if f.clock != "" {
		return f.clockTime(data)
	}
	micros := uint64(f.Resolution.Microseconds())
	switch units, err := f.Number(data); {
	case err != nil || units == 0:
		return time.Time{}, err
	case units > maxMicros/micros:
		return time.Time{}, errors.New("is too far in the future")
	default:
		return time.UnixMicro(int64(units * micros)).In(protocol.HongKong()), nil
	}
}

func (f *Field) clockTime(data []byte) (time.Time, error) {
	if strings.Trim(string(data), "0 \x00") == "" {
		return time.Time{}, nil
	}
	t, err := time.ParseInLocation(f.clock, string(data[:len(f.clock)]), protocol.HongKong())
	fraction, fractionErr := f.Number(data[len(f.clock):])
	if err != nil || fractionErr != nil {
		return time.Time{}, errors.New("is not a time")
	}
	return t.Add(time.Duration(fraction) * f.Resolution), nil
}

// Trim drops the spaces and NULs on either side of a field's text. Neither is ever part of a longer GB18030 character.
func Trim(data []byte) []byte {
	const eightSpaces = "        "
	for len(data) >= 8 && string(data[len(data)-8:]) == eightSpaces {
		data = data[:len(data)-8]
	}
	for len(data) > 0 && data[len(data)-1]&^' ' == 0 {
		data = data[:len(data)-1]
	}
	for len(data) > 0 && data[0]&^' ' == 0 {
		data = data[1:]
	}
	return data
}
