package wire

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/fixed"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/gb18030"
)

var (
	errNotAWord = errors.New("must be ASCII with no spaces or control characters")
	errControl  = errors.New("holds a control character")
)

// put writes a text that must cross exactly.
func (f *fields) put(field *fixed.Field, text string) (err error) {
	if strings.HasPrefix(text, " ") {
		return errors.New("starts with a space, which would be read as padding")
	}
	start := len(f.data)
	f.data, err = gb18030.AppendField(f.data, text, field.Bytes)
	f.habit.pad(f.data[start:])
	return err
}

// text returns the next field's bytes, less their padding.
func (f *fields) text(field *fixed.Field) []byte { return fixed.Trim(f.take(field)) }

// word walks a reference or a code: visible ASCII.
func word[T ~string](f *fields, field *fixed.Field, value *T) {
	var err error
	switch f.mode {
	case writing:
		err = f.put(field, string(*value))
	case reading:
		*value = T(f.text(field))
	case printing:
		f.print(field, string(*value))
	}
	for _, b := range []byte(*value) {
		if b <= ' ' || b > '~' {
			err = errNotAWord
		}
	}
	if err != nil && f.mode == reading {
		*value = ""
	}
	f.check(field, err)
}

// code walks a result code. A number is the same code however it is written.
func (f *fields) code(field *fixed.Field, code *Code) {
	if f.mode == writing {
		spelt := f.habit.spell(*code, field.Bytes)
		word(f, field, &spelt)
		return
	}
	if word(f, field, code); f.mode == reading {
		*code = lenient.Code(*code, ownCodes...)
	}
}

// A choice is a value and how the wire spells it.
type choice[T ~string] struct {
	spelling string
	value    T
}

func oneOf[T ~string](f *fields, field *fixed.Field, choices []choice[T], value *T) {
	if f.mode == printing {
		f.print(field, string(*value))
		return
	}
	var spelt []byte
	if f.mode == reading {
		spelt = f.text(field)
	}
	for _, c := range choices {
		if f.mode == writing && c.value == *value {
			f.check(field, f.put(field, c.spelling))
			return
		}
		if f.mode == reading && c.spelling == string(spelt) {
			*value = c.value
			return
		}
	}
	f.check(field, errors.New("is not one of its listed values"))
}

// uid walks the broker's id for a client. It is opaque to the bank, so it
// crosses as its UTF-8 bytes, which always fit, and not in GB18030, which might not.
func (f *fields) uid(field *fixed.Field, uid *bus.UID) {
	switch f.mode {
	case writing:
		data := f.room(field)
		for i := copy(data, *uid); i < len(data); i++ {
			data[i] = ' '
		}
		f.habit.pad(data)
	case reading:
		*uid = bus.UID(f.text(field))
	case printing:
		f.print(field, string(*uid))
	}
	text := string(*uid)
	if len(text) > field.Bytes || !utf8.ValidString(text) || strings.Trim(text, " ") != text || strings.ContainsFunc(text, unicode.IsControl) {
		f.check(field, fmt.Errorf("must be at most %d bytes of UTF-8, with no control characters and no space at either end", field.Bytes))
	}
}

// name walks an account holder's name. In a notice, one that cannot be read is left empty.
func (f *fields) name(field *fixed.Field, name *string) {
	var err error
	switch f.mode {
	case writing:
		err = f.put(field, *name)
	case reading:
		*name, err = gb18030.Decode(f.text(field))
	case printing:
		f.print(field, *name)
	}
	if strings.ContainsFunc(*name, unicode.IsControl) {
		err = errControl
	}
	if err != nil && f.mode == reading && f.inNotice {
		*name, err = "", nil
	}
	f.check(field, err)
}

// memo walks text for people, which is cut to fit.
func (f *fields) memo(field *fixed.Field, memo *string) {
	switch f.mode {
	case writing:
		f.data = gb18030.AppendMemo(f.data, *memo, field.Bytes)
	case reading:
		*memo = gb18030.DecodeLossy(f.text(field))
	case printing:
		f.print(field, *memo)
	}
}

// filler walks a field that bankgate has no use for.
func (f *fields) filler(field *fixed.Field, text string) { //nolint:unused // It is for a layout that has such fields.
	if f.mode != printing {
		f.memo(field, &text)
	}
}

func (f *fields) date(field *fixed.Field, date *bus.Date) {
	spelt := string(*date)
	if f.mode == writing && spelt != "" {
		spelt = date.Start().Format(dateLayout)
	}
	if word(f, field, &spelt); f.mode == reading && spelt != "" {
		day, err := time.ParseInLocation(dateLayout, spelt, protocol.HongKong())
		if *date = protocol.DateOf(day); err != nil {
			f.check(field, errors.New("is not a date"))
		}
	}
}

// number writes or reads a number, and leaves its printing to the caller.
func (f *fields) number(field *fixed.Field, n *uint64) {
	var err error
	switch f.mode {
	case writing:
		err = field.PutNumber(f.room(field), *n)
	case reading:
		*n, err = field.Number(f.take(field))
	case printing:
	}
	f.check(field, err)
}

func (f *fields) amount(field *fixed.Field, amount *bus.Amount) {
	cents := uint64(*amount)
	switch f.number(field, &cents); f.mode {
	case reading:
		*amount = bus.Amount(cents)
	case printing:
		f.print(field, amount.String())
	case writing:
	}
	if cents > uint64(protocol.MaxAmount) {
		f.check(field, fmt.Errorf("must be from 0 to %s", protocol.MaxAmount))
	}
}

func (f *fields) time(field *fixed.Field, t *time.Time) {
	var err error
	switch f.mode {
	case writing:
		err = field.PutTime(f.room(field), *t)
	case reading:
		*t, err = field.Time(f.take(field))
	case printing:
		f.print(field, printTime(*t))
	}
	f.check(field, err)
}

func printTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(protocol.HongKong()).Format(time.RFC3339Nano)
}

// markets walks a set of markets, one bit each.
func (f *fields) markets(field *fixed.Field, set *[]bus.Market) {
	var bits uint64
	for _, market := range *set {
		if bit := slices.Index(markets, market); bit >= 0 {
			bits |= 1 << bit
		} else {
			f.check(field, errors.New("one is not a market"))
		}
	}
	switch f.number(field, &bits); f.mode {
	case reading:
		if bits>>len(markets) != 0 {
			f.check(field, errors.New("a bit is set that stands for no market"))
		}
		*set = nil
		for bit, market := range markets {
			if bits>>bit&1 == 1 {
				*set = append(*set, market)
			}
		}
	case printing:
		f.print(field, strings.Trim(fmt.Sprint(*set), "[]"))
	case writing:
	}
}
