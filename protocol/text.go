package protocol

import (
	"encoding/json"
	"errors"
	"strings"
	"unicode"
)

// Clean turns full-width letters, digits and signs into ASCII and drops the
// spaces and invisible marks round a value. It is for codes and numbers; a
// name must cross exactly and goes through [Trim] only.
func Clean(s string) string {
	return Trim(strings.Map(func(r rune) rune {
		if r >= '！' && r <= '～' {
			return r - '！' + '!'
		}
		return r
	}, s))
}

// Trim drops the spaces and invisible marks that pasting leaves round a value.
func Trim(s string) string { return strings.TrimFunc(s, invisible) }

func invisible(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}

// Compact is [Clean] in upper case with every space and dash removed, so that
// one account, phone or ID number has one spelling.
func Compact(s string) string {
	return strings.Map(func(r rune) rune {
		if invisible(r) || unicode.Is(unicode.Dash, r) {
			return -1
		}
		return unicode.ToUpper(r)
	}, Clean(s))
}

// IsDigits reports whether s is one or more ASCII digits.
func IsDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// Mask hides all but the end of an account number: at most four characters,
// and never more than half.
func Mask(number string) string {
	runes := []rune(number)
	if len(runes) == 0 {
		return ""
	}
	return "****" + string(runes[len(runes)-min(4, len(runes)/2):])
}

// JSONScalar returns the text of a JSON string or number.
func JSONScalar(data []byte) (string, error) {
	switch {
	case len(data) == 0:
	case data[0] == '-' || data[0] >= '0' && data[0] <= '9':
		return string(data), nil
	case data[0] == '"' && len(data) > 1 && !strings.Contains(string(data), `\`):
		return string(data[1 : len(data)-1]), nil
	case data[0] == '"':
		var s string
		err := json.Unmarshal(data, &s)
		return s, err
	}
	return "", errors.New("must be a string or a number")
}
