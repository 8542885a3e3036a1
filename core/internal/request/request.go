// Package request reads an API request strictly, gives its values one spelling,
// and says how two requests differ.
//
// A request's type is its whole description. A field without omitzero is
// required. The tag max bounds a string, signed lets an amount be below zero,
// secret keeps a value out of the records, and or names a field that can stand in.
package request

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

var strict = json.JoinOptions(json.RejectUnknownMembers(true), json.WithUnmarshalers(json.JoinUnmarshalers(
	json.UnmarshalFromFunc(readAmounts), json.UnmarshalFunc(readDate), json.UnmarshalFunc(readTime),
)))

// readDate also takes 9999999, as text or as a number, which is how brokers' systems write "never".
func readDate(data []byte, date *bus.Date) error {
	if string(data) == "null" {
		return nil
	}
	text, err := protocol.JSONScalar(data)
	if err != nil {
		return errors.New("must be a date such as 2026-12-31")
	}
	if protocol.Clean(text) == "9999999" {
		text = "9999-12-31"
	}
	return date.UnmarshalText([]byte(text))
}

// readTime wants an offset, since a time without one is not the same in every zone.
func readTime(data []byte, at *time.Time) (err error) {
	if string(data) == "null" {
		return nil
	}
	text, _ := protocol.JSONScalar(data) // Anything else is no time either.
	text = strings.ToUpper(strings.Replace(protocol.Clean(text), " ", "T", 1))
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05Z0700"} {
		if *at, err = time.Parse(layout, text); err == nil && at.Year() > 1 && at.Year() < 9999 {
			return nil
		}
	}
	return errors.New("must be a time with its offset, such as 2026-12-31T15:00:00+08:00")
}

// Claim returns the item that a request is about, and the client whose it is said to be, if it says both.
func Claim[T any](request *T) (id bus.ID, uid bus.UID, made bool) {
	value := reflect.ValueOf(request).Elem()
	item, client := named(value, "id"), named(value, "uid")
	if !item.IsValid() || !client.IsValid() {
		return "", "", false
	}
	return bus.ID(item.String()), bus.UID(client.String()), item.Len() > 0 && client.Len() > 0
}

// readAmounts takes null for a figure that is not given, as it is for any other field. It would otherwise be stored as zero.
func readAmounts(in *jsontext.Decoder, amounts *bus.Amounts) error {
	var given map[bus.Currency]*bus.Amount
	if err := json.UnmarshalDecode(in, &given); err != nil || given == nil {
		return err
	}
	*amounts = bus.Amounts{}
	for currency, amount := range given {
		if amount != nil {
			(*amounts)[currency] = *amount
		}
	}
	return nil
}

// Decode reads a request. An empty body is an empty object.
func Decode[T any](body []byte) (*T, error) {
	if body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff"))); len(body) == 0 {
		body = []byte("{}")
	}
	request := new(T)
	if err := json.Unmarshal(body, request, strict); err != nil {
		return nil, explain(err, fieldsOf(reflect.TypeFor[T]()))
	}
	if err := Check(request); err != nil {
		return nil, err
	}
	return request, nil
}

// Check gives each of a request's values its one spelling, and refuses any that is missing or malformed.
func Check[T any](request *T) error {
	if name, problem := tidyFields(reflect.ValueOf(request).Elem()); problem != "" {
		return bus.ErrInvalidRequest.At(name, "%s", problem)
	}
	return nil
}

// explain names the field at fault, and never repeats its value unless the type's own parser does.
func explain(err error, fields []field) error {
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		if errors.Is(err, jsontext.ErrDuplicateName) {
			return bus.ErrInvalidRequest.At(fieldAt(syntax.JSONPointer), "is given twice")
		}
		return bus.ErrInvalidRequest.At(fieldAt(syntax.JSONPointer), "the request is not JSON in UTF-8: it goes wrong at byte %d", syntax.ByteOffset)
	}
	semantic, ok := errors.AsType[*json.SemanticError](err)
	if !ok || semantic.JSONPointer == "" {
		return bus.ErrInvalidRequest.At("", "the request must be one JSON object")
	}
	name := fieldAt(semantic.JSONPointer)
	switch {
	case errors.Is(err, json.ErrUnknownName):
		known := make([]string, len(fields))
		for i, f := range fields {
			known[i] = f.name
		}
		return bus.ErrInvalidRequest.At(name, "there is no field %q in this request, which has: %s", name, strings.Join(known, ", "))
	case errors.Is(err, jsontext.ErrDuplicateName):
		return bus.ErrInvalidRequest.At(name, "names one thing twice")
	case semantic.GoType == nil:
		return bus.ErrInvalidRequest.At(name, "is malformed")
	case semantic.Err != nil && isMoment(semantic.GoType):
		return bus.ErrInvalidRequest.At(name, "%v", semantic.Err)
	case semantic.Err != nil && parsesItself(semantic.GoType) && (semantic.JSONKind == '"' || semantic.JSONKind == 0 || hasMethod(semantic.GoType, "UnmarshalJSON")):
		return bus.ErrInvalidRequest.At(name, "%v", semantic.Err)
	}
	return bus.ErrInvalidRequest.At(name, "must be %s", wanted(semantic.GoType))
}

func fieldAt(pointer jsontext.Pointer) string {
	for token := range pointer.Tokens() {
		if runes := []rune(token); len(runes) > 64 {
			return string(runes[:64])
		}
		return token
	}
	return ""
}

func parsesItself(t reflect.Type) bool {
	return hasMethod(t, "UnmarshalText") || hasMethod(t, "UnmarshalJSON")
}

func isMoment(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t == reflect.TypeFor[bus.Date]() || t == reflect.TypeFor[time.Time]()
}

func hasMethod(t reflect.Type, name string) bool {
	_, found := reflect.PointerTo(t).MethodByName(name)
	return found
}

func wanted(t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == amountType:
		return `a decimal string such as "1234.50"`
	case t == reflect.TypeFor[[]byte]():
		return "a string in Base64"
	case kind == reflect.Bool:
		return "true or false"
	case kind == reflect.Int:
		return "a whole number"
	case kind == reflect.Slice:
		return "a list"
	case kind == reflect.Struct:
		return "an object"
	case kind == reflect.Map:
		return `an object such as {"HKD": "1234.50"}`
	}
	return "a string"
}
