// Package request reads an API request strictly, gives its values one spelling,
// and says how two requests differ.
//
// A request's type is its whole description. A field without omitzero is
// required. The tag max bounds a string, signed lets an amount be below zero,
// and secret keeps a value out of the records.
package request

import (
	"bytes"
	"errors"
	"reflect"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/bankgate/bankgate/bus"
)

var strict = json.JoinOptions(json.RejectUnknownMembers(true), json.WithUnmarshalers(json.UnmarshalFromFunc(readAmounts)))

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
	case kind == reflect.Map:
		return `an object such as {"HKD": "1234.50"}`
	}
	return "a string"
}
