package withdrawals

import (
	"testing"
	"time"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/calendar"
	"github.com/bankgate/bankgate/protocol"
)

func TestCutoff(t *testing.T) {
	t.Parallel()
	cfg := conf.Default()
	days, off := calendar.New(cfg.Calendar.Holidays), cfg.Withdrawals
	off.Cutoff = false
	for _, c := range []struct{ why, accepted, released string }{
		{"just after midnight", "03-02 00:00:00", "03-02 00:00:00"},
		{"just before the cut-off", "03-02 10:59:59", "03-02 10:59:59"},
		{"at the cut-off", "03-02 11:00:00", "03-03 08:30:00"},
		{"just before midnight", "03-02 23:59:59", "03-03 08:30:00"},
		{"on Friday", "03-05 11:00:00", "03-08 08:30:00"},
		{"on Saturday morning", "03-06 09:00:00", "03-08 08:30:00"},
		{"in time on the eve of Easter", "03-25 10:59:59", "03-25 10:59:59"},
		{"late on the eve of Easter", "03-25 11:00:00", "03-30 08:30:00"},
		{"on a holiday morning", "03-29 09:00:00", "03-30 08:30:00"},
	} {
		accepted, err := time.ParseInLocation(time.DateTime, "2027-"+c.accepted, protocol.HongKong())
		if err != nil {
			t.Fatal(err)
		}
		if got := ReleaseTime(days, cfg.Withdrawals, accepted.UTC()).In(protocol.HongKong()).Format(time.DateTime); got != "2027-"+c.released {
			t.Errorf("%s: released at %s, want %s", c.why, got, c.released)
		}
		if got := ReleaseTime(days, off, accepted); !got.Equal(accepted) {
			t.Errorf("%s, with no cut-off: released at %s", c.why, got)
		}
	}
}
