package mandates

import (
	"errors"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
)

// checkSpelling expects a refusal that does not repeat the input if want is empty.
func checkSpelling(t *testing.T, typed, want, got string, err error) {
	t.Helper()
	if got != want || (want == "") != errors.Is(err, bus.ErrInvalidRequest) || err != nil && strings.Contains(err.Error(), typed) {
		t.Errorf("%q: got %q, %v; want %q", typed, got, err, want)
	}
}

func TestIDNumber(t *testing.T) {
	t.Parallel()
	for kind, cases := range map[bus.IDType]map[string]string{
		bus.HKID: {
			"A123456(3)": "A1234563", "a1234563": "A1234563", "A 123456 (3)": "A1234563", "Ａ１２３４５６（３）": "A1234563",
			"A000002(A)": "A000002A", "a000002a": "A000002A", "AB987654(3)": "AB9876543", "G123456(A)": "G123456A",
			"A123456(4)": "", "A123465(3)": "", "B123456(3)": "", "A123456": "", "ABC123456(3)": "", "1123456(3)": "",
		},
		bus.PRCID: {
			"11010519491231002X": "11010519491231002X", "110105 19491231 002x": "11010519491231002X",
			"110105194912310021": "", "11010519491231012X": "", "110105491231002": "",
		},
		bus.Passport: {
			"k 1234": "K1234", strings.Repeat("K", 20): strings.Repeat("K", 20),
			"K123": "", strings.Repeat("K", 21): "", "K1234/5": "",
		},
	} {
		for typed, want := range cases {
			got, err := idNumber(kind, typed)
			checkSpelling(t, typed, want, got, err)
		}
	}
}

func TestPhone(t *testing.T) {
	t.Parallel()
	for want, spellings := range map[string][]string{
		"+852-91234567": {
			"+852-91234567", "+852 9123 4567", "+85291234567", "852 9123 4567", "00852 91234567", "(852) 9123-4567",
			"(+852)91234567", "9123 4567", "＋８５２\u3000９１２３\u3000４５６７", "+852\u00a09123\u00a04567", "+852–9123–4567",
		},
		"+852-85212345":   {"85212345"},
		"+853-66123456":   {"+85366123456"},
		"+86-13800138000": {"+86 138 0013 8000", "008613800138000"},
		"+44-7700900123":  {"+44 7700 900123", "+44 (0)7700 900123", "+447700900123", "00447700900123"},
		"+1-2025550123":   {"+1 (202) 555-0123", "+12025550123"},
		"+65-91234567":    {"+6591234567"},
		"":                {"9123456", "+852 9123 456", "+852 9123 45678", "+86 1380013800", "13800138000", "+4491234567", "+0 91234567", "9123456x", "+44 12345678901234"},
	} {
		for _, typed := range spellings {
			got, err := phone(typed)
			checkSpelling(t, typed, want, got, err)
		}
	}
}

func TestDebitNumber(t *testing.T) {
	t.Parallel()
	banks := conf.Default().Banks
	for _, c := range []struct{ bank, number, want string }{
		{"018", "123456789012", "000123456789012"},
		{"018", "123456789012345", "123456789012345"},
		{"018", "12345678901234", ""},
		{"018", "1234567890123456", ""},
		{"018", "12345678901A", ""},
		{"004", "123456789012", "123456789012"},
	} {
		got, err := DebitNumber(banks[c.bank], c.number)
		checkSpelling(t, c.number, c.want, got, err)
	}
}

func FuzzSpellingsAreStable(f *testing.F) {
	for _, seed := range []string{"A123456(3)", "11010519491231002x", "+852 9123 4567", "(0)", "＋８６ 13800138000"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		readers := []func(string) (string, error){phone}
		for _, kind := range bus.IDType("").Values() {
			readers = append(readers, func(s string) (string, error) { return idNumber(kind, s) })
		}
		for _, read := range readers {
			if clean, err := read(typed); err == nil {
				again, err := read(clean)
				checkSpelling(t, clean, clean, again, err)
			}
		}
	})
}
