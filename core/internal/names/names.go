// Package names tells whether two ways of writing a name are the same person's.
package names

import (
	_ "embed"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Likeness is how a name compares with a person's own.
type Likeness int

// The likenesses.
const (
	// Unknown means that the person has no name in the same script to compare with.
	Unknown Likeness = iota
	Same
	Different
)

// maxWords bounds the search through word orders. A longer name must keep its order.
const maxWords = 8

var titles = []string{"MR", "MRS", "MS", "MISS", "DR"}

// Compare compares a name with those that a person is known by. Word order,
// spacing, punctuation, case, accents, a title, and traditional against
// simplified characters make no difference. A name in two scripts must agree in both.
func Compare(name string, own ...string) Likeness {
	likeness := Unknown
	for script, words := range split(name) {
		compared, matched := false, false
		for _, known := range own {
			if others := split(known)[script]; len(words) > 0 && len(others) > 0 {
				compared = true
				matched = matched || spells(words, slices.Concat(others...)) || spells(others, slices.Concat(words...))
			}
		}
		if compared && !matched {
			return Different
		}
		if matched {
			likeness = Same
		}
	}
	return likeness
}

type word = []rune

// split returns a name's words in other scripts, and its words in Chinese characters.
func split(name string) (scripts [2][]word) {
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1 // An accent, or a selector of a character's variant.
		}
		return unicode.ToUpper(r)
	}, norm.NFKD.String(name))
	for script, chinese := range []bool{false, true} {
		apart := func(r rune) bool {
			return !unicode.IsLetter(r) && !unicode.IsDigit(r) || unicode.Is(unicode.Han, r) != chinese
		}
		for _, text := range strings.FieldsFunc(plain, apart) {
			if !slices.Contains(titles, text) {
				scripts[script] = append(scripts[script], word(text))
			}
		}
	}
	return scripts
}

// spells reports whether some order of the words spells out the letters.
func spells(words []word, letters []rune) bool {
	if len(words) == 0 || len(words) > maxWords {
		return slices.EqualFunc(slices.Concat(words...), letters, alike)
	}
	for i, first := range words {
		begins := len(first) <= len(letters) && slices.EqualFunc(first, letters[:len(first)], alike)
		if begins && spells(slices.Concat(words[:i], words[i+1:]), letters[len(first):]) {
			return true
		}
	}
	return false
}

// alike reports whether two characters are the same, or can be simplified to the same.
func alike(a, b rune) bool {
	return a == b || strings.ContainsAny(string(a)+simplified()[a], string(b)+simplified()[b])
}

//go:embed simplified.txt
var table string

var simplified = sync.OnceValue(func() map[rune]string {
	forms := map[rune]string{}
	for line := range strings.Lines(table) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		for entry := range strings.FieldsSeq(line) {
			characters := []rune(entry)
			forms[characters[0]] = string(characters[1:])
		}
	}
	return forms
})
