package protocol

import (
	"encoding/json"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestParseAmountReadsWhatPeopleType(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]Amount{
		"1234.50": 123450, "1234.5": 123450, "1234": 123400, "1,234.50": 123450, " 1,234,567.89\t": 123456789, //nolint:gocritic // The spaces are the point.
		"１，２３４．５０": 123450, "\u00a012\u200b": 1200, ".5": 50, "5.": 500, "+7": 700, "-0.01": -1, "−3": -300,
		"0.100": 10, "007": 700, "9999999999999.99": MaxAmount, "0.29": 29, "1.15": 115,
	} {
		if got, err := ParseAmount(text); got != want || err != nil {
			t.Errorf("ParseAmount(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParseAmountRefusesWithTheCause(t *testing.T) {
	t.Parallel()
	for text, cause := range map[string]string{
		"1,23": "ambiguous", "1.234,50": "ambiguous", "12,34,567": "ambiguous", "0,123": "ambiguous", "1.2.3": "ambiguous", ",100": "ambiguous",
		"0.001": "fraction of a cent", "1.005": "fraction of a cent", "10000000000000": "largest", strings.Repeat("9", 50): "too long",
		"": "not a decimal", ".": "not a decimal", "1e3": "not a decimal", "NaN": "not a decimal", "--1": "not a decimal", "1 2": "not a decimal",
	} {
		if got, err := ParseAmount(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("ParseAmount(%q) = %d, %v; want an error with %q", text, got, err, cause)
		}
	}
}

func TestAJSONNumberIsReadFromItsText(t *testing.T) {
	t.Parallel()
	var got Amount
	if err := json.Unmarshal([]byte(`9007199254740.93`), &got); err != nil || got != 900719925474093 {
		t.Errorf("got %d, %v", got, err)
	}
	if err := json.Unmarshal([]byte(`true`), &got); err == nil {
		t.Error("true was read as an amount")
	}
}

func TestAnAmountSurvivesBothItsSpellings(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		want := Amount(rapid.Int64Range(-int64(MaxAmount), int64(MaxAmount)).Draw(t, "cents"))
		for _, text := range []string{want.String(), want.Grouped()} {
			if got, err := ParseAmount(text); got != want || err != nil {
				t.Fatalf("%d was written %q and read as %d, %v", want, text, got, err)
			}
		}
	})
	if got := Amount(-123456789).Grouped() + " " + Amount(-12345).Grouped(); got != "-1,234,567.89 -123.45" {
		t.Error(got)
	}
}

func FuzzParseAmount(f *testing.F) {
	for _, seed := range []string{"1,234.50", "１２", "-.5", "1.234,50", "9999999999999.99"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		amount, err := ParseAmount(text)
		if again, _ := ParseAmount(amount.String()); err == nil && (again != amount || amount > MaxAmount || amount < -MaxAmount) {
			t.Fatalf("%q was read as %d", text, amount)
		}
	})
}
