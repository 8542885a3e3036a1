package wire

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmbc/internal/xmltree"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/gb18030"
)

// maxFieldBytes bounds the text of one element, as UTF-8.
const maxFieldBytes = 1024

// form either writes fields or reads them, so that one list of calls is a
// body's layout in both directions. A path is "Name" or "Group/Name". A zero
// value is not written, and an absent element reads as one.
type form struct {
	writing bool
	// out is the GB18030 written so far, and group the element that is open at its end.
	out   []byte
	group string

	in xmltree.Element
	// inexact is true if some of the document's bytes could not be decoded.
	inexact bool

	// err is the first problem. It names the field and never quotes it.
	err error
}

func (f *form) fail(path string, problem error) {
	f.err = cmp.Or(f.err, fmt.Errorf("%s: %w", path, problem))
}

func (f *form) open(name string)  { f.out = append(append(append(f.out, '<'), name...), '>') }
func (f *form) close(name string) { f.out = append(append(append(f.out, "</"...), name...), '>') }

// enter makes group the open one. The empty group is none.
func (f *form) enter(group string) {
	if group == f.group {
		return
	}
	if f.group != "" {
		f.close(f.group)
	}
	if f.group = group; group != "" {
		f.open(group)
	}
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func (f *form) put(path, value string) {
	if value == "" {
		return
	}
	if len(value) > maxFieldBytes || strings.ContainsFunc(value, notXML) {
		f.fail(path, errors.New("is too long or holds a control character"))
	}
	group, name, nested := strings.Cut(path, "/")
	if !nested {
		group, name = "", path
	}
	f.enter(group)
	f.open(name)
	var err error
	if f.out, err = gb18030.Append(f.out, escaper.Replace(value)); err != nil {
		f.fail(path, err)
	}
	f.close(name)
}

// notXML also covers U+FFFD, which a reader takes for a character that it could not decode.
func notXML(r rune) bool { return unicode.IsControl(r) || r >= utf8.RuneError && r <= 0xFFFF }

// raw returns a field's text as it came.
func (f *form) raw(path string) string {
	element := f.in
	for name := range strings.SplitSeq(path, "/") {
		var unique bool
		if element, unique = element.Child(name); !unique {
			f.fail(path, errors.New("is there twice"))
		}
	}
	return element.Text()
}

func (f *form) get(path string) string {
	value := f.raw(path)
	if len(value) > maxFieldBytes || strings.ContainsFunc(value, notXML) {
		f.fail(path, errors.New("is too long, or holds a control character or bytes that are not GB18030"))
		return ""
	}
	return value
}

// require fails unless a field is there.
func (f *form) require(path string, present bool) {
	if !present {
		f.fail(path, errors.New("is missing"))
	}
}

func text[T ~string](f *form, path string, value *T) {
	if f.writing {
		f.put(path, string(*value))
	} else {
		*value = T(f.get(path))
	}
}

// name is a text that reads as empty where it cannot be read exactly, since no transfer may be lost over a name.
func name(f *form, path string, value *string) {
	if f.writing {
		f.put(path, *value)
		return
	}
	*value = f.raw(path)
	if len(*value) > maxFieldBytes || strings.ContainsFunc(*value, func(r rune) bool { return notXML(r) || f.inexact && r > unicode.MaxASCII }) {
		*value = ""
	}
}

// converted is a field whose text is not its value.
func converted[T comparable](f *form, path string, value *T, format func(T) string, parse func(string) (T, bool)) {
	var zero T
	valid := true
	if f.writing && *value != zero {
		spelt := format(*value)
		f.put(path, spelt)
		valid = spelt != ""
	} else if !f.writing {
		if spelt := f.get(path); spelt != "" {
			*value, valid = parse(spelt)
		}
	}
	if !valid {
		f.fail(path, errors.New("is not a value that the field can have"))
	}
}

func word[T comparable](f *form, path string, value *T, words map[string]T) {
	converted(f, path, value,
		func(meaning T) string { return spelling(words, meaning, "") },
		func(spelt string) (T, bool) { meaning, listed := words[spelt]; return meaning, listed })
}

func amount(f *form, path string, value *bus.Amount) {
	converted(f, path, value, bus.Amount.String, func(spelt string) (bus.Amount, bool) {
		cents, err := protocol.ParseAmount(spelt)
		return cents, err == nil && cents >= 0
	})
}

// moment keeps microseconds, and drops the rest.
func moment(f *form, path string, value *time.Time) {
	converted(f, path, value,
		func(t time.Time) string {
			return t.In(protocol.HongKong()).Truncate(time.Microsecond).Format(time.RFC3339Nano)
		},
		func(spelt string) (time.Time, bool) {
			t, err := time.Parse(time.RFC3339Nano, spelt)
			return t.In(protocol.HongKong()), err == nil
		})
}

// list is an element that repeats, up to most times. layout gives the fields of one.
func list[T any](f *form, element string, items *[]T, most int, layout func(*T, *form)) {
	if f.writing {
		for i := range *items {
			f.enter("")
			f.open(element)
			layout(&(*items)[i], f)
			f.enter("")
			f.close(element)
		}
	} else {
		parent := f.in
		for f.in = range parent.Children() {
			if f.in.Name() == element {
				*items = append(*items, *new(T))
				layout(&(*items)[len(*items)-1], f)
			}
		}
		f.in = parent
	}
	if len(*items) > most {
		f.fail(element, fmt.Errorf("is there more than %d times", most))
	}
}
