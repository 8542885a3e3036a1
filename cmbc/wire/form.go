package wire

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmbc/internal/xmltree"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/gb18030"
)

// maxFieldBytes bounds the text of one element, as UTF-8.
const maxFieldBytes = 1024

// form either writes fields or reads them, so that one list of calls is a
// body's layout in both directions. A path is "Name" or "Group/Name", at any
// depth. A zero value is not written, and an absent element reads as one.
type form struct {
	writing bool
	habits  habits
	// out is the GB18030 written so far, and group the path of the elements that are open at its end.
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

func (f *form) open(name string) {
	f.out = append(append(append(append(f.out, '<'), f.habits.prefix...), name...), '>')
}

func (f *form) close(name string) {
	f.out = append(append(append(append(f.out, "</"...), f.habits.prefix...), name...), '>')
}

// splitPath returns the group, which is empty or ends in a slash, and the name.
func splitPath(path string) (group, name string) {
	at := strings.LastIndexByte(path, '/') + 1
	return path[:at], path[at:]
}

// enter makes group the open one. The empty group is none.
func (f *form) enter(group string) {
	for !strings.HasPrefix(group, f.group) {
		var name string
		f.group, name = splitPath(f.group[:len(f.group)-1])
		f.close(name)
	}
	for f.group != group {
		name, _, _ := strings.Cut(group[len(f.group):], "/")
		f.open(name)
		f.group = group[:len(f.group)+len(name)+1]
	}
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func (f *form) put(path, value string) {
	if value == "" && !f.habits.writesEmpty {
		return
	}
	if len(value) > maxFieldBytes || !crossesAsText(value) {
		f.fail(path, errors.New("is too long, or holds a control character or a space at either end"))
	}
	group, name := splitPath(path)
	f.enter(group)
	f.open(name)
	var err error
	if f.out, err = gb18030.Append(append(f.out, f.habits.margin...), escaper.Replace(value)); err != nil {
		f.fail(path, err)
	}
	f.out = append(f.out, f.habits.margin...)
	f.close(name)
}

// crossesAsText reports whether a reader gets a value as it is.
func crossesAsText(value string) bool {
	return !strings.ContainsFunc(value, notXML) && !strings.HasPrefix(value, " ") && !strings.HasSuffix(value, " ")
}

// notXML also covers U+FFFD, which a reader takes for a character that it could not decode.
func notXML(r rune) bool { return unicode.IsControl(r) || r >= utf8.RuneError && r <= 0xFFFF }

// find returns the element at a path, which is absent if there is none.
func (f *form) find(path string) xmltree.Element {
	element := f.in
	for rest := path; rest != ""; {
		var name string
		var unique bool
		name, rest, _ = strings.Cut(rest, "/")
		if element, unique = element.Child(name); !unique {
			f.fail(path, errors.New("is there twice"))
		}
	}
	return element
}

func (f *form) get(path string) string {
	value := f.find(path).Text()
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

// code is a result code. A number is the same code however it is written.
func (f *form) code(path string, code *Code) {
	if f.writing {
		f.put(path, f.habits.spell(*code))
	} else {
		*code = lenient.Code(Code(f.get(path)), ownCodes...)
	}
}

// name is a text that reads as empty where it cannot be read exactly, since no transfer may be lost over a name.
func (f *form) name(path string, value *string) {
	if f.writing {
		f.put(path, *value)
		return
	}
	*value = f.find(path).Text()
	if len(*value) > maxFieldBytes || strings.ContainsFunc(*value, func(r rune) bool { return notXML(r) || f.inexact && r > unicode.MaxASCII }) {
		*value = ""
	}
}

func (f *form) base64(path string, data *[]byte) {
	if f.writing {
		f.put(path, base64.StdEncoding.EncodeToString(*data))
		return
	}
	var err error
	if *data, err = lenient.Base64(f.find(path).Text()); err != nil {
		f.fail(path, errors.New("is not Base64"))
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

func (f *form) amount(path string, value *bus.Amount) {
	converted(f, path, value, formatAmount, func(spelt string) (bus.Amount, bool) {
		cents, err := parseAmount(spelt)
		return cents, err == nil && cents >= 0
	})
}

// moment keeps microseconds at most, and drops the rest.
func (f *form) moment(path string, value *time.Time) {
	converted(f, path, value,
		func(t time.Time) string {
			return t.In(protocol.HongKong()).Truncate(time.Microsecond).Format(momentLayout)
		},
		func(spelt string) (time.Time, bool) {
			t, err := time.ParseInLocation(momentLayout, spelt, protocol.HongKong())
			return t.In(protocol.HongKong()), err == nil
		})
}

func (f *form) date(path string, value *bus.Date) {
	converted(f, path, value,
		func(date bus.Date) string { return date.Start().Format(dayLayout) },
		func(spelt string) (bus.Date, bool) {
			t, err := time.ParseInLocation(dayLayout, spelt, protocol.HongKong())
			return protocol.DateOf(t), err == nil
		})
}

func (f *form) markets(item, id string, items *[]bus.Market) {
	list(f, item, items, len(markets), func(market *bus.Market, f *form) {
		word(f, id, market, markets)
		f.require(item+"/"+id, *market != "")
	})
}

// list is an element that repeats, up to most times. layout gives the fields of one.
func list[T any](f *form, path string, items *[]T, most int, layout func(*T, *form)) {
	group, element := splitPath(path)
	if f.writing {
		for i := range *items {
			f.enter(group)
			f.open(element)
			f.group = ""
			layout(&(*items)[i], f)
			f.enter("")
			f.close(element)
			f.group = group
		}
	} else {
		parent := f.in
		for f.in = range f.find(group).Children() {
			if f.in.Name() == element {
				*items = append(*items, *new(T))
				layout(&(*items)[len(*items)-1], f)
			}
		}
		f.in = parent
	}
	if len(*items) > most {
		f.fail(path, fmt.Errorf("is there more than %d times", most))
	}
}
