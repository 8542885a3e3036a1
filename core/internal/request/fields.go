package request

import (
	"cmp"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/protocol"
)

const (
	defaultMaxBytes = 140
	// proseBytes is the bound from which a field is prose, whose line breaks become spaces.
	proseBytes  = 280
	maxElements = 2000
)

var (
	amountType = reflect.TypeFor[bus.Amount]()
	idType     = reflect.TypeFor[bus.ID]()
	lineBreaks = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ")
)

// field is one field of a request type.
type field struct {
	name                     string
	index                    []int
	required, signed, secret bool
	maxBytes                 int
	// or names the field that stands in for this one. One of the two must be given, and not both.
	or string
	// words are the values of a type that has a closed set.
	words []string
}

var known sync.Map

func fieldsOf(t reflect.Type) []field {
	if stored, ok := known.Load(t); ok {
		if fields, ok := stored.([]field); ok {
			return fields
		}
	}
	var fields []field
	for _, sf := range reflect.VisibleFields(t) {
		if sf.Anonymous {
			continue
		}
		name, options, _ := strings.Cut(sf.Tag.Get("json"), ",")
		f := field{
			name: name, index: sf.Index, required: options == "", maxBytes: defaultMaxBytes,
			signed: sf.Tag.Get("signed") != "", secret: sf.Tag.Get("secret") != "", or: sf.Tag.Get("or"),
		}
		if most, err := strconv.Atoi(sf.Tag.Get("max")); err == nil {
			f.maxBytes = most
		}
		if values := reflect.Zero(sf.Type).MethodByName("Values"); values.IsValid() {
			for _, word := range values.Call(nil)[0].Seq2() {
				f.words = append(f.words, word.String())
			}
		}
		fields = append(fields, f)
	}
	known.Store(t, fields)
	return fields
}

// tidyFields tidies each field of a struct, and names the first that has a problem.
func tidyFields(value reflect.Value) (name, problem string) {
	for _, f := range fieldsOf(value.Type()) {
		if problem := f.tidy(value.FieldByIndex(f.index)); problem != "" {
			return f.name, problem
		}
	}
	for _, f := range fieldsOf(value.Type()) {
		if f.or != "" && given(value, f.name) == given(value, f.or) {
			return f.name, "is required, or else " + f.or + ", and not both"
		}
	}
	return "", ""
}

// named returns a struct's field by its name in JSON, or the zero Value.
func named(value reflect.Value, name string) reflect.Value {
	for _, f := range fieldsOf(value.Type()) {
		if f.name == name {
			return value.FieldByIndex(f.index)
		}
	}
	return reflect.Value{}
}

func given(value reflect.Value, name string) bool { return named(value, name).Len() > 0 }

// tidy gives a value its one spelling, and says what is wrong with it.
func (f *field) tidy(v reflect.Value) (problem string) {
	switch v.Kind() {
	case reflect.String:
		problem = f.tidyText(v)
	case reflect.Int, reflect.Int64:
		if v.Int() < 0 && !f.signed {
			return "may not be below zero"
		}
	case reflect.Pointer:
		if !v.IsNil() && v.Elem().CanInt() && v.Elem().Int() < 0 {
			return "may not be below zero"
		}
	case reflect.Slice:
		problem = f.tidyList(v)
	case reflect.Struct:
		problem = tidyObject(v)
	default:
	}
	switch {
	case problem != "" || !f.required || !v.IsZero() && (v.Kind() != reflect.Slice || v.Len() > 0):
		return problem
	case v.CanInt():
		return "is required, and may not be zero"
	}
	return "is required"
}

func tidyObject(v reflect.Value) string {
	if v.IsZero() {
		return ""
	}
	if at, ok := reflect.TypeAssert[time.Time](v); ok {
		v.Set(reflect.ValueOf(at.Truncate(time.Millisecond).In(protocol.HongKong())))
		return ""
	}
	name, problem := tidyFields(v)
	return strings.TrimSpace(name + " " + problem)
}

func (f *field) tidyList(v reflect.Value) string {
	kind := v.Type().Elem().Kind()
	if kind != reflect.String && kind != reflect.Struct {
		return ""
	}
	if v.Len() > maxElements {
		return fmt.Sprintf("may have at most %d entries", maxElements)
	}
	for i, element := range v.Seq2() {
		if kind == reflect.Struct {
			if name, problem := tidyFields(element); problem != "" {
				return fmt.Sprintf("entry %d: %s %s", i.Int()+1, name, problem)
			}
		} else if problem := f.tidyText(element); problem != "" || element.IsZero() {
			return fmt.Sprintf("entry %d %s", i.Int()+1, cmp.Or(problem, "is empty"))
		}
	}
	return ""
}

func (f *field) tidyText(v reflect.Value) string {
	text := protocol.Trim(v.String())
	if f.maxBytes >= proseBytes && !strings.HasPrefix(f.name, "name") {
		text = lineBreaks.Replace(text)
	}
	if v.Type() == idType {
		text = strings.ToLower(protocol.Clean(text))
	}
	v.SetString(text)
	switch {
	case len(text) > f.maxBytes:
		return fmt.Sprintf("may be at most %d bytes", f.maxBytes)
	case strings.ContainsFunc(text, unicode.IsControl):
		return "may not hold control characters"
	case text != "" && f.name == "cursor" && !store.IsID(bus.ID(text)):
		return "must be a next_cursor from an earlier reply"
	case text == "" || f.words == nil:
		return ""
	}
	for _, word := range f.words {
		if strings.EqualFold(protocol.Clean(text), word) {
			v.SetString(word)
			return ""
		}
	}
	return fmt.Sprintf("%.30q is not one of %s", text, strings.Join(f.words, ", "))
}
