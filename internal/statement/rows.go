package statement

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/internal/table"
	"github.com/bankgate/bankgate/protocol"
)

const (
	maxReferenceBytes = 140
	// maxTexts bounds the cells that the rows of one narrative add to a line.
	maxTexts = 4 * table.MaxColumns
)

var errEncoding = errors.New("the file does not mark its encoding, and a reference depends on it; " +
	"save it as UTF-8 or, for GB18030 or Big5, say which with encoding")

// rowReader is one pass over a surveyed table.
type rowReader struct {
	*reading
	*surveyed
	layout *layout
	// held is the last line, which the next rows may add text to. ahead is text that came before its line.
	held  *Line
	ahead []string
	// wordy is the row before, if that only added text.
	wordy table.Row
	// date is the last that was stated, for banks that state each day once. titled is the currency that a title last named.
	date    protocol.Date
	titled  protocol.Currency
	sheet   string
	section section
	tally   tally
}

func (s *surveyed) read(each func(Line) error) (Summary, error) {
	r := &rowReader{reading: newReading(Format(s.file.Format), each), surveyed: s}
	for _, l := range s.layouts {
		r.describe(l)
	}
	err := s.walk(r.take)
	if err == nil {
		err = r.release()
	}
	r.endSection()
	if err == nil && r.lines == 0 && len(r.Problems) == 0 {
		err = errors.New("the file has a header and no movements; check that it is the right one")
	}
	return r.finish(), err
}

// describe tells how a layout's columns are read, and names those that are not understood and hold amounts.
func (r *rowReader) describe(l *layout) {
	if l.lacks != nil {
		return
	}
	for _, c := range l.columns {
		if (c.filled > 0 || l.header.Cell(c.index) != "") && !slices.Contains(r.Columns, c.Column) {
			r.Columns = append(r.Columns, c.Column)
		}
		switch {
		case c.Basis == ByDefault && c.isFlag() && c.figures == 0:
			r.problemf(Unexplained, "%s: column %.40q says yes or no, and is not understood; map it as text, or its words as booked and rejected",
				l.header.Place(), c.Header)
		case slices.Contains([]Role{RoleAmount, RoleDebit, RoleCredit}, c.Role) && scaleName.MatchString(c.Header):
			r.problemf(Unread, "%s: column %.40q is not in dollars or yuan; convert it", l.header.Place(), c.Header)
		}
	}
	for _, c := range l.strays {
		if c.plainFigures == 0 && c.role == "" {
			continue // Whole numbers beside an amount are codes or counts. One that stands alone is named with its row.
		}
		kind := Unexplained
		if faultName.MatchString(c.words) {
			kind = Unread
		}
		r.problemf(kind, "%s: column %.40q holds amounts and is not understood; map it as debit, credit, balance or ignore", l.header.Place(), c.Header)
	}
	if l.one[RoleAmount] == nil || l.one[RoleDirection] != nil || !l.signs.listsPayments() {
		return
	}
	if c := l.signs.hint; c != nil {
		r.problemf(Unread, "%s: no amount has a sign, and column %.40q says of some rows that money came in; map it as direction, or as text",
			l.header.Place(), c.Header)
	}
	r.notef("%s: nothing marks the payments, so every amount with no sign is read as one", l.header.Place())
}

func (r *rowReader) release() error {
	held := r.held
	if r.held = nil; held == nil {
		return nil
	}
	return r.emit(*held)
}

func (r *rowReader) take(row table.Row, under *layout, isHeader bool) error {
	if under != r.layout {
		r.endSection()
		r.layout, r.date, r.ahead = under, "", nil
	}
	before := r.wordy
	r.wordy = table.Row{}
	switch {
	case r.takeSection(row):
		r.takeTitle(row)
		return r.release()
	case isHeader:
		// What looked like a narrative's last row was this section's title.
		if accountTitle.MatchString(strings.ToLower(strings.Join(before.Cells, " "))) {
			r.takeTitle(before)
		}
		r.tally.last = nil // A balance after a header opens what follows it.
		return r.release()
	case under == nil || under.lacks != nil:
		r.takeOutside(row)
		return r.release()
	}
	line, err := r.readRow(row)
	if err != nil {
		r.problemf(Unread, "%s: %v", row.Place(), err)
		r.tally.lose()
	}
	if line == nil {
		return nil
	}
	err = r.release()
	r.held = line
	return err
}

// takeOutside takes a title, or a row under a header that lacks a date or an amount.
func (r *rowReader) takeOutside(row table.Row) {
	r.takeTitle(row)
	l := cmp.Or(r.layout, &layout{})
	amount := false
	for i, cell := range row.Cells {
		f, err := readFigure(cell)
		explained := i < len(l.columns) && (l.columns[i].Role == RoleBalance || l.columns[i].Role == RoleIgnore)
		amount = amount || err == nil && f.amount != 0 && f.isPlain(cell) && !explained
	}
	switch {
	case !amount:
	case !looksLikeMovement(row) || slices.ContainsFunc(row.Cells, func(cell string) bool { return labelOf(cell) != noLabel }):
		r.notef("%s is outside the table of movements, and is left out", row.Place())
	case l.lacks != nil:
		r.problemf(Unread, "%s: under the header at %s, %v", row.Place(), l.header.Place(), l.lacks)
	default:
		r.problemf(Unread, "%s has a date and an amount, and no header above it; add one, or remove the line", row.Place())
	}
}

// takeTitle notes the currency that a row such as "Currency: USD" or "USD Savings" names for the rows after it.
func (r *rowReader) takeTitle(row table.Row) {
	text := strings.ToLower(strings.TrimSpace(strings.Join(row.Cells, " ")))
	named := currencyIn(text)
	if named == "" || named == r.titled || derivedName.MatchString(text) || !accountTitle.MatchString(text) && len(wordsOf(text)) > 2 {
		return
	}
	r.titled = named
	r.notef("%s names %s, which is taken for the rows after it that name no currency", row.Place(), named)
}

// readRow returns a row's line, or nil for a row that is no movement.
func (r *rowReader) readRow(row table.Row) (*Line, error) {
	l := r.layout
	if found := l.labelled(row, r.hints.Mapping); found != noLabel {
		r.takeLabelled(row, found)
		return nil, nil //nolint:nilnil // A total is neither a line nor an error.
	}
	if err := r.checkShape(row); err != nil {
		return nil, err
	}
	m, err := l.movementOf(row, r.hints.Mapping)
	if err != nil && !slices.ContainsFunc(row.Cells, hasDigit) {
		r.notef("%s has only words, and is left out", row.Place())
		r.takeTitle(row)
		return nil, nil //nolint:nilnil // As above.
	}
	if err != nil {
		return nil, err
	}
	if m.column == nil {
		return nil, r.takeUnmoving(row)
	}
	line := &Line{Place: row.Place(), Amount: m.amount, Text: l.texts(row)}
	if l.cell(row, RoleDate) == "" {
		line.Text = slices.Concat(r.ahead, line.Text)
	}
	r.ahead = nil
	if line.Direction, line.Returned, err = l.signs.direction(m); err != nil {
		return nil, err
	}
	if err := cmp.Or(r.readReferences(row, line), r.readCurrency(row, m, line), r.readDay(row), r.readStatus(row, line)); err != nil {
		return nil, err
	}
	line.Date = r.date
	r.section.apply(l, m, line)
	return r.count(row, m, line)
}

// checkShape refuses a row whose cells may not be under their headers.
func (r *rowReader) checkShape(row table.Row) error {
	l := r.layout
	width := len(l.columns)
	if len(row.Cells) > width && filled(table.Row{Cells: row.Cells[width:]}) > 0 {
		return fmt.Errorf("it has %d cells and the header %d; a comma inside a value needs quotes, and every column a header", len(row.Cells), width)
	}
	// A workbook leaves out the empty cells at a row's end, and some banks an empty credit or balance.
	if r.Format == XLSX || len(row.Cells) >= width || !readDate(l.cell(row, RoleDate)).isDate() || len(row.Cells) == 1 {
		return nil
	}
	needed := []Role{RoleDate, RoleAmount, RoleDebit, RoleCurrency, RoleDirection}
	if slices.ContainsFunc(l.columns[len(row.Cells):], func(c *column) bool { return slices.Contains(needed, c.Role) }) {
		return fmt.Errorf("it has %d cells and the header %d; the file may be cut short", len(row.Cells), width)
	}
	return nil
}

// texts returns the cells in which a reference may stand, other than those that are for one.
func (l *layout) texts(row table.Row) (texts []string) {
	for _, c := range l.columns {
		cell := row.Cell(c.index)
		// A header such as "Charge details" makes a column of words look like one of figures.
		unsure := c.Basis != ByMapping && (c.Role == RoleIgnore || c.Role == RoleAccount) && c.dates == 0 && strings.ContainsFunc(cell, unicode.IsLetter)
		if cell != "" && (c.Role == RoleText || c.Role == RoleStatus || unsure) {
			texts = append(texts, cell)
		}
	}
	return texts
}

// takeUnmoving takes a row with no amount: a balance, a day's heading, a line of a narrative or a footer.
func (r *rowReader) takeUnmoving(row table.Row) error {
	l := r.layout
	for _, c := range l.strays {
		if f, err := readFigure(row.Cell(c.index)); err == nil && f.amount != 0 && (c.plainFigures > 0 || c.moving < l.rows) {
			return fmt.Errorf("its only amount is in column %.40q, which is not understood; map that as debit, credit, balance or ignore", c.Header)
		}
	}
	zero := !isBlank(l.cell(row, RoleAmount) + l.cell(row, RoleDebit) + l.cell(row, RoleCredit))
	dateCell := l.cell(row, RoleDate)
	dated := readDate(dateCell).isDate()
	for _, c := range l.columns {
		cell := row.Cell(c.index)
		f, err := readFigure(cell)
		switch {
		case c.Role == RoleReference && hasDigit(cell) && !zero && (dated || dateCell == ""):
			return errors.New("it has a reference and no amount; fill that in, or remove the line")
		case c.Basis == ByDefault && c.role == RoleAmount && err == nil && f.amount != 0:
			return fmt.Errorf("its only amount is in column %.40q, beside a debit or a credit column; map that as debit, credit or ignore", c.Header)
		case c.Role == RoleIgnore && c.Basis != ByMapping && chargeName.MatchString(c.words) && err == nil && f.amount != 0:
			r.problemf(Unexplained, "%s: its only amount is in column %.40q, and is left out; map that as debit or ignore", row.Place(), c.Header)
		}
	}
	if dated {
		if err := r.readDay(row); err != nil {
			return err
		}
	}
	texts := l.texts(row)
	switch {
	case zero || !isBlank(l.cell(row, RoleBalance)):
		r.notef("%s moves no money, and is left out", row.Place())
		r.takeBalance(row, l.cell(row, RoleBalance))
	case dateCell != "" && !dated, currencyName.MatchString(strings.ToLower(strings.Join(texts, " "))) && filled(row) <= 2:
		r.notef("%s has no amount, and is left out", row.Place())
		r.takeTitle(row)
	case dated:
		r.notef("%s has no amount; its text goes with the next line, if that has no date of its own", row.Place())
		r.ahead = texts
	case r.ahead != nil && len(r.ahead) < maxTexts:
		r.ahead = append(r.ahead, texts...)
	case r.held != nil && len(r.held.Text) < maxTexts:
		r.held.Text, r.wordy = append(r.held.Text, texts...), row
	default:
		r.notef("%s has no amount, and is left out", row.Place())
		r.takeTitle(row)
	}
	return nil
}

func (r *rowReader) readReferences(row table.Row, line *Line) error {
	for i, c := range r.layout.references {
		ref := row.Cell(c.index)
		switch {
		case i > 0 && ref != "":
			line.OtherRefs = append(line.OtherRefs, ref)
		case i > 0:
		case scientific.MatchString(strings.ToUpper(ref)) || len(ref) > maxReferenceBytes:
			return fmt.Errorf("the reference %.20q is too long, or a spreadsheet has rounded it; format that column as text", ref)
		case strings.ContainsFunc(protocol.Compact(ref), unicode.IsControl):
			return errors.New("the reference holds control characters; remove them")
		case !isASCII(ref) && r.file.Guessed || strings.ContainsRune(ref, unicode.ReplacementChar):
			return errEncoding
		default:
			line.EntryRef = ref
		}
	}
	return nil
}

// readCurrency prefers what stands nearest to the amount. No other column's header says anything about it, but for the balance's.
func (r *rowReader) readCurrency(row table.Row, m movement, line *Line) error {
	l := r.layout
	var stated, ofBalance protocol.Currency
	if cell := l.cell(row, RoleCurrency); cell != "" {
		if stated = readCurrency(cell); stated == "" {
			return fmt.Errorf("%.20q is not a currency; write its code, such as HKD", cell)
		}
	}
	for _, c := range l.otherCurrencies {
		if other := readCurrency(row.Cell(c.index)); other != "" && other != stated && m.currency == "" {
			return fmt.Errorf("%.40q and %.40q differ; map the one that is not the amount's currency as ignore", l.one[RoleCurrency].Header, c.Header)
		}
	}
	if m.currency != "" && cmp.Or(stated, m.currency) != m.currency {
		return errors.New("its amount and its currency column name different currencies; correct one")
	}
	if stated != "" && cmp.Or(m.column.currency, stated) != stated {
		return fmt.Errorf("it is in %s, and its amount stands under %.40q; map the column that does not count as ignore", stated, m.column.Header)
	}
	if c := l.one[RoleBalance]; c != nil {
		ofBalance = c.currency
	}
	var ofPair protocol.Currency
	if debit, credit := l.one[RoleDebit], l.one[RoleCredit]; debit != nil && credit != nil {
		ofPair = cmp.Or(debit.currency, credit.currency)
	}
	if line.Currency = cmp.Or(m.currency, stated, m.column.currency, ofPair, r.titled, r.hints.Currency, ofBalance); line.Currency != "" {
		return nil
	}
	if l.one[RoleCurrency] == nil {
		return errors.New("the file has no currency column; say which it is in with currency")
	}
	return errors.New("it has no currency; fill that in, or say which it is in with currency")
}

// readDay takes a row's date. A row with none has that of the row before.
func (r *rowReader) readDay(row table.Row) (err error) {
	cell := r.layout.cell(row, RoleDate)
	switch {
	case cell != "":
		r.date, err = readDate(cell).resolve(cell, r.layout.orders)
	case r.date == "":
		err = errors.New("it has an amount and no date, nor has the row before it; fill that in")
	}
	return err
}

func (r *rowReader) readStatus(row table.Row, line *Line) error {
	line.Status = Booked
	for _, c := range r.layout.columns {
		cell := row.Cell(c.index)
		status := r.hints.status(cell)
		switch {
		case status != "":
		case c.Role == RoleStatus && c.saysIfPaid() && !yesWords[strings.ToLower(cell)]:
			status = Rejected
		case c.Role == RoleStatus && c.saysIfPaid():
		case c.Role == RoleText && line.Direction == Debit && r.layout.one[RoleBalance] == nil:
			status = verdictIn(cell)
		case c.Role != RoleStatus, faultName.MatchString(c.words) && noWords[strings.ToLower(cell)]:
		case isBlank(cell) && c.booked > 0:
			return fmt.Errorf("its status, in column %.40q, is empty where other rows say that they were paid; fill that in", c.Header)
		case isBlank(cell):
		case returnWords.MatchString(cell) && line.Direction == Credit:
			line.Returned = true
		case returnWords.MatchString(cell):
			status = Rejected
		default:
			if status = statusOf(cell); status == "" {
				return fmt.Errorf("the status %.30q in column %.40q is not known; map that word as booked, pending or rejected, or the column as text",
					cell, c.Header)
			}
		}
		if status != "" && status != Booked && line.Status != Rejected {
			line.Status = status
		}
	}
	return nil
}
