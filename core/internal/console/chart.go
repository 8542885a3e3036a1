package console

import (
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
)

// Across, the chart is drawn in per cent, so it fits any width and its text keeps its size. Down, it is in pixels.
const (
	chartDays    = 14
	chartLeft    = 9
	chartSlot    = 6.5
	chartBar     = 4.5
	chartFloor   = 160
	chartHeight  = 150
	chartDivides = 2
)

// chart is each day's ended transfers, as stacked bars.
type chart struct {
	Grid []gridLine
	Days []chartDay
	Bar  string
}

type gridLine struct {
	Y     int
	Label string
}

type chartDay struct {
	X, Middle, Label, Summary string
	Segments                  []segment
}

type segment struct {
	Series    string
	Y, Height int
}

func chartOf(totals []bus.Total, today bus.Date) chart {
	var counts [chartDays][3]int
	dates := make([]bus.Date, chartDays)
	for i := range dates {
		dates[i] = today.AddDays(i + 1 - chartDays)
	}
	most := 0
	for _, total := range totals {
		if i := slices.Index(dates, total.Date); i >= 0 {
			counts[i][slices.Index(total.Direction.Values(), total.Direction)] += total.Paid
			counts[i][2] += total.Unpaid
			most = max(most, counts[i][0]+counts[i][1]+counts[i][2])
		}
	}
	percent := func(x float64) string { return fmt.Sprintf("%.2f%%", x) }
	c, step := chart{Bar: percent(chartBar)}, roundStep(most)
	for i := range chartDivides + 1 {
		c.Grid = append(c.Grid, gridLine{chartFloor - i*chartHeight/chartDivides, compact(i * step)})
	}
	for i, count := range counts {
		x := chartLeft + chartSlot*float64(i)
		day := chartDay{
			X: percent(x), Middle: percent(x + chartBar/2), Label: dates[i].Start().Format("2"),
			Summary: fmt.Sprintf("%s: %s deposits, %s withdrawals, %s not paid", dates[i], grouped(count[0]), grouped(count[1]), grouped(count[2])),
		}
		y := chartFloor
		for j, series := range []string{"in", "out", "unpaid"} {
			if count[j] > 0 {
				height := max(count[j]*chartHeight/(step*chartDivides), 1)
				y -= height
				day.Segments = append(day.Segments, segment{series, y, height})
			}
		}
		c.Days = append(c.Days, day)
	}
	return c
}

// roundStep returns the least round distance between grid lines that leaves room for a count.
func roundStep(count int) int {
	for power := 1; ; power *= 10 {
		for _, digit := range []int{1, 2, 3, 5} {
			if digit*power*chartDivides >= count {
				return digit * power
			}
		}
	}
}

func compact(round int) string {
	switch {
	case round >= 1_000_000:
		return fmt.Sprintf("%dM", round/1_000_000)
	case round >= 1000:
		return fmt.Sprintf("%dk", round/1000)
	}
	return fmt.Sprint(round)
}
