// Package plainjson reads and writes messages with the standard library alone,
// so that a service which imports bus gets no experimental module with it.
package plainjson

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"unicode/utf8"
)

// Write returns a value as JSON, with U+FFFD for any bytes that are not UTF-8.
func Write(value any) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSuffix(out.Bytes(), []byte("\n")), err
}

// WriteExactly is [Write] for a value that must cross unaltered or not at all.
func WriteExactly(value any) ([]byte, error) {
	data, err := Write(value)
	replaced := bytes.Contains(data, []byte(`\ufffd`)) || bytes.ContainsRune(data, utf8.RuneError)
	if replaced && !isText(reflect.ValueOf(value)) {
		return nil, errors.New("it holds text that is not UTF-8")
	}
	return data, err
}

// isText reports whether every string in a value is UTF-8.
func isText(v reflect.Value) bool {
	valid := true
	switch v.Kind() {
	case reflect.String:
		valid = utf8.ValidString(v.String())
	case reflect.Pointer, reflect.Interface:
		valid = isText(v.Elem())
	case reflect.Struct:
		for field, value := range v.Fields() {
			valid = valid && (!field.IsExported() && !field.Anonymous || isText(value))
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			valid = valid && isText(v.Index(i))
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			valid = valid && isText(key) && isText(value)
		}
	default:
	}
	return valid
}

// ReadOpen reads a message from a later release, which may know more words: a
// string type that would refuse a word, such as a new currency, keeps it as it came.
func ReadOpen(data []byte, into any) error {
	if json.Unmarshal(data, into) == nil {
		return nil
	}
	v := reflect.ValueOf(into).Elem()
	v.SetZero()
	return readOpen(data, v)
}

func readOpen(data []byte, v reflect.Value) error {
	err := json.Unmarshal(data, v.Addr().Interface())
	if err == nil {
		return nil
	}
	_, parsesItself := v.Addr().Interface().(encoding.TextUnmarshaler)
	switch kind := v.Kind(); {
	case kind == reflect.String:
		var word string
		err = json.Unmarshal(data, &word)
		v.SetString(word)
	case parsesItself:
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		err = readOpen(data, v.Elem())
	case kind == reflect.Slice:
		err = readList(data, v)
	case kind == reflect.Map:
		err = readMap(data, v)
	case kind == reflect.Struct:
		err = readStruct(data, v)
	}
	return err
}

func readList(data []byte, v reflect.Value) error {
	var items []json.RawMessage
	err := json.Unmarshal(data, &items)
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		err = errors.Join(err, readOpen(item, v.Index(i)))
	}
	return err
}

func readMap(data []byte, v reflect.Value) error {
	var members map[string]json.RawMessage
	err := json.Unmarshal(data, &members)
	v.Set(reflect.MakeMap(v.Type()))
	for name, member := range members {
		value := reflect.New(v.Type().Elem()).Elem()
		err = errors.Join(err, readOpen(member, value))
		v.SetMapIndex(reflect.ValueOf(name).Convert(v.Type().Key()), value)
	}
	return err
}

func readStruct(data []byte, v reflect.Value) error {
	var members map[string]json.RawMessage
	err := json.Unmarshal(data, &members)
	for _, field := range reflect.VisibleFields(v.Type()) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if member, given := members[name]; given && name != "" {
			err = errors.Join(err, readOpen(member, v.FieldByIndex(field.Index)))
		}
	}
	return err
}
