package protocol

import (
	"fmt"
	"sync"
	"time"
	_ "time/tzdata" // Business time must not depend on the host's zone files.
)

var hongKong = sync.OnceValue(func() *time.Location {
	zone, err := time.LoadLocation("Asia/Hong_Kong")
	if err != nil {
		panic(err) // The zone data is compiled in.
	}
	return zone
})

// HongKong returns the zone of business time.
func HongKong() *time.Location { return hongKong() }

// Date is a day in Hong Kong, written 2026-12-31. Dates compare as strings.
type Date string

// DateOf returns the Hong Kong day that t falls in.
func DateOf(t time.Time) Date { return Date(t.In(HongKong()).Format(time.DateOnly)) }

// ParseDate reads a date that starts with its year, the only order that is never ambiguous.
func ParseDate(text string) (Date, error) {
	for _, layout := range []string{"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2006年1月2日"} {
		if t, err := time.ParseInLocation(layout, Clean(text), HongKong()); err == nil {
			return DateOf(t), nil
		}
	}
	return "", fmt.Errorf("%.30q is not a date such as 2026-12-31", text)
}

// UnmarshalText reads what [ParseDate] reads.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}

// Start returns the midnight that begins the day, or the zero time if d is not a date.
func (d Date) Start() time.Time {
	t, _ := time.ParseInLocation(time.DateOnly, string(d), HongKong())
	return t
}

// AddDays returns the date n days later.
func (d Date) AddDays(n int) Date { return DateOf(d.Start().AddDate(0, 0, n)) }
