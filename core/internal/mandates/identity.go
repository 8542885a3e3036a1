package mandates

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/nyaruka/phonenumbers"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

var (
	hkidForm     = regexp.MustCompile(`^[A-Z]{1,2}[0-9]{6}[0-9A]$`)
	prcIDForm    = regexp.MustCompile(`^[0-9]{17}[0-9X]$`)
	passportForm = regexp.MustCompile(`^[A-Z0-9]{5,20}$`)
	phoneForm    = regexp.MustCompile(`^(?:\+|00)([1-9][0-9]{0,2})[ -]+([0-9][0-9 -]*)$`)
	// phoneDigits is the length of a mobile number in the region, by country code.
	phoneDigits = map[string]int{"852": 8, "853": 8, "86": 11}
	noBrackets  = strings.NewReplacer("(", "", ")", "")
)

// idNumber returns the one spelling of an identity document's number. No error repeats it.
func idNumber(kind bus.IDType, typed string) (string, error) {
	id := noBrackets.Replace(protocol.Compact(typed))
	var problem string
	switch {
	case kind == bus.HKID && !hkidForm.MatchString(id):
		problem = "an HKID is one or two letters, six digits and a check digit"
	case kind == bus.PRCID && !prcIDForm.MatchString(id):
		problem = "a PRC ID is seventeen digits and a check digit or X"
	case kind == bus.Passport && !passportForm.MatchString(id):
		problem = "a passport number is 5 to 20 letters and digits"
	case kind == bus.HKID && hkidCheck(id[:len(id)-1]) != id[len(id)-1], kind == bus.PRCID && prcIDCheck(id[:17]) != id[17]:
		problem = "the check digit does not match; look for a typing slip"
	default:
		return id, nil
	}
	return "", bus.ErrInvalidRequest.At("id_number", "%s", problem)
}

func hkidCheck(body string) byte {
	sum := 0
	if len(body) == 7 {
		sum = 36 * 9 // A missing first letter counts as a space.
	}
	for i, c := range body {
		value := int(c - '0')
		if c >= 'A' {
			value = int(c-'A') + 10
		}
		sum += value * (len(body) + 1 - i)
	}
	return "0123456789A"[(11-sum%11)%11]
}

func prcIDCheck(body string) byte {
	sum := 0
	for i, weight := range []int{7, 9, 10, 5, 8, 4, 2, 1, 6, 3, 7, 9, 10, 5, 8, 4, 2} {
		sum += int(body[i]-'0') * weight
	}
	return "10X98765432"[sum%11]
}

// phone returns a mobile number as +852-91234567. Eight digits alone are a Hong Kong number.
func phone(typed string) (string, error) {
	spaced := protocol.Trim(strings.NewReplacer("(0)", " ", "(", "", ")", " ", "\u3000", " ", "\u00a0", " ").Replace(protocol.Clean(typed)))
	digits := protocol.Compact(spaced)
	var country, number string
	if parts := phoneForm.FindStringSubmatch(spaced); parts != nil {
		country, number = parts[1], protocol.Compact(parts[2])
	} else if len(digits) == 8 {
		country, number = "852", digits
	} else if code, rest := international(digits); code != "" {
		country, number = code, rest
	} else {
		// With neither a plus nor a mark after the country code, only those of the region are told apart.
		for code, length := range phoneDigits {
			if rest, ok := strings.CutPrefix(strings.TrimPrefix(strings.TrimPrefix(digits, "+"), "00"), code); ok && len(rest) == length {
				country, number = code, rest
			}
		}
	}
	length, regional := phoneDigits[country]
	if !protocol.IsDigits(number) || len(number) < 6 || len(country+number) > 15 || regional && len(number) != length {
		return "", bus.ErrInvalidRequest.At("phone", "must be a mobile number with its country code, as in +852-XXXXXXXX")
	}
	return "+" + country + "-" + number, nil
}

// international splits a number in E.164's form, +6591234567, if it has a length that its country's numbers have.
func international(digits string) (country, number string) {
	rest, marked := strings.CutPrefix(digits, "+")
	if !marked {
		rest, marked = strings.CutPrefix(digits, "00")
	}
	parsed, err := phonenumbers.Parse("+"+rest, "")
	if !marked || err != nil || !protocol.IsDigits(rest) || phonenumbers.IsPossibleNumberWithReason(parsed) != phonenumbers.IS_POSSIBLE {
		return "", ""
	}
	return strconv.Itoa(int(parsed.GetCountryCode())), phonenumbers.GetNationalSignificantNumber(parsed)
}

// DebitNumber returns a payer's account number as their bank wants it for a direct debit.
func DebitNumber(bank conf.Bank, number string) (string, error) {
	if bank.DebitDigits > 0 && len(number) == bank.DebitDigits-3 {
		number = "000" + number
	}
	if bank.DebitDigits > 0 && (len(number) != bank.DebitDigits || !protocol.IsDigits(number)) {
		return "", work.Because(bus.ReasonWrongAccount, bus.ErrInvalidRequest.At("card_id",
			"an account at %s must have %d digits, or %d to be padded with zeros", bank.Name, bank.DebitDigits, bank.DebitDigits-3))
	}
	return number, nil
}
