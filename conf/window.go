package conf

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// TimeOfDay is a time in Hong Kong, written "08:30", held as the span since midnight.
type TimeOfDay time.Duration

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TimeOfDay) UnmarshalText(text []byte) error {
	s := protocol.Clean(string(text))
	if s == "24:00" {
		*t = TimeOfDay(24 * time.Hour)
		return nil
	}
	for _, layout := range []string{"15:04", "15:04:05"} {
		if parsed, err := time.Parse(layout, s); err == nil {
			*t = TimeOfDay(parsed.Sub(parsed.Truncate(24 * time.Hour)))
			return nil
		}
	}
	return fmt.Errorf(`%q is not a time of day such as "08:30"`, text)
}

// String returns the time as it is written in the file.
func (t TimeOfDay) String() string {
	seconds := int(time.Duration(t) / time.Second)
	return strings.TrimSuffix(fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60), ":00")
}

// Window is a recurring span of Hong Kong time, from its start up to but not
// including its end. It is written "business days 08:40-15:55",
// "daily 16:05-16:10", "Sun 00:00-12:00" or "Mon 07:00-Sat 10:00".
type Window struct {
	// Days are the weekdays on which it starts.
	Days [7]bool
	// BusinessDays leaves out holidays.
	BusinessDays bool
	Start        TimeOfDay
	Length       time.Duration
}

var windowForm = regexp.MustCompile(`^([a-z ]+?) +(\d+:\d+) *(?:-|–|to) *([a-z]*) *(\d+:\d+)$`)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (w *Window) UnmarshalText(text []byte) error {
	bad := fmt.Errorf(`%q is not a window such as "business days 08:40-15:55", "daily 16:05-16:10" or "Mon 07:00-Sat 10:00"`, text)
	parts := windowForm.FindStringSubmatch(strings.ToLower(protocol.Clean(string(text))))
	var end TimeOfDay
	*w = Window{}
	if parts == nil || w.Start.UnmarshalText([]byte(parts[2])) != nil || end.UnmarshalText([]byte(parts[4])) != nil {
		return bad
	}
	w.Length = time.Duration(end - w.Start)
	first, named := weekday(parts[1])
	last, spans := weekday(parts[3])
	switch {
	case named && spans:
		w.Days[first] = true
		w.Length += time.Duration((last-first+7)%7) * 24 * time.Hour
	case parts[3] != "":
		return bad
	case named:
		w.Days[first] = true
	case parts[1] == "daily":
		w.Days = [7]bool{true, true, true, true, true, true, true}
	case parts[1] == "business days":
		w.Days, w.BusinessDays = [7]bool{false, true, true, true, true, true, false}, true
	default:
		return bad
	}
	if w.Length <= 0 {
		return fmt.Errorf("%q ends before it starts: write a span over midnight as two windows", text)
	}
	return nil
}

// String returns the window as it is written in the file.
func (w Window) String() string {
	const day = TimeOfDay(24 * time.Hour)
	first, end := time.Weekday(slices.Index(w.Days[:], true)), w.Start+TimeOfDay(w.Length)
	switch {
	case w.BusinessDays:
		return fmt.Sprintf("business days %s-%s", w.Start, end)
	case !slices.Contains(w.Days[:], false):
		return fmt.Sprintf("daily %s-%s", w.Start, end)
	case end <= day:
		return fmt.Sprintf("%.3s %s-%s", first, w.Start, end)
	}
	days := (end - 1) / day
	return fmt.Sprintf("%.3s %s-%.3s %s", first, w.Start, (first+time.Weekday(days))%7, end-days*day)
}

func weekday(name string) (time.Weekday, bool) {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if len(name) >= 3 && strings.HasPrefix(strings.ToLower(day.String()), name) {
			return day, true
		}
	}
	return 0, false
}

// windows reads the shipped defaults, which a test proves well formed.
func windows(texts ...string) []Window {
	list := make([]Window, len(texts))
	for i, text := range texts {
		if err := list[i].UnmarshalText([]byte(text)); err != nil {
			panic(err)
		}
	}
	return list
}
