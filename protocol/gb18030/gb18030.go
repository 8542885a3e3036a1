// Package gb18030 converts text to and from GB18030 exactly, or not at all.
//
// It is for those who write a bank's connector or its fake. Services need only package bus.
//
// golang.org/x/text gives the wrong bytes for 2,068 private-use characters and
// reads what it cannot decode as U+FFFD, all without an error. Every
// conversion here is therefore converted back and compared.
//
// The second byte of a character may be an ASCII letter, digit or sign, so
// encoded text must never be searched for those. Decode it first.
package gb18030

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/transform"
)

// ErrInexact is wrapped by the error for text that would not cross exactly.
var ErrInexact = errors.New("has no exact GB18030 form")

// codec holds what a conversion needs, so that it allocates only its result.
type codec struct {
	encoder, decoder transform.Transformer
	utf, gb          []byte
}

var codecs = sync.Pool{New: func() any {
	return &codec{encoder: simplifiedchinese.GB18030.NewEncoder(), decoder: simplifiedchinese.GB18030.NewDecoder()}
}}

// convert overwrites dst. It returns nothing if the transformer gives up, which then compares unequal.
func convert(t transform.Transformer, dst, src []byte) []byte {
	const maxGrowth = 4 // One bad byte becomes a replacement character.
	dst = slices.Grow(dst[:0], maxGrowth*len(src))
	n, _, err := t.Transform(dst[:cap(dst)], src, true)
	if err != nil {
		return dst
	}
	return dst[:n]
}

// Append appends text in GB18030 to dst. Its error names the first character that cannot cross.
func Append(dst []byte, text string) ([]byte, error) {
	if isASCII(text) {
		return append(dst, text...), nil
	}
	c := codecs.Get().(*codec)
	defer codecs.Put(c)
	if c.encode(text) {
		return append(dst, c.gb...), nil
	}
	for i, r := range text {
		if _, size := utf8.DecodeRuneInString(text[i:]); r == utf8.RuneError && size == 1 {
			return dst, fmt.Errorf("byte %d is not UTF-8, so the text %w", i+1, ErrInexact)
		}
		if !c.encode(string(r)) {
			return dst, fmt.Errorf("the character %U %w", r, ErrInexact)
		}
	}
	return dst, ErrInexact
}

// encode leaves text in c.gb, and reports whether that reads back as text.
func (c *codec) encode(text string) bool {
	c.utf = append(c.utf[:0], text...)
	c.gb = convert(c.encoder, c.gb, c.utf)
	c.utf = convert(c.decoder, c.utf, c.gb)
	return string(c.utf) == text
}

// Encode returns text in GB18030.
func Encode(text string) ([]byte, error) { return Append(nil, text) }

// Decode returns the text that data holds. It refuses a cut character, and any
// bytes that the text would not encode back to.
func Decode(data []byte) (string, error) {
	if isASCII(data) {
		return string(data), nil
	}
	c := codecs.Get().(*codec)
	defer codecs.Put(c)
	c.utf = convert(c.decoder, c.utf, data)
	c.gb = convert(c.encoder, c.gb, c.utf)
	if bytes.Equal(c.gb, data) {
		return string(c.utf), nil
	}
	at := 0
	for at < len(data) {
		next := min(at+characterBytes(data[at:]), len(data))
		if next > len(c.gb) || !bytes.Equal(c.gb[at:next], data[at:next]) {
			break
		}
		at = next
	}
	return "", fmt.Errorf("the character at byte %d is cut or %w", at+1, ErrInexact)
}

// DecodeLossy is [Decode] with U+FFFD in place of whatever cannot be read. It
// is for an authentic message that must not be lost over one name in it.
func DecodeLossy(data []byte) string {
	if isASCII(data) {
		return string(data)
	}
	c := codecs.Get().(*codec)
	defer codecs.Put(c)
	c.utf = convert(c.decoder, c.utf, data)
	return string(c.utf)
}

// characterBytes returns the length of the character that data starts with.
func characterBytes(data []byte) int {
	switch {
	case data[0] <= 0x80:
		return 1
	case len(data) > 1 && data[1] >= '0' && data[1] <= '9':
		return 4
	default:
		return 2
	}
}

func isASCII[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
