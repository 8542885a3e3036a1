package lenient

import (
	"bytes"
	"errors"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

var (
	foldedBase64 = json.WithUnmarshalers(json.UnmarshalFunc(func(data []byte, into *[]byte) error {
		var text string
		err := json.Unmarshal(data, &text)
		if err == nil {
			*into, err = Base64(text)
		}
		return err
	}))

	numberAsText = json.WithUnmarshalers(json.UnmarshalFromFunc(func(decoder *jsontext.Decoder, into *string) error {
		if decoder.PeekKind() != '0' {
			return errors.ErrUnsupported // Which has the value read as usual.
		}
		number, err := decoder.ReadValue()
		*into = string(number)
		return err
	}))
)

// Message reads a message's JSON. A number stands for its digits where text is expected.
func Message[T any](data []byte, into *T) error {
	return json.Unmarshal(Trim(data), into, numberAsText)
}

// Envelope reads the JSON round a message, whose Base64 may be in lines.
func Envelope[T any](body []byte, into *T) error {
	return json.Unmarshal(mend(Trim(body)), into, foldedBase64)
}

// mend drops what a writer that pastes JSON together leaves in it: line breaks
// inside a string, and byte-order marks between values. Sound JSON has neither, so it stays as it is.
func mend(text []byte) []byte {
	if !bytes.ContainsAny(text, "\r\n"+BOM) {
		return text
	}
	mended := make([]byte, 0, len(text))
	inString, escaped := false, false
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case inString && (c == '\r' || c == '\n'):
			continue
		case !inString && bytes.HasPrefix(text[i:], []byte(BOM)):
			i += len(BOM) - 1
			continue
		case c == '"' && !escaped:
			inString = !inString
		}
		escaped = c == '\\' && !escaped
		mended = append(mended, c)
	}
	return mended
}
