package gate

import (
	"testing"

	"github.com/bankgate/bankgate/bus"
)

func TestPeriod(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		periodicity bus.Periodicity
		from, to    bus.Date
	}{
		{bus.PerYear, "2027-01-01", "2027-12-31"},
		{bus.PerHalfYear, "2027-01-01", "2027-06-30"},
		{bus.PerHalfYear, "2027-07-01", "2027-12-31"},
		{bus.PerQuarter, "2027-01-01", "2027-03-31"},
		{bus.PerQuarter, "2027-10-01", "2027-12-31"},
		{bus.PerMonth, "2027-02-01", "2027-02-28"},
		{bus.PerMonth, "2028-02-01", "2028-02-29"},
		{bus.PerMonth, "2027-12-01", "2027-12-31"},
	} {
		for _, day := range []bus.Date{c.from, c.to} {
			if from, to, spans := period(c.periodicity, day); from != c.from || to != c.to || !spans {
				t.Errorf("%s on %s: got %s to %s", c.periodicity, day, from, to)
			}
		}
		if from, _, _ := period(c.periodicity, c.to.AddDays(1)); from != c.to.AddDays(1) {
			t.Errorf("%s: the span after %s begins on %s", c.periodicity, c.to, from)
		}
	}
	if _, _, spans := period(bus.PerPayment, "2027-03-02"); spans {
		t.Error("a limit per payment has a span")
	}
}
