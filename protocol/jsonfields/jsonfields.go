// Package jsonfields lays a bank's JSON message out field by field, for an
// engineer to read or, masked, for the wire log.
//
// It is for those who write a bank's connector or its fake. Services need only package bus.
package jsonfields

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/textfile"
)

const (
	maxDepth        = 16
	maxLoggedFields = 40
	maxLoggedChars  = 80
)

// List returns each string, number and Boolean of a message under its path, as in "payer.account" or "lines.0.ref".
func List(message []byte) ([]protocol.Field, error) {
	var fields []protocol.Field
	for decoder := jsontext.NewDecoder(bytes.NewReader(message)); ; {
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
	if text, err := textfile.Decode(captured); err == nil && !bytes.HasPrefix(captured, []byte("{")) {
		if _, body, found := strings.Cut(text, "\n\n"); found && !strings.HasPrefix(strings.TrimSpace(text), "{") {
			text = body
		}
		captured = []byte(text)
	}
	return bytes.TrimSpace(captured)
}
