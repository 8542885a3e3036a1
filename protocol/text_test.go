package protocol

import (
	"testing"
	"time"
)

func TestOneNumberHasOneSpelling(t *testing.T) {
	t.Parallel()
	for _, typed := range []string{"012345678a", "012-345-678 A", " ０１２－３４５\u3000６７８ａ ", "012–345‑678\u200bA"} {
		if got := Compact(typed); got != "012345678A" {
			t.Errorf("Compact(%q) = %q", typed, got)
		}
	}
}

func TestMaskNeverShowsMoreThanHalf(t *testing.T) {
	t.Parallel()
	for number, want := range map[string]string{"012345678901": "****8901", "12345": "****45", "1": "****", "": ""} {
		if got := Mask(number); got != want {
			t.Errorf("Mask(%q) = %q, want %q", number, got, want)
		}
	}
}

func TestCurrenciesAsTyped(t *testing.T) {
	t.Parallel()
	for typed, want := range map[string]Currency{"hkd": HKD, " USD ": USD, "RMB": CNH, "cny": CNH, "ＣＮＨ": CNH, "EUR": ""} { //nolint:gocritic // The spaces are the point.
		if got, err := ParseCurrency(typed); got != want || (err == nil) != (want != "") {
			t.Errorf("ParseCurrency(%q) = %q, %v", typed, got, err)
		}
	}
}

func TestDatesAreHongKongDays(t *testing.T) {
	t.Parallel()
	if got := DateOf(time.Date(2026, 12, 31, 16, 0, 0, 0, time.UTC)); got != "2027-01-01" {
		t.Errorf("16:00 UTC falls on %s", got)
	}
	for typed, want := range map[string]Date{"2026-02-28": "2026-02-28", "2026/2/3": "2026-02-03", "2026年2月3日": "2026-02-03", "03/02/2026": "", "2026-02-30": ""} {
		if got, err := ParseDate(typed); got != want || (err == nil) != (want != "") {
			t.Errorf("ParseDate(%q) = %q, %v", typed, got, err)
		}
	}
}

func TestAClockSaysWhenItIsMoved(t *testing.T) {
	t.Parallel()
	var clock Clock
	moved, target := clock.Moved(), Date("2027-03-01").Start()
	clock.Set(target)
	<-moved
	if now := clock.Now(); now.Before(target) || DateOf(now) != "2027-03-01" {
		t.Errorf("the clock shows %s", now)
	}
}
