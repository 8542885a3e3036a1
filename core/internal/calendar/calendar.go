// Package calendar knows Hong Kong's business days, and when weekly windows of time are open.
package calendar

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
)

const (
	day = 24 * time.Hour // Hong Kong has no daylight saving.
	// horizonDays is how far ahead an opening is looked for.
	horizonDays = 40
)

// Calendar is a set of holidays.
type Calendar struct {
	holidays map[protocol.Date]bool
	last     protocol.Date
}

// New returns a calendar with the holidays given.
func New(holidays []protocol.Date) *Calendar {
	c := &Calendar{holidays: map[protocol.Date]bool{}}
	for _, holiday := range holidays {
		c.holidays[holiday], c.last = true, max(c.last, holiday)
	}
	return c
}

// KnownThrough returns the end of the last year that has holidays.
func (c *Calendar) KnownThrough() protocol.Date {
	if c.last == "" {
		return ""
	}
	return c.last[:4] + "-12-31"
}

// IsBusinessDay reports whether a day is Monday to Friday and no holiday.
func (c *Calendar) IsBusinessDay(date protocol.Date) bool {
	weekday := date.Start().Weekday()
	return weekday != time.Saturday && weekday != time.Sunday && !c.holidays[date]
}

// NextBusinessDay returns the first business day after a date.
func (c *Calendar) NextBusinessDay(date protocol.Date) protocol.Date {
	for date = date.AddDays(1); !c.IsBusinessDay(date); {
		date = date.AddDays(1)
	}
	return date
}

// NextOpen returns the first moment from now on that is inside the hours and
// outside every pause. No hours means always. If none comes within forty days,
// it returns the end of those.
func (c *Calendar) NextOpen(now time.Time, hours, pauses []conf.Window) time.Time {
	if len(hours)+len(pauses) == 0 {
		return now
	}
	horizon := now.Add(horizonDays * day)
	for at := now; at.Before(horizon); {
		if end, paused := c.inside(at, pauses); paused {
			at = end
		} else if _, open := c.inside(at, hours); open || len(hours) == 0 {
			return at
		} else {
			at = c.nextStart(at, hours)
		}
	}
	return horizon
}

// inside returns the end of a window that holds t.
func (c *Calendar) inside(t time.Time, windows []conf.Window) (end time.Time, found bool) {
	for _, window := range windows {
		for midnight := startOfDay(t); ; midnight = midnight.Add(-day) {
			start := midnight.Add(time.Duration(window.Start))
			if end = start.Add(window.Length); !t.Before(end) {
				break
			}
			if !t.Before(start) && c.startsOn(window, midnight) {
				return end, true
			}
		}
	}
	return time.Time{}, false
}

// nextStart returns the next time at which a window could start, or else the next midnight.
func (*Calendar) nextStart(t time.Time, windows []conf.Window) time.Time {
	midnight := startOfDay(t)
	starts := []time.Time{midnight.Add(day)}
	for _, window := range windows {
		if start := midnight.Add(time.Duration(window.Start)); start.After(t) {
			starts = append(starts, start)
		}
	}
	return slices.MinFunc(starts, time.Time.Compare)
}

func (c *Calendar) startsOn(window conf.Window, midnight time.Time) bool {
	return window.Days[midnight.Weekday()] && (!window.BusinessDays || !c.holidays[protocol.DateOf(midnight)])
}

func startOfDay(t time.Time) time.Time {
	year, month, date := t.In(protocol.HongKong()).Date()
	return time.Date(year, month, date, 0, 0, 0, 0, protocol.HongKong())
}
