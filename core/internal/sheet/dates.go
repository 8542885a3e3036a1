package sheet

import (
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

var (
	timeOfDay = regexp.MustCompile(`(?i)[ T]+(上午|下午)? ?[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)? ?([AP]M|\+08:?00)?$`)
	yearLast  = regexp.MustCompile(`^([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4}|[0-9]{2})$`)
	serialDay = regexp.MustCompile(`^([4-7][0-9]{4})(\.[0-9]+)?$`)

	namedMonths = []string{"2 Jan 2006", "2-Jan-2006", "2-Jan-06", "2 Jan 06", "2Jan2006", "2/Jan/2006", "Jan 2, 2006", "Jan 2 2006", "2 January 2006", "January 2, 2006"}
)

// dateCell is a date, or its two readings if the cell does not say which of its numbers is the month.
type dateCell struct {
	text                 string
	dayFirst, monthFirst bus.Date
}

func readDate(text string) (dateCell, error) {
	bare := timeOfDay.ReplaceAllString(text, "")
	known := func(date bus.Date) (dateCell, error) { return dateCell{text, date, date}, nil }
	if parts := yearLast.FindStringSubmatch(bare); parts != nil {
		year := "20"[:4-len(parts[3])] + parts[3]
		cell := dateCell{text: text}
		cell.dayFirst, _ = protocol.ParseDate(year + "-" + parts[2] + "-" + parts[1])
		cell.monthFirst, _ = protocol.ParseDate(year + "-" + parts[1] + "-" + parts[2])
		if cell.dayFirst != "" || cell.monthFirst != "" {
			return cell, nil
		}
	}
	if date, err := protocol.ParseDate(bare); err == nil {
		return known(date)
	}
	for _, layout := range namedMonths {
		if t, err := time.ParseInLocation(layout, bare, protocol.HongKong()); err == nil {
			return known(protocol.DateOf(t))
		}
	}
	if parts := serialDay.FindStringSubmatch(bare); parts != nil { // A spreadsheet's count of days.
		days, _ := strconv.Atoi(parts[1])
		return known(protocol.DateOf(time.Date(1899, 12, 30+days, 12, 0, 0, 0, protocol.HongKong())))
	}
	return dateCell{}, fmt.Errorf("%.30q is not a date in Hong Kong time", text)
}

// onlyOrder returns the one order in which the cell is a date, if there is just one.
func (c dateCell) onlyOrder() bus.DateOrder {
	switch {
	case c.monthFirst == "":
		return bus.DayFirst
	case c.dayFirst == "":
		return bus.MonthFirst
	}
	return ""
}

func (c dateCell) resolve(order bus.DateOrder) (bus.Date, error) {
	date := c.dayFirst
	if order == bus.MonthFirst {
		date = c.monthFirst
	}
	if order == "" && c.dayFirst != c.monthFirst {
		return "", fmt.Errorf("%q may be %s or %s; say which with date_order (dmy or mdy)", c.text, c.dayFirst, c.monthFirst)
	}
	if date == "" {
		return "", fmt.Errorf("%q is not a date in the order %s, which the other lines have", c.text, order)
	}
	return date, nil
}
