package wire

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/textfile"
)

// MaxReportBytes bounds a mandate report.
const MaxReportBytes = 16 << 20

const (
	// maxTitleLines bounds what may stand above the header.
	maxTitleLines = 50
	// maxBadRows bounds the bad rows that are described; the rest are counted.
	maxBadRows = 20
	// maxRowLines bounds the lines of one row.
	maxRowLines = 50
)

// The columns of a report, which are ours.
const (
	columnRef = iota
	columnID
	columnCode
	columnStatus
	columnLimit
)

var (
	refForm  = regexp.MustCompile(fmt.Sprintf(`^[A-Z0-9]{0,%d}$`, MaxRef))
	idForm   = regexp.MustCompile(`^[A-Za-z0-9/_-]{0,35}$`)
	codeForm = regexp.MustCompile(`^[A-Z0-9_]{0,32}$`)
	// roundedForm is what a spreadsheet makes of a long run of digits.
	roundedForm = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)

	mandateStatuses = MandateStatuses()
)

// ReportRow is a mandate's status in a report. It has a Ref, a MandateID or both.
type ReportRow struct {
	// Line counts from 1.
	Line      int
	Ref       link.Ref
	MandateID string
	Code      string
	// Status is a word of [MandateStatuses].
	Status string
	// Limit is zero unless the row gives the mandate a new one.
	Limit bus.Amount
}

// Report is a mandate report, read.
type Report struct {
	Rows []ReportRow
	// Bad describes the first rows that cannot be used, each by its line. BadRows counts them all.
	Bad     []string
	BadRows int
}

// Reject records a row that cannot be used.
func (r *Report) Reject(line int, why error) {
	if r.BadRows++; len(r.Bad) < maxBadRows {
		r.Bad = append(r.Bad, fmt.Sprintf("line %d: %v", line, why))
	}
}

// WriteReport returns a report of some rows.
func WriteReport(rows []ReportRow) ([]byte, error) {
	width := columnLimit
	if slices.ContainsFunc(rows, func(row ReportRow) bool { return row.Limit != 0 }) {
		width++
	}
	records := [][]string{columnNames[:width]}
	for _, row := range rows {
		cells := []string{string(row.Ref), row.MandateID, row.Code, row.Status, ""}
		if row.Limit != 0 {
			cells[columnLimit] = row.Limit.String()
		}
		records = append(records, cells[:width])
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(records)
	return out.Bytes(), err
}

// ParseReport reads a report as a bank, an editor or a spreadsheet saved it.
// A last line without its end may have been cut short: unless the caller knows
// the file to be complete, it is left out and unfinished is true.
func ParseReport(data []byte, complete bool) (report Report, unfinished bool, err error) {
	text, err := textfile.Decode(data)
	if err != nil && bytes.IndexByte(data, 0) < 0 {
		// The columns that count are ASCII, which every legacy code page shares.
		text, err = textfile.Decode(bytes.ToValidUTF8(data, []byte("?")))
	}
	if err != nil {
		return Report{}, false, err
	}
	var table *layout
	lines := slices.Collect(strings.Lines(text))
	for next := 0; next < len(lines); {
		number, count := next+1, 1
		if table != nil {
			count, unfinished = table.span(lines[next:], complete)
		}
		line := strings.Join(lines[next:next+count], "")
		next += count
		if unfinished || !complete && !strings.HasSuffix(line, "\n") {
			unfinished = true
			break
		}
		if table != nil {
			table.read(&report, number, line)
		} else if table, err = findLayout(line); err != nil {
			return Report{}, false, fmt.Errorf("line %d: %w", number, err)
		} else if table == nil && number > maxTitleLines {
			break
		}
	}
	if table == nil {
		return Report{}, false, fmt.Errorf("no header names the columns %s and %s", columnNames[columnID], columnNames[columnStatus])
	}
	return report, unfinished, nil
}

// layout is how one file sets out its rows.
type layout struct {
	separator rune
	// at gives each column's place, or -1.
	at    [len(columnNames)]int
	width int
}

func heading(cell string) string { return strings.ReplaceAll(protocol.Compact(cell), "_", "") }

// findLayout returns nil if the line is not the header.
func findLayout(line string) (*layout, error) {
	for _, separator := range ",;\t|" {
		table := layout{separator: separator}
		cells, _ := table.split(line)
		for i := range cells {
			cells[i] = heading(cells[i])
		}
		for column, name := range columnNames {
			at := slices.Index(cells, heading(name))
			if at >= 0 && slices.Contains(cells[at+1:], heading(name)) {
				return nil, fmt.Errorf("the header has two columns named %s", name)
			}
			table.at[column] = at
		}
		if table.width = len(cells); table.at[columnID] >= 0 && table.at[columnStatus] >= 0 {
			return &table, nil
		}
	}
	return nil, nil
}

// span returns how many lines the first row takes. A quoted cell may hold line breaks, but only
// where the row then is strict CSV of the header's width, and no two of its lines would be rows but for their quotes.
func (l *layout) span(lines []string, complete bool) (count int, unfinished bool) {
	row := lines[0]
	var alone Report
	for count = 1; strings.Count(row, `"`)%2 == 1; count++ {
		if count == len(lines) {
			return 1, !complete
		}
		if count == 1 {
			l.read(&alone, 0, strings.ReplaceAll(row, `"`, ""))
		}
		if l.read(&alone, 0, strings.ReplaceAll(lines[count], `"`, "")); len(alone.Rows) > 1 || count == maxRowLines {
			return 1, false
		}
		row += lines[count]
	}
	if count == 1 {
		return 1, false
	}
	strict := csv.NewReader(strings.NewReader(row))
	strict.Comma, strict.FieldsPerRecord, strict.TrimLeadingSpace = l.separator, l.width, l.separator != '\t'
	if _, err := strict.Read(); err != nil {
		return 1, false
	}
	return count, false
}

// split reads one row alone, so that a stray quote cannot swallow the rows after it.
func (l *layout) split(line string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = l.separator, true, l.separator != '\t'
	cells, err := reader.Read()
	for i, cell := range cells {
		// Spreadsheets keep digits as text by writing ="0123" or '0123.
		cells[i] = protocol.Clean(strings.Trim(strings.TrimPrefix(protocol.Clean(cell), "="), `"'`))
	}
	return cells, err
}

func (l *layout) read(report *Report, number int, line string) {
	cells, _ := l.split(line)
	cell := func(column int) string {
		if at := l.at[column]; at >= 0 && at < len(cells) {
			return cells[at]
		}
		return ""
	}
	if strings.Join(cells, "") == "" || heading(cell(columnStatus)) == heading(columnNames[columnStatus]) {
		return
	}
	row := ReportRow{
		Line: number, Ref: link.Ref(strings.ToUpper(cell(columnRef))), MandateID: cell(columnID),
		Code: strings.ToUpper(cell(columnCode)), Status: strings.ToUpper(cell(columnStatus)),
	}
	err := row.check()
	if limit := cell(columnLimit); err == nil && limit != "" {
		if row.Limit, err = protocol.ParseAmount(limit); err != nil || row.Limit < 0 {
			err = fmt.Errorf("%s is not an amount", columnNames[columnLimit])
		}
	}
	if len(cells) > l.width && strings.Join(cells[l.width:], "") != "" {
		err = errors.New("it has more cells than the header")
	}
	if err != nil {
		report.Reject(number, err)
		return
	}
	report.Rows = append(report.Rows, row)
}

// check names columns and never quotes them, since a stray cell may hold client data.
func (r ReportRow) check() error {
	switch {
	case roundedForm.MatchString(r.MandateID) || roundedForm.MatchString(string(r.Ref)):
		return errors.New("a spreadsheet has rounded an identification: save its column as text")
	case !refForm.MatchString(string(r.Ref)):
		return fmt.Errorf("%s is not a reference of ours", columnNames[columnRef])
	case !idForm.MatchString(r.MandateID):
		return fmt.Errorf("%s is malformed", columnNames[columnID])
	case r.Ref == "" && r.MandateID == "":
		return errors.New("it names no mandate")
	case !codeForm.MatchString(r.Code):
		return fmt.Errorf("%s is malformed", columnNames[columnCode])
	}
	for _, status := range mandateStatuses {
		if status.Word == r.Status {
			return nil
		}
	}
	return fmt.Errorf("%s is missing, or is not a status that we know", columnNames[columnStatus])
}
