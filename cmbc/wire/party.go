package wire

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/protocol/gb18030"
)

// CheckParty says why the wire cannot carry a customer exactly, or returns nil.
func CheckParty(party link.Party) error {
	foreign := func(r rune) bool { return unicode.IsLetter(r) && !unicode.Is(unicode.Latin, r) }
	if party.Name == "" || strings.ContainsFunc(party.Name, foreign) {
		return errors.New("CMBC needs the client's name in English")
	}
	return errors.Join(checkText("name", party.Name, maxName), checkText("uid", string(party.UID), maxUID), checkText("number", party.Number, maxNumber))
}

func checkText(field, value string, most int) error {
	if utf8.RuneCountInString(value) > most || !crossesAsText(value) {
		return fmt.Errorf("the %s must be at most %d characters, with no control characters and no space at either end", field, most)
	}
	var scratch [maxName]byte
	if _, err := gb18030.Append(scratch[:0], value); err != nil {
		return fmt.Errorf("the %s: %w", field, err)
	}
	return nil
}

// Remark shortens a text to fit [Answer.Remark], with a question mark for whatever cannot cross.
func Remark(text string) string {
	text = strings.Map(func(r rune) rune {
		if r != ' ' && checkText("", string(r), 1) != nil {
			return '?'
		}
		return r
	}, text)
	return strings.Trim(fmt.Sprintf("%.*s", maxRemark, text), " ")
}
