// Package jsonfields lays a bank's JSON message out field by field, for an
// engineer to read or, masked, for the wire log.
//
// It is for those who write a bank's connector or its fake. Services need only package bus.
package jsonfields

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/internal/trace"
	"github.com/bankgate/bankgate/protocol"
)

const (
	maxDepth        = 16
	maxLoggedFields = 40
	maxLoggedChars  = 80
)

// List returns each string, number and Boolean of a message under its path, as in "payer.account" or "lines.0.ref".
func List(message []byte) ([]protocol.Field, error) {
	var fields []protocol.Field
	for decoder := jsontext.NewDecoder(bytes.NewReader(lenient.Trim(message))); ; {
		token, err := decoder.ReadToken()
		switch {
		case errors.Is(err, io.EOF):
			return fields, nil
		case err != nil:
			return fields, err
		case decoder.StackDepth() > maxDepth:
			return fields, errors.New("the JSON is nested too deeply")
		}
		parent, count := decoder.StackIndex(decoder.StackDepth())
		isName := parent == '{' && count%2 == 1
		if !isName && !strings.ContainsRune("{}[]", rune(token.Kind())) {
			value := token.String()
			fields = append(fields, protocol.Field{Name: strings.Join(slices.Collect(decoder.StackPointer().Tokens()), "."), Value: value})
		}
	}
}

// Log writes messages to the wire log. A field is hidden unless the last part of its path is listed.
type Log struct {
	// Logger is nil if the wire log is off.
	Logger *zap.Logger
	// Plain fields are shown whole, and Accounts by their last digits.
	Plain, Accounts []string
}

// LogOf returns the log for messages of some types. It shows the fields that
// are tagged `log:"plain"`, and the last digits of those tagged `log:"account"`.
func LogOf(logger *zap.Logger, messages ...reflect.Type) Log {
	l := Log{Logger: logger}
	for _, message := range messages {
		l.add(message)
	}
	return l
}

func (l *Log) add(t reflect.Type) {
	if t.Kind() == reflect.Slice || t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return
	}
	for field := range t.Fields() {
		switch tag := field.Tag.Get("log"); {
		case tag == "plain":
			l.Plain = append(l.Plain, jsonName(field))
		case tag == "account":
			l.Accounts = append(l.Accounts, jsonName(field))
		case field.IsExported():
			l.add(field.Type)
		}
	}
}

func jsonName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return cmp.Or(name, field.Name)
}

// For returns the log for one call to the bank, whose lines carry the traceparent of the request that caused it.
func (l Log) For(ctx context.Context) Log {
	if l.Logger != nil {
		l.Logger = trace.Log(l.Logger, trace.Of(ctx))
	}
	return l
}

// Write logs a message that was "sent" to a path or "received" from it. Of what is not JSON it logs the size.
func (l Log) Write(event, path string, message []byte) {
	if l.Logger == nil {
		return
	}
	fields, err := List(message)
	if err != nil {
		fields = nil
	}
	shown := make([]string, min(len(fields), maxLoggedFields))
	for i := range shown {
		name, value := fields[i].Name, "****"
		switch last := name[strings.LastIndexByte(name, '.')+1:]; {
		case slices.Contains(l.Plain, last):
			value = fields[i].Value
		case slices.Contains(l.Accounts, last):
			value = protocol.Mask(fields[i].Value)
		}
		text := []rune(name + "=" + value)
		shown[i] = string(text[:min(len(text), maxLoggedChars)])
	}
	l.Logger.Info(event, zap.String("path", path), zap.Int("bytes", len(message)), zap.Strings("fields", shown))
}

// Body returns the JSON of a captured message, without any HTTP header before it.
func Body(captured []byte) []byte {
	_, body := lenient.Capture(captured)
	return lenient.Trim(body)
}
