package protocol

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

// Amount is a count of cents. In JSON and TOML it is a decimal with two places.
type Amount int64

// MaxAmount bounds an amount and a balance, far enough below the limit of
// int64 that sums of them cannot overflow.
const MaxAmount Amount = 999_999_999_999_999

const maxWholeDigits = 13

// ParseAmount reads a decimal as people type it: with spaces round it,
// full-width digits or commas between thousands. It never rounds, and refuses
// what could be read in two ways, such as "1,23" or "1.234,50".
func ParseAmount(text string) (Amount, error) {
	s := Clean(text)
	if len(s) > 40 {
		return 0, errors.New("too long to be an amount")
	}
	s, negative := strings.CutPrefix(strings.Replace(s, "−", "-", 1), "-")
	if !negative {
		s = strings.TrimPrefix(s, "+")
	}
	whole, fraction, _ := strings.Cut(s, ".")
	if strings.ContainsAny(fraction, ",.") || !groupedInThousands(whole) {
		return 0, fmt.Errorf(`%q is ambiguous: use a point before the cents and commas only between thousands, as in "1,234.50"`, text)
	}
	whole = strings.ReplaceAll(whole, ",", "")
	if !IsDigits(whole + fraction) {
		return 0, fmt.Errorf(`%q is not a decimal amount such as "1234.50"`, text)
	}
	if fraction = strings.TrimRight(fraction, "0"); len(fraction) > 2 {
		return 0, fmt.Errorf("%q has a fraction of a cent", text)
	}
	if whole = strings.TrimLeft(whole, "0"); len(whole) > maxWholeDigits {
		return 0, fmt.Errorf("%q is above the largest amount, %s", text, MaxAmount)
	}
	var cents Amount
	for _, digit := range whole + (fraction + "00")[:2] {
		cents = cents*10 + Amount(digit-'0')
	}
	if negative {
		cents = -cents
	}
	return cents, nil
}

func groupedInThousands(whole string) bool {
	first, rest, grouped := strings.Cut(whole, ",")
	if !grouped {
		return true
	}
	if first == "" || len(first) > 3 || first[0] == '0' {
		return false
	}
	for group := range strings.SplitSeq(rest, ",") {
		if len(group) != 3 {
			return false
		}
	}
	return true
}

// String returns the amount with two places, as in "1234.50".
func (a Amount) String() string { return string(a.append(nil)) }

// Grouped returns the amount for people to read, as in "1,234.50".
func (a Amount) Grouped() string {
	s := a.String()
	for i := len(s) - 6; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

func (a Amount) append(b []byte) []byte {
	if a < 0 {
		b, a = append(b, '-'), -a
	}
	b = strconv.AppendInt(b, int64(a/100), 10)
	return append(b, '.', byte('0'+a/10%10), byte('0'+a%10))
}

// AppendText implements [encoding.TextAppender].
func (a Amount) AppendText(b []byte) ([]byte, error) { return a.append(b), nil }

// MarshalText implements [encoding.TextMarshaler].
func (a Amount) MarshalText() ([]byte, error) { return a.append(nil), nil }

// UnmarshalText reads what [ParseAmount] reads.
func (a *Amount) UnmarshalText(text []byte) (err error) {
	*a, err = ParseAmount(string(text))
	return err
}

// UnmarshalJSON reads a string, or a number from its text so that no float is involved.
func (a *Amount) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	text, err := JSONScalar(data)
	if err != nil {
		return err
	}
	if data[0] != '"' {
		text = withoutExponent(text)
	}
	*a, err = ParseAmount(text)
	return err
}

// withoutExponent writes a JSON number such as 1.0E7 out in full. One that is far too large or small is left as it is.
func withoutExponent(number string) string {
	const maxShift = 30
	mantissa, exponent, found := strings.Cut(strings.ToLower(number), "e")
	shift, err := strconv.Atoi(exponent)
	if !found || err != nil || shift > maxShift || shift < -maxShift || len(mantissa) > 2*maxShift {
		return number
	}
	exact, ok := new(big.Rat).SetString(number)
	if !ok {
		return number
	}
	places, _ := exact.FloatPrec()
	return exact.FloatString(places)
}
