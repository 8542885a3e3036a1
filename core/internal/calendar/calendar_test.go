package calendar

import (
	"testing"
	"time"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
)

func TestBusinessDays(t *testing.T) {
	t.Parallel()
	days := New(conf.Default().Calendar.Holidays)
	for _, c := range []struct {
		why        string
		date, next protocol.Date
		business   bool
	}{
		{"a Thursday", "2027-03-04", "2027-03-05", true},
		{"a Friday", "2027-03-05", "2027-03-08", true},
		{"a Saturday", "2027-03-06", "2027-03-08", false},
		{"a Sunday", "2027-03-07", "2027-03-08", false},
		{"the eve of Easter", "2027-03-25", "2027-03-30", true},
		{"Good Friday", "2027-03-26", "2027-03-30", false},
		{"New Year's Eve", "2026-12-31", "2027-01-04", true},
		{"the eve of the Lunar New Year", "2026-02-16", "2026-02-20", true},
	} {
		if business, next := days.IsBusinessDay(c.date), days.NextBusinessDay(c.date); business != c.business || next != c.next {
			t.Errorf("%s: business day %t, followed by %s; want %t, %s", c.why, business, next, c.business, c.next)
		}
	}
	if got := days.KnownThrough(); got != "2027-12-31" || New(nil).KnownThrough() != "" {
		t.Errorf("known through %q", got)
	}
}

func TestNextOpen(t *testing.T) {
	t.Parallel()
	cfg := conf.Default()
	days := New(cfg.Calendar.Holidays)
	bst, debit := &cfg.CMB.Channel, &cfg.HSBC.Channel
	hsbcPauses, hasePauses := &conf.Channel{Pauses: cfg.HSBC.Pauses}, &conf.Channel{Pauses: cfg.HASE.Pauses}
	for _, c := range []struct {
		channel    *conf.Channel
		now, opens string
	}{
		{bst, "03-02 08:39:59", "03-02 08:40:00"},
		{bst, "03-02 08:40:00", "03-02 08:40:00"},
		{bst, "03-02 15:54:59", "03-02 15:54:59"},
		{bst, "03-02 15:55:00", "03-03 08:40:00"},
		{bst, "03-05 15:55:00", "03-08 08:40:00"},
		{bst, "03-25 15:55:00", "03-30 08:40:00"}, // The eve of Easter.
		{debit, "03-06 09:59:59", "03-06 09:59:59"},
		{debit, "03-06 10:00:00", "03-08 07:00:00"},
		{debit, "03-07 13:00:00", "03-08 07:00:00"},
		{debit, "03-08 06:59:59", "03-08 07:00:00"},
		{debit, "03-09 03:00:00", "03-09 03:00:00"},
		{debit, "03-09 16:04:59", "03-09 16:04:59"},
		{debit, "03-09 16:05:00", "03-09 16:10:00"},
		{debit, "03-09 16:10:00", "03-09 16:10:00"},
		{debit, "03-26 12:00:00", "03-26 12:00:00"}, // Direct debit takes no holidays.
		{hsbcPauses, "03-06 23:59:59", "03-06 23:59:59"},
		{hsbcPauses, "03-07 00:00:00", "03-07 12:00:00"},
		{hasePauses, "03-07 08:29:59", "03-07 08:30:00"},
		{&conf.Channel{}, "03-07 03:00:00", "03-07 03:00:00"},
	} {
		now, err := time.ParseInLocation(time.DateTime, "2027-"+c.now, protocol.HongKong())
		if err != nil {
			t.Fatal(err)
		}
		for _, zone := range []*time.Location{protocol.HongKong(), time.UTC, time.FixedZone("west", -11*3600)} {
			got := days.NextOpen(now.In(zone), c.channel.Hours, c.channel.Pauses).In(protocol.HongKong()).Format(time.DateTime)
			if got != "2027-"+c.opens {
				t.Errorf("%v less %v at %s, asked in %s: opens %s, want %s", c.channel.Hours, c.channel.Pauses, c.now, zone, got, c.opens)
			}
		}
	}
}

func TestHoursThatNeverOpenEndTheSearch(t *testing.T) {
	t.Parallel()
	hours, now := conf.Default().CMB.Hours, protocol.Date("2027-03-02").Start()
	if got := New(nil).NextOpen(now, hours, hours); got.Sub(now) != horizonDays*day {
		t.Errorf("got %s", got)
	}
}
