package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/gb18030"
)

var (
	errNotAWord = errors.New("must be ASCII with no spaces or control characters")
	errControl  = errors.New("holds a control character")
)

// word walks a reference or a code: visible ASCII, padded with spaces.
func word[T ~string](f *fields, name string, width int, value *T) {
	var err error
	switch f.mode {
	case writing:
		f.data, err = gb18030.AppendField(f.data, string(*value), width)
	case reading:
		*value = T(bytes.TrimRight(f.take(name, width), " "))
	case printing:
		f.print(name, string(*value))
	}
	for _, b := range []byte(*value) {
		if b <= ' ' || b > '~' {
			err = errNotAWord
		}
	}
	if err != nil && f.mode == reading {
		*value = ""
	}
	f.check(name, err)
}

func oneOf[T ~string](f *fields, name string, choices []choice[T], value *T) {
	if f.mode == printing {
		f.print(name, string(*value))
		return
	}
	var field []byte
	if f.mode == reading {
		field = f.take(name, len(choices[0].spelling))
	}
	for _, c := range choices {
		if f.mode == writing && c.value == *value {
			f.data = append(f.data, c.spelling...)
			return
		}
		if f.mode == reading && c.spelling == string(field) {
			*value = c.value
			return
		}
	}
	f.check(name, errors.New("is not one of its listed values"))
}

func (f *fields) card(number *string) {
	if f.masked {
		number = new(protocol.Mask(*number))
	}
	word(f, "card_number", cardBytes, number)
}

// uid walks the broker's id for a client. It is opaque to the bank, so it
// crosses as its UTF-8 bytes, which always fit, and not in GB18030, which might not.
func (f *fields) uid(uid *bus.UID) {
	switch f.mode {
	case writing:
		f.data = append(f.data, *uid...)
		for range uidBytes - len(*uid) {
			f.data = append(f.data, ' ')
		}
	case reading:
		*uid = bus.UID(bytes.TrimRight(f.take("uid", uidBytes), " "))
	case printing:
		f.print("uid", string(*uid))
	}
	if text := string(*uid); len(text) > uidBytes || !utf8.ValidString(text) || strings.HasSuffix(text, " ") || strings.ContainsFunc(text, unicode.IsControl) {
		f.check("uid", fmt.Errorf("must be at most %d bytes of UTF-8, with no control characters and no space at the end", uidBytes))
	}
}

// name walks an account holder's name. If it is dispensable, one that cannot be read is left empty.
func (f *fields) name(name *string, dispensable bool) {
	var err error
	switch {
	case f.mode == writing:
		f.data, err = gb18030.AppendField(f.data, *name, nameBytes)
	case f.mode == reading:
		*name, err = gb18030.DecodeField(f.take("name", nameBytes))
	case f.masked && *name != "":
		f.print("name", "****")
	default:
		f.print("name", *name)
	}
	if strings.ContainsFunc(*name, unicode.IsControl) {
		err = errControl
	}
	if err != nil && f.mode == reading && dispensable {
		*name, err = "", nil
	}
	f.check("name", err)
}

func (f *fields) remark(remark *string) {
	switch {
	case f.mode == writing:
		f.data = gb18030.AppendMemo(f.data, *remark, remarkBytes)
	case f.mode == reading:
		*remark = strings.TrimRight(gb18030.DecodeLossy(f.take("remark", remarkBytes)), " ")
	case !f.masked: // Free text may hold anything.
		f.print("remark", *remark)
	}
}

func (f *fields) amount(amount *bus.Amount) {
	switch f.mode {
	case writing:
		f.data = binary.BigEndian.AppendUint64(f.data, uint64(*amount))
	case reading:
		*amount = bus.Amount(binary.BigEndian.Uint64(f.take("amount", 8)))
	case printing:
		f.print("amount", amount.String())
	}
	if *amount < 0 || *amount > protocol.MaxAmount {
		f.check("amount", fmt.Errorf("must be from 0 to %s", protocol.MaxAmount))
	}
}

// maxMicros is the start of the year 9999, past which a time has no RFC 3339 form in every zone.
const maxMicros = 253_370_764_800_000_000

// time walks microseconds since 1970, rounded down, with zero for no time.
func (f *fields) time(name string, t *time.Time) {
	switch f.mode {
	case writing:
		var micros int64
		if !t.IsZero() {
			micros = max(t.UnixMicro(), 1)
		}
		f.data = binary.BigEndian.AppendUint64(f.data, uint64(micros))
	case reading:
		*t = time.Time{}
		if micros := binary.BigEndian.Uint64(f.take(name, 8)); micros > maxMicros {
			f.check(name, errors.New("is too far in the future"))
		} else if micros > 0 {
			*t = time.UnixMicro(int64(micros)).In(protocol.HongKong())
		}
	case printing:
		f.print(name, printTime(*t))
	}
}

func printTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(protocol.HongKong()).Format(time.RFC3339Nano)
}

// markets walks a set of markets, one bit each.
func (f *fields) markets(set *[]bus.Market) {
	switch f.mode {
	case writing:
		var bits byte
		for _, market := range *set {
			bit := slices.Index(markets, market)
			f.require(bit >= 0, "markets: one is not a market")
			bits |= 1 << max(bit, 0)
		}
		f.data = append(f.data, bits)
	case reading:
		bits := f.take("markets", 1)[0]
		f.require(bits>>len(markets) == 0, "markets: a bit is set that stands for no market")
		*set = nil
		for bit, market := range markets {
			if bits>>bit&1 == 1 {
				*set = append(*set, market)
			}
		}
	case printing:
		f.print("markets", strings.Trim(fmt.Sprint(*set), "[]"))
	}
}
