// Package textfile reads a text file however an editor saved it.
//
// It is for bankgate's own readers of configs, keys and reports.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode returns the text of a file in UTF-8 or in UTF-16 of either byte order,
// with or without a byte-order mark. Every line end becomes "\n". A legacy code
// page cannot be told from its neighbours, so it is refused and never guessed.
func Decode(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return "", errors.New("the file is UTF-32: save it as UTF-8")
	}
	if order := utf16Order(data); order != nil {
		var err error
		if data, err = fromUTF16(data, order); err != nil {
			return "", err
		}
	}
	text := lineEnds.Replace(strings.TrimLeft(string(data), "\ufeff"))
	if strings.Contains(text, "\x00") {
		return "", errors.New("the file is not text: it holds zero bytes")
	}
	number := 0
	for line := range strings.Lines(text) {
		if number++; !utf8.ValidString(line) {
			return "", fmt.Errorf("line %d is neither UTF-8 nor UTF-16: save the file as UTF-8", number)
		}
	}
	return text, nil
}

// utf16Order returns nil for anything but UTF-16. Without a mark, the zero
// halves of the ASCII characters show the order.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return binary.BigEndian
	}
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	// A stray zero in a UTF-8 file must not turn the rest into other characters.
	const maxBytesPerZero = 16
	switch {
	case max(zeros[0], zeros[1])*maxBytesPerZero <= len(data):
		return nil
	case zeros[1] > 2*zeros[0]:
		return binary.LittleEndian
	case zeros[0] > 2*zeros[1]:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	text := make([]byte, 0, len(data))
	for len(data) >= 2 {
		r, width := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r, width = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		text, data = utf8.AppendRune(text, r), data[width:]
	}
	if len(data) > 0 {
		return nil, fmt.Errorf("line %d has a broken UTF-16 character: the file is cut short or is not text", 1+bytes.Count(text, []byte("\n")))
	}
	return text, nil
}
