// Package lenient reads the forms in which banks differ without meaning anything by it.
//
// Nothing here decides whether a message is authentic. A caller verifies the
// signature over what was signed, whatever form that arrived in.
package lenient

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/base64"
	"errors"
	"io"
	"strings"

	"github.com/bankgate/bankgate/protocol"
)

// BOM is the byte-order mark in UTF-8.
const BOM = "\ufeff"

// ErrTooLarge means that a compressed body is beyond its bound once unpacked.
var ErrTooLarge = errors.New("the body is too large once unpacked")

// Trim drops the byte-order marks, white space and NULs round a document.
func Trim(document []byte) []byte { return bytes.Trim(document, BOM+" \t\r\n\x00") }

// Unpack undoes the compression of an HTTP body, which may then have at most
// limit bytes. Gzip is known by its first bytes, which no text starts with.
func Unpack(body []byte, contentEncoding string, limit int) ([]byte, error) {
	var reader io.Reader
	var err error
	switch {
	case bytes.HasPrefix(body, []byte("\x1f\x8b")):
		reader, err = gzip.NewReader(bytes.NewReader(body))
	case strings.EqualFold(contentEncoding, "deflate") && len(body) > 0:
		reader, err = zlib.NewReader(bytes.NewReader(body))
	default:
		return body, nil
	}
	if err == nil {
		body, err = io.ReadAll(io.LimitReader(reader, int64(limit)+1))
	}
	switch {
	case err != nil:
		return nil, errors.New("the body's compression is damaged")
	case len(body) > limit:
		return nil, ErrTooLarge
	}
	return body, nil
}

var urlAlphabet = strings.NewReplacer("-", "+", "_", "/")

// Base64 decodes either alphabet, with or without padding, spaces and line breaks.
func Base64(text string) ([]byte, error) {
	text = strings.Join(strings.Fields(text), "")
	return base64.RawStdEncoding.DecodeString(urlAlphabet.Replace(strings.TrimRight(text, "=")))
}

// Code returns the known code that has the same value as a numeric one, as "0"
// has for "+0" and "0000". Any other number loses its plus and its leading zeros.
func Code[C ~string](code C, known ...C) C {
	plain := plainNumber(string(code))
	for _, candidate := range known {
		if candidate == code || plainNumber(string(candidate)) == plain {
			return candidate
		}
	}
	return C(plain)
}

// SameCode reports whether two codes are one, apart from case and how a number is written.
func SameCode(a, b string) bool { return strings.EqualFold(plainNumber(a), plainNumber(b)) }

func plainNumber(text string) string {
	digits, negative := strings.CutPrefix(text, "-")
	if !negative {
		digits = strings.TrimPrefix(text, "+")
	}
	if !protocol.IsDigits(digits) {
		return text
	}
	digits = strings.TrimLeft(digits, "0")
	switch {
	case digits == "":
		return "0"
	case negative:
		return "-" + digits
	}
	return digits
}
