package operators

import (
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/trustelem/zxcvbn"

	"github.com/bankgate/bankgate/protocol"
)

const (
	// minScore is zxcvbn's highest, which takes 10^10 guesses. Its next lets "Summer2026!!" pass.
	minScore = 4
	// judgedRunes bounds zxcvbn's time, which grows much faster than the length.
	judgedRunes = 64
)

var errCommonPassword = errors.New("that password is too easy to guess: it is a common one, or is made of repeats, dates, " +
	"keyboard runs or the operator's name; use four unrelated words, or a password manager's choice")

// checkUncommon refuses a password that a guesser would try early.
func checkUncommon(name, password string) error {
	// Full-width letters are as easy to guess as those that they stand for.
	password = protocol.Clean(password)
	// zxcvbn finds repeats of ASCII only.
	if password == "" || utf8.RuneCountInString(repeatedPart(password)) < minPasswordLength/2 {
		return errCommonPassword
	}
	person, _, _ := strings.Cut(name, "@")
	known := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) })
	known = append(known, name, person, "bankgate")
	runes := []rune(password)
	if zxcvbn.PasswordStrength(string(runes[:min(len(runes), judgedRunes)]), known).Score < minScore {
		return errCommonPassword
	}
	return nil
}

// repeatedPart returns the shortest text of which text is whole copies.
func repeatedPart(text string) string { return text[:1+strings.Index((text + text)[1:], text)] }

// hashNewPassword is [hashPassword] for one that a person has just chosen.
func hashNewPassword(name, password string) (string, error) {
	hash, err := hashPassword(password)
	if err != nil {
		return "", err
	}
	return hash, checkUncommon(name, password)
}
