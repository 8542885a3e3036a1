package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/bankgate/bankgate/internal/xmlscan"
)

const (
	// exactDigits is how many digits of a number a spreadsheet keeps.
	exactDigits = 15
	// lastDay is a spreadsheet's number for the last day of 9999.
	lastDay = 2958465
)

var (
	// literals are the parts of a number format that stand for themselves.
	literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	escapes  = strings.NewReplacer("_x000D_", "", "_x000A_", "\n", "_x0009_", "\t", "_x005F_", "_")
)

// style is what a cell's number format says about its value.
type style struct {
	date bool
	// digits is how many a whole number is padded to with zeros.
	digits int
}

func builtInStyle(id int) style {
	return style{date: id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58}
}

func styleOf(format string) style {
	code := strings.ToLower(literals.ReplaceAllString(format, ""))
	if strings.Trim(code, "0-") == "" {
		return style{digits: min(strings.Count(code, "0"), 64)}
	}
	return style{date: strings.ContainsAny(code, "ydh")}
}

func (w *workbook) scan(each func(Row) error) error {
	for _, sheet := range w.sheets {
		reader := sheetReader{workbook: w, each: each}
		if len(w.sheets) > 1 {
			reader.row.Sheet = sheet.name
		}
		if err := w.walk(sheet.part, reader.take); err != nil {
			return err
		}
	}
	return nil
}

type sheetReader struct {
	*workbook
	each func(Row) error
	row  Row
	// size is the row's text so far, and column the place of its next cell.
	size, column int
	value        []byte
	// uncomputed is true while the cell has a formula and no value.
	uncomputed bool
}

func (s *sheetReader) take(e *xmlscan.Element) error {
	switch {
	case e.Name == "row" && !e.Closed:
		line, err := strconv.Atoi(e.Attr("r"))
		if err != nil {
			line = s.row.Line + 1
		}
		s.row.Line, s.row.Cells, s.size, s.column = line, nil, 0, 0
	case e.Name == "row":
		return s.each(s.row)
	case e.Name == "c" && !e.Closed:
		s.value, s.uncomputed = s.value[:0], false
	case e.Name == "c":
		return s.endCell(e)
	case e.Name == "f" && e.Closed:
		s.uncomputed = true
	case e.Name == "v" && e.Closed, isText(e):
		if s.value = append(s.value, e.Text...); len(s.value) > MaxRowBytes {
			return errTooWide(s.row)
		}
		s.uncomputed = s.uncomputed && len(s.value) == 0
	}
	return nil
}

func (s *sheetReader) endCell(e *xmlscan.Element) error {
	column := columnOf(e.Attr("r"), s.column)
	s.column = column + 1
	text, kind := string(s.value), e.Attr("t")
	switch {
	case s.uncomputed && kind != "str":
		return fmt.Errorf("%s: column %d has a formula and no value; open the workbook in a spreadsheet and save it", s.row.Place(), column+1)
	case text == "":
		return nil
	case kind == "s":
		var found bool
		if text, found = s.sharedText(text); !found {
			return fmt.Errorf("%s: the workbook is damaged: it lacks the text of column %d; save it again", s.row.Place(), column+1)
		}
	case kind == "b":
		text = strings.ToUpper(strconv.FormatBool(text == "1"))
	case kind == "" || kind == "n":
		text = s.number(text, e.Attr("s"))
	}
	if s.size += len(text); column >= MaxColumns || s.size > MaxRowBytes {
		return errTooWide(s.row)
	}
	for len(s.row.Cells) <= column {
		s.row.Cells = append(s.row.Cells, "")
	}
	if strings.Contains(text, "_x0") {
		text = escapes.Replace(text)
	}
	s.row.Cells[column] = text
	return nil
}

// columnOf returns the column of a cell's name, such as AB12, or the next one for a cell with no name.
func columnOf(name string, next int) int {
	column := 0
	for _, letter := range name {
		if letter < 'A' || letter > 'Z' || column > MaxColumns {
			break
		}
		column = column*26 + int(letter-'A') + 1
	}
	if column == 0 {
		return next
	}
	return column - 1
}

// number writes a number as the spreadsheet means it. The file holds a binary fraction, such as 1234.4999999999998 for 1234.5.
func (s *sheetReader) number(text, styleIndex string) string {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return text
	}
	var format style
	if i, _ := strconv.Atoi(styleIndex); i >= 0 && i < len(s.styles) {
		format = s.styles[i]
	}
	switch {
	case format.date && value >= 0 && value <= lastDay:
		return s.date(value)
	case math.Abs(value) >= math.Pow10(exactDigits):
		// Its last digits are lost, and this form says so.
		return strconv.FormatFloat(value, 'E', exactDigits-1, 64)
	case value >= 0 && value == math.Trunc(value):
		return fmt.Sprintf("%0*d", format.digits, int64(value))
	}
	// What a subtraction leaves beyond the eighth place is noise too.
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'f', 8, 64), 64)
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', exactDigits, 64), 64)
	return strconv.FormatFloat(value, 'f', -1, 64)
}

func (s *sheetReader) date(value float64) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if s.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	days, fraction := math.Modf(value)
	moment := epoch.AddDate(0, 0, int(days)).Add(time.Duration(fraction * float64(24*time.Hour)).Round(time.Second))
	switch {
	case days == 0:
		return moment.Format(time.TimeOnly)
	case fraction == 0:
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime)
}
