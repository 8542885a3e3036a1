package statement

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/internal/table"
	"github.com/bankgate/bankgate/protocol"
)

const (
	// maxLayouts bounds the different header rows of one file.
	maxLayouts = 64
	// wordRows is how many of a header's rows have every cell tried in every way. Later ones are tried only as what their column may still be.
	wordRows = 500
)

var errNoHeader = errors.New("no header row with a date and an amount (or debit) column was found, and the file is neither MT940 nor camt; " +
	"add a row that names the columns")

// surveyed is a table whose headers have been found, and whose columns have their roles.
type surveyed struct {
	file  *table.File
	hints Hints
	// layouts are in the order of the file, and byHeader has each under its header's cells.
	layouts  []*layout
	byHeader map[string]*layout
}

// profile is what a column's cells look like.
type profile struct {
	filled int
	// Each counts the cells that can be read so. A plain date or figure is one that no reference could be mistaken for.
	dates, plainDates, figures, plainFigures, currencies, directions, statuses int
	// creditWords counts the cells that say that money came in, booked those that say that it moved, and codes those with digits and no spaces.
	creditWords, booked, codes int
	// flags counts the cells that say yes or no.
	flags int
	// points and commas count the figures with each before their cents, and signed those with a minus or DR.
	points, commas, signed int
	// moving counts the figures that are not zero. beside has the columns that have such a figure in any of the same rows.
	moving int
	beside map[int]bool
	order  dateEvidence
}

// most reports whether more than half of the column's cells are of a kind.
func (p *profile) most(count int) bool { return 2*count > p.filled }

var spaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u3000", " ")

// tidy turns a row's full-width digits and odd spaces into ASCII.
func tidy(row table.Row) table.Row {
	for i, cell := range row.Cells {
		if !isASCII(cell) {
			row.Cells[i] = spaces.Replace(protocol.Clean(cell))
		}
	}
	return row
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > '~' })
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

func headerKey(row table.Row) string {
	return strings.TrimRight(strings.Join(row.Cells, "\x00"), "\x00")
}

// survey goes through a table, to find its headers and to see what stands under each.
func survey(file *table.File, hints Hints) (*surveyed, error) {
	s := &surveyed{file: file, hints: hints, byHeader: map[string]*layout{}}
	var current *layout
	// candidate is a row of words that is a header if movements follow it.
	var candidate table.Row
	sheet := ""
	for row, err := range file.Rows() {
		if err != nil {
			return nil, err
		}
		if row = tidy(row); row.Sheet != sheet {
			sheet, current, candidate = row.Sheet, nil, table.Row{}
		}
		header := table.Row{}
		switch {
		case s.byHeader[headerKey(row)] != nil || s.namesColumns(row):
			header = row
		case mayBeHeader(row, current):
			if filled(row) >= filled(candidate) {
				candidate = row
			}
			continue
		case candidate.Cells != nil && looksLikeMovement(row) && filled(row) <= len(candidate.Cells):
			header = candidate
		}
		if header.Cells != nil {
			if current, err = s.layoutOf(header); err != nil {
				return nil, err
			}
			candidate = table.Row{}
		}
		if current != nil && header.Line != row.Line {
			current.observe(row, hints)
		}
	}
	return s, s.decide()
}

func (s *surveyed) layoutOf(header table.Row) (*layout, error) {
	key := headerKey(header)
	if s.byHeader[key] == nil {
		if len(s.layouts) == maxLayouts {
			return nil, fmt.Errorf("%s: the file has more than %d different header rows; split it", header.Place(), maxLayouts)
		}
		s.byHeader[key] = newLayout(header, s.hints.Mapping)
		s.layouts = append(s.layouts, s.byHeader[key])
	}
	return s.byHeader[key], nil
}

func filled(row table.Row) (count int) {
	for _, cell := range row.Cells {
		if cell != "" {
			count++
		}
	}
	return count
}

// namesColumns reports whether a row is a header by its words: it names a date and an amount, and holds neither.
func (s *surveyed) namesColumns(row table.Row) bool {
	isValue := func(cell string) bool {
		_, err := readFigure(cell)
		return err == nil || readDate(cell).isDate()
	}
	if filled(row) < 2 || slices.ContainsFunc(row.Cells, isValue) {
		return false
	}
	var date, amount bool
	for _, cell := range row.Cells {
		role, mapped := s.hints.Columns[Key(cell)]
		if !mapped {
			role = readHeading(cell).role
		}
		date = date || role == RoleDate
		amount = amount || role == RoleAmount || role == RoleDebit || role == RoleCredit
	}
	return date && amount
}

// mayBeHeader reports whether a row has only words. Under a header it must have about as many, or it is a narrative's next line.
func mayBeHeader(row table.Row, current *layout) bool {
	least := 3
	if current != nil {
		least = max(least, min(filled(current.header)-1, 5))
	}
	return filled(row) >= least && !slices.ContainsFunc(row.Cells, hasDigit)
}

// looksLikeMovement reports whether a row has a date and, in another cell, an amount.
func looksLikeMovement(row table.Row) bool {
	date := slices.IndexFunc(row.Cells, func(cell string) bool { return readDate(cell).isDate() })
	for i, cell := range row.Cells {
		if _, err := readFigure(cell); err == nil && date >= 0 && i != date {
			return true
		}
	}
	return false
}

// isPlain reports whether a figure is written as only money is.
func (f figure) isPlain(cell string) bool {
	return f.point || f.comma || f.minus || f.currency != "" || strings.ContainsAny(cell, ",$")
}

// observe adds a row to the profiles of the columns.
func (l *layout) observe(row table.Row, hints Hints) {
	if !slices.ContainsFunc(row.Cells, hasDigit) || l.labelled(row, hints.Mapping) != noLabel {
		return
	}
	l.rows++
	var moving []int
	for i, c := range l.columns {
		if cell := row.Cell(i); cell != "" && c.observe(cell, l.rows <= wordRows, hints.Mapping) {
			moving = append(moving, i)
		}
	}
	for _, i := range moving {
		for _, other := range moving {
			l.columns[i].beside[other] = true
		}
	}
}

// observe adds a cell, and reports whether it is an amount other than zero.
func (p *profile) observe(cell string, early bool, mapping Mapping) (moving bool) {
	try := func(count int) bool { return early || count > 0 || p.filled <= wordRows }
	if try(p.directions) {
		side := mapping.direction(cell)
		if side != "" {
			p.directions++
		}
		if side == Credit {
			p.creditWords++
		}
	}
	if isBlank(cell) {
		return false
	}
	if p.flags == p.filled && (yesWords[strings.ToLower(cell)] || noWords[strings.ToLower(cell)]) {
		p.flags++
	}
	p.filled++
	if !hasDigit(cell) {
		if try(p.currencies) && readCurrency(cell) != "" {
			p.currencies++
		}
		if try(p.statuses) {
			p.observeStatus(cmp.Or(mapping.status(cell), verdictIn(cell)))
		}
		return false
	}
	if len(cell) >= 5 && !strings.Contains(cell, " ") {
		p.codes++
	}
	if try(p.dates) && p.observeDate(cell) || !try(p.figures) {
		return false
	}
	f, err := readFigure(cell)
	if err != nil {
		return false
	}
	p.figures++
	if f.isPlain(cell) {
		p.plainFigures++
	}
	if f.point {
		p.points++
	}
	if f.comma {
		p.commas++
	}
	if f.minus || f.side == Debit {
		p.signed++
	}
	if f.amount != 0 {
		p.moving++
	}
	return f.amount != 0
}

func (p *profile) observeStatus(status Status) {
	if status != "" {
		p.statuses++
	}
	if status == Booked {
		p.booked++
	}
}

// observeDate reports whether a cell is a date and can be nothing else.
func (p *profile) observeDate(cell string) bool {
	date := readDate(cell)
	if !date.isDate() {
		return false
	}
	p.dates++
	p.order.add(date)
	number := protocol.IsDigits(strings.Replace(cell, ".", "", 1))
	if !number || len(cell) == len("20060102") && strings.HasPrefix(cell, "20") {
		p.plainDates++
	}
	return !number
}

// decide gives every column its role, and learns what the signs mean.
func (s *surveyed) decide() error {
	var problem error
	usable := false
	named := slices.ContainsFunc(s.layouts, func(l *layout) bool { return s.namesColumns(l.header) })
	for _, l := range s.layouts {
		if err := l.decide(s.hints); err != nil {
			return fmt.Errorf("%s: %w", l.header.Place(), err)
		}
		// Beside the table of movements, another with a date and a figure is more likely a summary than more of them.
		if c := l.one[RoleAmount]; named && c != nil && c.Basis == ByCells && c.role == "" {
			l.lacks = fmt.Errorf("column %.40q may or may not hold movements; map it as amount or as balance", c.Header)
		}
		if usable = usable || l.lacks == nil; l.lacks != nil && (problem == nil || l.rows > 1) {
			problem = fmt.Errorf("%s: %w", l.header.Place(), l.lacks)
		}
	}
	switch {
	case usable:
		return s.learnSigns()
	case problem != nil:
		return problem
	}
	return errNoHeader
}

// walk calls each for every row, with the layout that it stands under, if any. A header stands under its own.
func (s *surveyed) walk(each func(row table.Row, under *layout, isHeader bool) error) error {
	var current *layout
	sheet := ""
	for row, err := range s.file.Rows() {
		if err != nil {
			return err
		}
		if row = tidy(row); row.Sheet != sheet {
			sheet, current = row.Sheet, nil
		}
		starts := s.byHeader[headerKey(row)]
		if starts != nil {
			current = starts
		}
		if err := each(row, current, starts != nil); err != nil {
			return err
		}
	}
	return nil
}

func (m Mapping) direction(cell string) Direction {
	switch m.meaning(cell) {
	case MeansDebit:
		return Debit
	case MeansCredit:
		return Credit
	default:
		return directionOf(cell)
	}
}

func (m Mapping) status(cell string) Status {
	switch m.meaning(cell) {
	case MeansBooked:
		return Booked
	case MeansPending:
		return Pending
	case MeansRejected:
		return Rejected
	default:
		return ""
	}
}
