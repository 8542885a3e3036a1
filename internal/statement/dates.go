package statement

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// DateOrder says how a date such as 01/02/26 is read.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

var orders = [...]DateOrder{DayFirst, MonthFirst, YearFirst}

var (
	timeOfDay   = regexp.MustCompile(`(?i)(,? +|T)(上午|下午)? ?[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)? ?([AP]\.?M\.?)? ?(HKT|(GMT|UTC)?\+0?8(:?00)?)?$`)
	weekday     = regexp.MustCompile(`(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +| *\(?(星期|週|周).\)?$`)
	threeParts  = regexp.MustCompile(`^([0-9]{1,4})[-/.年 ] ?([0-9]{1,2})[-/.月 ] ?([0-9]{1,4})日?$`)
	monthInside = regexp.MustCompile(`^([0-9]{1,4})(?:st|nd|rd|th)?[-/. ]?([A-Za-z]{3,9})[-/., ]{0,2}([0-9]{1,4})$`)
	monthAhead  = regexp.MustCompile(`^([A-Za-z]{3,9})[-/. ]{1,2}([0-9]{1,2})(?:st|nd|rd|th)?[-/, ]{1,2}([0-9]{4}|[0-9]{2})$`)
	serialDay   = regexp.MustCompile(`^([4-7][0-9]{4})(\.[0-9]+)?$`)
)

func dateOf(t time.Time) protocol.Date { return protocol.Date(t.Format(time.DateOnly)) }

// isoTime reads an ISO 8601 date or time. A time keeps the bank's own day, but one in UTC says nothing of that and gets Hong Kong's.
func isoTime(text string) (time.Time, error) {
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04:05", "2006-01-02Z07:00"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	t, err := time.Parse(time.RFC3339, strings.Replace(text, " ", "T", 1))
	if err != nil {
		return t, fmt.Errorf("%.40q is not a date such as 2026-12-31", text)
	}
	if _, offset := t.Zone(); offset == 0 {
		t = t.In(protocol.HongKong())
	}
	return t, nil
}

func isoDate(text string) (protocol.Date, error) {
	t, err := isoTime(text)
	if err != nil {
		return "", err
	}
	return dateOf(t), nil
}

// lastDayBefore returns the last day of a period that ends at a date or a time, or nothing. Midnight ends the day before it.
func lastDayBefore(end string) protocol.Date {
	t, err := isoTime(end)
	if err != nil {
		return ""
	}
	if strings.Contains(end, "T") {
		t = t.Add(-time.Nanosecond)
	}
	return dateOf(t)
}

// readings holds a cell's date in each of the orders, or nothing where it is none. One that is not in doubt is the same in all.
type readings [len(orders)]protocol.Date

func certain(date protocol.Date) readings { return readings{date, date, date} }

func (r readings) isDate() bool { return r != readings{} }

func readDate(text string) readings {
	if len(text) < 5 || len(text) > 48 || !strings.ContainsAny(text, "0123456789") {
		return readings{}
	}
	bare := text
	if strings.Contains(bare, ":") {
		bare = timeOfDay.ReplaceAllString(bare, "")
	}
	if strings.Contains(bare, ":") {
		date, _ := isoDate(text)
		return certain(date)
	}
	if parts := serialDay.FindStringSubmatch(bare); parts != nil { // A spreadsheet's count of days.
		days, _ := strconv.Atoi(parts[1])
		return certain(dateOf(time.Date(1899, 12, 30+days, 0, 0, 0, 0, time.UTC)))
	}
	if protocol.IsDigits(bare) {
		return readDigits(bare)
	}
	if parts := threeParts.FindStringSubmatch(bare); parts != nil {
		if len(parts[1]) == 4 || strings.Contains(bare, "年") {
			return certain(civil(parts[1], parts[2], parts[3]))
		}
		return inEachOrder(parts[1], parts[2], parts[3])
	}
	if parts := monthInside.FindStringSubmatch(bare); parts != nil {
		month := monthNumber(parts[2])
		dayFirst, yearFirst := civil(parts[3], month, parts[1]), civil(parts[1], month, parts[3])
		if dayFirst == "" || yearFirst == "" {
			return certain(max(dayFirst, yearFirst))
		}
		return readings{dayFirst, dayFirst, yearFirst}
	}
	if parts := monthAhead.FindStringSubmatch(bare); parts != nil {
		return certain(civil(parts[3], monthNumber(parts[1]), parts[2]))
	}
	if shorter := weekday.ReplaceAllString(bare, ""); shorter != bare {
		return readDate(shorter)
	}
	return readings{}
}

func readDigits(digits string) readings {
	switch len(digits) {
	case len("060102"):
		return inEachOrder(digits[:2], digits[2:4], digits[4:])
	case len("20060102"), len("20060102150405"):
		if date := civil(digits[:4], digits[4:6], digits[6:8]); date != "" {
			return certain(date)
		}
		return inEachOrder(digits[:2], digits[2:4], digits[4:8])
	}
	return readings{}
}

func inEachOrder(a, b, c string) readings {
	return readings{civil(c, b, a), civil(c, a, b), civil(a, b, c)}
}

func monthNumber(name string) string {
	for month := time.January; month <= time.December; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(name)) {
			return strconv.Itoa(int(month))
		}
	}
	return ""
}

// civil returns a date, or nothing if there is no such day. A year of two digits is in this century.
func civil(year, month, day string) protocol.Date {
	if len(year) == 2 {
		year = "20" + year
	}
	y, _ := strconv.Atoi(year)
	m, _ := strconv.Atoi(month)
	d, _ := strconv.Atoi(day)
	t := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	if y < 1970 || y > 2099 || int(t.Month()) != m || t.Day() != d || len(day) > 2 {
		return ""
	}
	return dateOf(t)
}

// dateEvidence is what a column's dates say about their order.
type dateEvidence struct {
	// fits counts, for each order, the dates that it can read, and first and last are its extremes.
	fits        [len(orders)]int
	first, last readings
	// differ is true for two orders that read some date differently.
	differ [len(orders)][len(orders)]bool
}

func (e *dateEvidence) add(r readings) {
	for i, date := range r {
		if date == "" {
			continue
		}
		if e.fits[i]++; e.fits[i] == 1 || date < e.first[i] {
			e.first[i] = date
		}
		e.last[i] = max(e.last[i], date)
		for j, other := range r {
			e.differ[i][j] = e.differ[i][j] || date != other
		}
	}
}

// candidates returns the places in [orders] of those that the dates may be in. More than one leaves some date in doubt.
func (e *dateEvidence) candidates(hints Hints) []int {
	if stated := slices.Index(orders[:], hints.DateOrder); stated >= 0 {
		return []int{stated}
	}
	var possible []int
	for i, fits := range e.fits {
		if fits == slices.Max(e.fits[:]) {
			possible = append(possible, i)
		}
	}
	if hints.Today != "" && slices.Max(e.fits[:]) > 0 {
		possible = e.plausible(possible, hints.Today)
	}
	return slices.CompactFunc(possible, func(i, j int) bool { return !e.differ[i][j] })
}

// plausible rules out the orders that put the dates in a far year. Nearness never chooses between a day and a month.
func (e *dateEvidence) plausible(possible []int, today protocol.Date) []int {
	earliest, recent, soon := today.AddDays(-3*366), today.AddDays(-183), today.AddDays(31)
	near := slices.DeleteFunc(slices.Clone(possible), func(i int) bool { return e.first[i][:4] <= earliest[:4] || e.last[i][:4] > soon[:4] })
	if len(near) == 0 {
		return possible
	}
	// The year comes last far more often, so that reading is meant if it is a recent one.
	yearFirst := func(i int) bool { return orders[i] == YearFirst }
	if slices.ContainsFunc(near, func(i int) bool { return !yearFirst(i) && e.last[i] >= recent && e.last[i] <= today }) {
		return slices.DeleteFunc(near, yearFirst)
	}
	return near
}

// resolve returns a cell's date, if it is the same in all the orders that the file may be in.
func (r readings) resolve(text string, candidates []int) (protocol.Date, error) {
	date := r[candidates[0]]
	for _, other := range candidates[1:] {
		if r[other] != date && date != "" && r[other] != "" {
			return "", fmt.Errorf("%q may be %s or %s; say which with date_order (%s or %s)", text, date, r[other], orders[candidates[0]], orders[other])
		}
	}
	switch {
	case !r.isDate():
		return "", fmt.Errorf("%.30q is not a date; write it as 2026-12-31", text)
	case date == "":
		return "", fmt.Errorf("%q is not a date in the order %s, which the other lines have; correct it, or give date_order", text, orders[candidates[0]])
	}
	return date, nil
}
