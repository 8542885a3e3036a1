// Package table streams the rows of a CSV file or an xlsx workbook, however it was saved. It gives no cell a meaning.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/bankgate/bankgate/internal/charset"
	"github.com/bankgate/bankgate/protocol"
)

// The limits of any table.
const (
	MaxBytes   = 256 << 20
	MaxRows    = 2_000_000
	MaxColumns = 256
	// MaxRowBytes bounds the text of one row.
	MaxRowBytes = charset.MaxLineBytes
)

// Format is a kind of file.
type Format string

// The formats.
const (
	CSV  Format = "csv"
	XLSX Format = "xlsx"
)

// Row is a row that is not blank.
type Row struct {
	// Sheet names the sheet, in a workbook that has several.
	Sheet string
	// Line is where the row starts, as an editor or a spreadsheet numbers it.
	Line int
	// Cells have no space round them, nor the ="…" or ' that keeps a number text.
	// A workbook's dates read 2026-12-31 or 2026-12-31 09:30:00, and its numbers 1234.5.
	Cells []string
}

// Cell returns a cell, which is empty if the row has no such column.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Place says where the row is, for a message.
func (r Row) Place() string {
	if r.Sheet != "" {
		return fmt.Sprintf("sheet %.40q, line %d", r.Sheet, r.Line)
	}
	return fmt.Sprintf("line %d", r.Line)
}

// File is a table that can be read any number of times.
type File struct {
	Format Format
	// Guessed is true if the file does not mark its encoding and none was stated, so that only its ASCII is certain.
	Guessed bool
	scan    func(each func(Row) error) error
}

// Open tells a file's format, encoding and delimiter from its content. The encoding may be empty.
func Open(source charset.Source, encoding charset.Name) (*File, error) {
	if source.Size() > MaxBytes {
		return nil, fmt.Errorf("the file is %d bytes, and may be at most %d MiB; split it", source.Size(), MaxBytes>>20)
	}
	head, err := charset.Head(source)
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return openWorkbook(source)
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is an old .xls workbook, or one with a password; save it as .xlsx without one")
	case bytes.HasPrefix(head, []byte("%PDF-")):
		return nil, errors.New("this is a PDF; export the same data as CSV or .xlsx")
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return nil, errors.New("the file is compressed with gzip; unpack it first")
	}
	return openCSV(source, encoding)
}

var errStopped = errors.New("the reader has stopped")

// Rows yields every row that is not blank, sheet after sheet. An error ends it, and names the line.
func (f *File) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		count := 0
		err := f.scan(func(row Row) error {
			if count++; count > MaxRows {
				return fmt.Errorf("the file has more than %d rows; split it", MaxRows)
			}
			filled := 0
			for i, cell := range row.Cells {
				if row.Cells[i] = unwrap(cell); row.Cells[i] != "" {
					filled = i + 1
				}
			}
			if filled > MaxColumns {
				return errTooWide(row)
			}
			row.Cells = row.Cells[:min(len(row.Cells), MaxColumns)]
			if filled > 0 && !yield(row, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(Row{}, err)
		}
	}
}

func errTooWide(row Row) error {
	return fmt.Errorf("%s has more than %d columns or %d KiB; remove what is not needed", row.Place(), MaxColumns, MaxRowBytes>>10)
}

func unwrap(cell string) string {
	cell = protocol.Trim(cell)
	if quoted, ok := strings.CutPrefix(cell, `="`); ok {
		return protocol.Trim(strings.TrimSuffix(quoted, `"`))
	}
	return protocol.Trim(strings.TrimPrefix(cell, "'"))
}
