package statement

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/internal/charset"
	"github.com/bankgate/bankgate/protocol"
)

// maxFieldBytes bounds one field, and one entry's narrative. SWIFT allows 390 characters, and banks take more.
const maxFieldBytes = 64 << 10

var (
	fieldStart   = regexp.MustCompile(`^ *:(1[23][CD]?|2[0158][CP]?|34F|6[0-5][FM]?|86|90[CD]|NS):`)
	messageEnd   = regexp.MustCompile(`^(-|-?\}.*|-XXX|\$|\{[1-5S]:.*)$`)
	balanceField = regexp.MustCompile(`^([CD]) ?([0-9]{6}) ?([A-Z]{3}) ?([0-9]+(?:[,.][0-9]*)?)$`)
	// The value date, the entry date, the mark, a letter of the currency, the amount, the type and the references.
	entryField = regexp.MustCompile(`^([0-9]{6})([0-9]{4}| {4})?(R?[CD]|E[CD])[A-Z]? ?([0-9]+(?:[,.][0-9]*)?)(?:([A-Z][A-Z0-9 ]{3})(.*))?$`)
	// subfield divides a structured narrative, also in the middle of a word.
	subfield = regexp.MustCompile(`\?[0-9]{2}`)
)

// field is a tag and its lines.
type field struct {
	tag   string
	line  int
	lines []string
	size  int
}

type mt940Reader struct {
	*reading
	field field
	// statement is nil between messages. entry waits for its narrative.
	statement *Statement
	entry     *Line
	narrative int
}

func readMT940(text io.Reader, each func(Line) error) (Summary, error) {
	m := &mt940Reader{reading: newReading(MT940, each)}
	lines := charset.NewLines(text)
	for {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = m.takeLine(line, lines.Number)
		}
		if err != nil {
			return m.Summary, err
		}
	}
	if err := m.endField(); err != nil {
		return m.Summary, err
	}
	err := m.endStatement()
	return m.finish(), err
}

func (m *mt940Reader) takeLine(line string, number int) error {
	line = strings.Trim(line, "\x01\x03")
	if _, text, found := strings.Cut(line, "{4:"); found {
		line = cmp.Or(text, "-")
	}
	start := fieldStart.FindStringSubmatch(line)
	switch {
	case start != nil:
		err := m.endField()
		m.field = field{tag: start[1], line: number, lines: []string{line[len(start[0]):]}, size: len(line)}
		return err
	case messageEnd.MatchString(strings.TrimSpace(line)):
		return m.endField()
	case m.field.tag == "" || strings.TrimSpace(line) == "":
		return nil
	}
	if m.field.size += len(line); m.field.size > maxFieldBytes {
		return fmt.Errorf("line %d: field %s is longer than %d KiB; check that the file is MT940", m.field.line, m.field.tag, maxFieldBytes>>10)
	}
	m.field.lines = append(m.field.lines, line)
	return nil
}

func (m *mt940Reader) endField() error {
	f := m.field
	m.field = field{}
	switch f.tag {
	case "":
		return nil
	case "86", "NS":
		return m.takeNarrative(f)
	case "34F", "90C", "90D":
		return fmt.Errorf("line %d: field %s belongs to an interim report (MT942), which is not a whole day; use the day's MT940", f.line, f.tag)
	}
	if err := m.endEntry(); err != nil {
		return err
	}
	opens := f.tag == "20" || strings.HasPrefix(f.tag, "60") && m.statement != nil && m.statement.Closing != nil
	if previous := m.statement; opens || previous == nil {
		if err := m.endStatement(); err != nil {
			return err
		}
		m.statement = &Statement{Format: MT940, Page: 1, LastPage: true}
		if previous != nil && f.tag != "20" {
			m.statement.ID, m.statement.Account = previous.ID, previous.Account
		}
	}
	if err := m.takeField(f, strings.TrimSpace(f.lines[0])); err != nil {
		m.problemf(Unread, "line %d: %v; fetch the file again or ask the bank", f.line, err)
	}
	return nil
}

func (m *mt940Reader) takeField(f field, value string) (err error) {
	s := m.statement
	switch f.tag {
	case "20":
		s.ID = fmt.Sprintf("%.64s", value)
	case "25", "25P":
		s.Account = fmt.Sprintf("%.64s", value)
	case "60F", "60M":
		if s.Opening, err = readBalance(value); err != nil {
			return err
		}
		s.Currency = s.Opening.Currency
		// Banks number pages in their own ways, or not at all, so the kind of balance is what tells.
		if before := m.latest[s.Account+" "+string(s.Currency)]; f.tag == "60M" && before != nil && !before.LastPage {
			s.Page = before.Page + 1
			if before.Closing != nil && before.Closing.Amount != s.Opening.Amount {
				m.problemf(Incomplete, "line %d: the page does not open at the balance at which the one before closed; add the page between them", f.line)
			}
		} else if f.tag == "60M" {
			m.problemf(Incomplete, "line %d: %s starts in the middle (60M); add its first page to the file", f.line, s.name())
		}
	case "62F", "62M":
		s.LastPage = f.tag == "62F"
		s.Closing, err = readBalance(value)
	case "61":
		m.entry, err = m.readEntry(f, value)
		m.narrative = 0
	}
	return err
}

func (m *mt940Reader) takeNarrative(f field) error {
	if m.entry == nil {
		return nil // It is about the whole statement.
	}
	if m.narrative += f.size; m.narrative > maxFieldBytes {
		return fmt.Errorf("line %d: the entry's narrative is longer than %d KiB; check that the file is MT940", f.line, maxFieldBytes>>10)
	}
	text := strings.TrimSpace(strings.Join(f.lines, "\n"))
	if joined := strings.Join(f.lines, ""); subfield.MatchString(joined[:min(len(joined), 7)]) {
		text = subfield.ReplaceAllString(joined, "\n")
	}
	if text != "" {
		m.entry.Text = append(m.entry.Text, text)
	}
	return nil
}

func (m *mt940Reader) endEntry() error {
	entry := m.entry
	if m.entry = nil; entry == nil {
		return nil
	}
	return m.emit(*entry)
}

func (m *mt940Reader) endStatement() error {
	if err := m.endEntry(); err != nil || m.statement == nil {
		return err
	}
	s := m.statement
	m.statement = nil
	if s.Closing == nil {
		m.problemf(Unread, "%s has no closing balance (field 62), so the file is cut short; fetch it again", s.name())
	} else {
		// The opening balance is dated the last statement's day by some banks and this one's by others, so it shows no day to be covered.
		s.cover(s.Closing.Date)
	}
	return m.end(s)
}

func readBalance(value string) (*Balance, error) {
	parts := balanceField.FindStringSubmatch(value)
	if parts == nil {
		return nil, fmt.Errorf("%.40q is not a balance such as C261231HKD1234,50", value)
	}
	date, dateErr := swiftDate(parts[2])
	amount, err := protocol.ParseAmount(strings.Replace(parts[4], ",", ".", 1))
	if err = cmp.Or(dateErr, err); err != nil {
		return nil, err
	}
	if parts[1] == "D" {
		amount = -amount
	}
	return &Balance{Date: dateOf(date), Currency: codeOf(parts[3]), Amount: amount}, nil
}

func (m *mt940Reader) readEntry(f field, value string) (*Line, error) {
	parts := entryField.FindStringSubmatch(value)
	if parts == nil {
		return nil, fmt.Errorf("field 61, %.40q, does not start with a date, D or C, an amount and a type", value)
	}
	if m.statement.Currency == "" || m.statement.Closing != nil {
		return nil, errors.New("the entry does not stand between an opening and a closing balance")
	}
	date, dateErr := bookingDate(parts[1], strings.TrimSpace(parts[2]))
	amount, err := protocol.ParseAmount(strings.Replace(parts[4], ",", ".", 1))
	if err = cmp.Or(dateErr, err); err != nil {
		return nil, err
	}
	mark := parts[3]
	payers, banks, _ := strings.Cut(parts[6], "//")
	line := &Line{
		Statement: m.statement, Place: "line " + strconv.Itoa(f.line), Date: dateOf(date), Direction: Debit, Currency: m.statement.Currency,
		Amount: amount, Status: Booked, EntryRef: strings.TrimSpace(banks), EndToEndID: strings.TrimSpace(payers),
		Returned: mark[0] == 'R' || strings.HasSuffix(parts[5], "RTI"),
	}
	if mark == "C" || mark == "EC" || mark == "RD" {
		line.Direction = Credit
	}
	if mark[0] == 'E' {
		line.Status = Pending
	}
	if len(f.lines) > 1 {
		line.Text = []string{strings.TrimSpace(strings.Join(f.lines[1:], "\n"))}
	}
	return line, nil
}

// bookingDate returns the entry date, which has no year and may lie across a year's end from the value date, or else the value date.
func bookingDate(value, entry string) (time.Time, error) {
	valued, err := swiftDate(value)
	if err != nil || entry == "" || entry == "0000" {
		return valued, err
	}
	booked, err := swiftDate(value[:2] + entry)
	const halfYear = 183 * 24 * time.Hour
	switch gap := booked.Sub(valued); {
	case gap > halfYear:
		booked = booked.AddDate(-1, 0, 0)
	case gap < -halfYear:
		booked = booked.AddDate(1, 0, 0)
	}
	return booked, err
}

// swiftDate reads six digits. Banks that count 30 days to every month date February's last day the 30th.
func swiftDate(digits string) (time.Time, error) {
	if monthDay := digits[2:]; monthDay == "0229" || monthDay == "0230" {
		march, err := swiftDate(digits[:2] + "0301")
		return march.AddDate(0, 0, -1), err
	}
	date, err := time.Parse("060102", digits)
	if err != nil {
		return date, fmt.Errorf("%s is not a date as year, month and day", digits)
	}
	return date, nil
}
