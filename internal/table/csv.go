package table

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/bankgate/bankgate/internal/charset"
)

const (
	delimiters = ",;\t|"
	// sampleRows is how many rows the delimiter is told from.
	sampleRows = 200
)

func openCSV(source charset.Source, stated charset.Name) (*File, error) {
	encoding, guessed, err := charset.Detect(source, stated)
	if err != nil {
		return nil, err
	}
	open := func(delimiter byte) *csvReader {
		return &csvReader{lines: charset.NewLines(encoding.Decode(charset.Whole(source))), delimiter: delimiter}
	}
	best, bestScore := delimiters[0], 0
	for _, delimiter := range []byte(delimiters) {
		if score := open(delimiter).fit(); score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	scan := func(each func(Row) error) error { return open(best).scan(each) }
	return &File{Format: CSV, Guessed: guessed, scan: scan}, nil
}

// csvReader is not encoding/csv, which either refuses quotes as banks write them or, when lazy, lets one swallow the rows after it.
type csvReader struct {
	lines     *charset.Lines
	delimiter byte
	// rest is what is left of the line.
	rest string
}

// fit scores the delimiter by how many of the first rows it cuts into the same number of cells.
func (c *csvReader) fit() (score int) {
	rowsOfWidth := map[int]int{}
	for range sampleRows {
		row, err := c.row()
		if err != nil {
			break
		}
		width := len(row.Cells)
		rowsOfWidth[width]++
		// Beyond a few columns, agreeing rows count for more than width: a narrative can hold many commas.
		if width > 1 {
			score = max(score, rowsOfWidth[width]*min(width, 4)*MaxColumns+min(width, MaxColumns-1))
		}
	}
	return score
}

func (c *csvReader) scan(each func(Row) error) error {
	for {
		row, err := c.row()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = each(row)
		}
		if err != nil {
			return err
		}
	}
}

func (c *csvReader) row() (row Row, err error) {
	if c.rest, err = c.lines.Next(); err != nil {
		return row, err
	}
	row.Line = c.lines.Number
	// Excel's way to state the delimiter.
	if stated, ok := strings.CutPrefix(strings.Trim(c.rest, `"`), "sep="); ok && row.Line == 1 && stated != "" {
		c.delimiter = stated[0]
		return row, nil
	}
	for size := 0; ; c.rest = c.rest[1:] {
		cell, err := c.cell(row)
		if err != nil {
			return row, err
		}
		if size += len(cell); size > MaxRowBytes {
			return row, errTooWide(row)
		}
		if row.Cells = append(row.Cells, cell); c.rest == "" {
			return row, nil
		}
	}
}

// cell reads up to the next delimiter or the row's end.
func (c *csvReader) cell(row Row) (string, error) {
	if quoted, ok := strings.CutPrefix(strings.TrimPrefix(c.skipSpace(c.rest), "="), `"`); ok {
		c.rest = quoted
		return c.quoted(row)
	}
	return c.bare(), nil
}

func (c *csvReader) bare() string {
	end := strings.IndexByte(c.rest, c.delimiter)
	if end < 0 {
		end = len(c.rest)
	}
	cell := c.rest[:end]
	c.rest = c.rest[end:]
	return cell
}

func (c *csvReader) skipSpace(text string) string {
	return strings.TrimLeftFunc(text, func(r rune) bool { return r != rune(c.delimiter) && (r == ' ' || r == '\t' || r == '\u00a0') })
}

func (c *csvReader) quoted(row Row) (string, error) {
	var cell strings.Builder
	for first := c.lines.Number; ; {
		text, after, found := strings.Cut(c.rest, `"`)
		cell.WriteString(text)
		next := c.skipSpace(after)
		switch {
		case !found:
			line, err := c.lines.Next()
			if errors.Is(err, io.EOF) || cell.Len() > MaxRowBytes {
				return "", errUnmatched(row)
			}
			if err != nil {
				return "", err
			}
			cell.WriteByte('\n')
			c.rest = line
		case strings.HasPrefix(after, `"`):
			cell.WriteByte('"')
			c.rest = after[1:]
		case next == "" || next[0] == c.delimiter:
			c.rest = next
			return cell.String(), nil
		case c.lines.Number > first:
			// This quote most likely opens a cell of a later row, which the unmatched one would swallow.
			return "", errUnmatched(row)
		case c.closesLater(after):
			cell.WriteByte('"')
			c.rest = after
		default:
			// Only the first words were in quotes.
			c.rest = after
			return `"` + cell.String() + `"` + c.bare(), nil
		}
	}
}

// closesLater reports whether the line has another quote, and the next one does not open a cell.
func (c *csvReader) closesLater(rest string) bool {
	before, _, found := strings.Cut(rest, `"`)
	return found && !strings.HasSuffix(strings.TrimRight(before, " ="), string(c.delimiter))
}

func errUnmatched(row Row) error {
	return fmt.Errorf("%s: a quote is never closed; close it, or fetch the file again if it was cut short", row.Place())
}
