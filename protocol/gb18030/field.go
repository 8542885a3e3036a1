package gb18030

import (
	"errors"
	"fmt"
	"strings"
)

// ErrTooLong is wrapped by the error for text that does not fit its field.
var ErrTooLong = errors.New("too long")

const spaces = "                                                                "

// AppendField appends text as a field of width bytes, padded on the right with
// spaces. It refuses text that would not be read back as it is, and then returns dst unchanged.
func AppendField(dst []byte, text string, width int) ([]byte, error) {
	if strings.HasSuffix(text, " ") {
		return dst, errors.New("ends with a space, which would be read as padding")
	}
	out, err := Append(dst, text)
	if err != nil {
		return dst, err
	}
	if size := len(out) - len(dst); size > width {
		return dst, fmt.Errorf("%w: %d bytes in GB18030, and the field holds %d", ErrTooLong, size, width)
	}
	return pad(out, len(dst)+width), nil
}

// AppendMemo is [AppendField] for text that may be shortened: it is cut between
// characters to fit, and a character that cannot cross becomes a question mark.
func AppendMemo(dst []byte, text string, width int) []byte {
	end := len(dst) + width
	for _, r := range text {
		longer, err := Append(dst, string(r))
		if err != nil {
			longer = append(longer, '?')
		}
		if len(longer) > end {
			break
		}
		dst = longer
	}
	return pad(dst, end)
}

// DecodeField returns the text of a padded field.
func DecodeField(field []byte) (string, error) {
	// A space is never part of a longer character, so this alone is safe to look for.
	end := len(field)
	for end >= 8 && string(field[end-8:end]) == spaces[:8] {
		end -= 8
	}
	for end > 0 && field[end-1] == ' ' {
		end--
	}
	return Decode(field[:end])
}

func pad(dst []byte, length int) []byte {
	for len(dst) < length {
		dst = append(dst, spaces[:min(len(spaces), length-len(dst))]...)
	}
	return dst
}
