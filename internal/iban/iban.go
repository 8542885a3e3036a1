// Package iban tells an IBAN from other account numbers, and checks it.
package iban

import (
	"regexp"

	"golang.org/x/text/language"
)

var form = regexp.MustCompile(`^[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}$`)

// Like reports whether an account number, in capitals and with no spaces, has an IBAN's form and starts with a country.
func Like(number string) bool {
	if !form.MatchString(number) {
		return false
	}
	region, err := language.ParseRegion(number[:2])
	return err == nil && region.IsCountry()
}

// Valid reports whether a number is an IBAN whose check digits are right.
func Valid(number string) bool {
	if !Like(number) {
		return false
	}
	remainder := 0
	for _, c := range number[4:] + number[:4] {
		if c >= 'A' {
			remainder = (remainder*100 + int(c-'A') + 10) % 97
		} else {
			remainder = (remainder*10 + int(c-'0')) % 97
		}
	}
	return remainder == 1
}
