// Package sheet writes CSV that spreadsheets open safely.
package sheet

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
)

// MediaType is that of what a [Writer] writes.
const MediaType = "text/csv; charset=utf-8"

var plainNumber = regexp.MustCompile(`^-?[0-9]+(\.[0-9]+)?$`)

// Writer writes CSV with a byte-order mark, without which Excel misreads Chinese.
type Writer struct {
	out *csv.Writer
	err error
}

// NewWriter starts a file.
func NewWriter(w io.Writer) *Writer {
	_, err := io.WriteString(w, "\ufeff")
	out := csv.NewWriter(w)
	out.UseCRLF = true
	return &Writer{out, err}
}

// Row writes one row. A cell that a spreadsheet would run as a formula gets a leading apostrophe.
func (w *Writer) Row(cells ...string) {
	safe := make([]string, len(cells))
	for i, cell := range cells {
		if safe[i] = cell; strings.IndexAny(strings.TrimLeft(cell, " "), "=+-@\t\r＝＋－＠") == 0 && !plainNumber.MatchString(cell) {
			safe[i] = "'" + cell
		}
	}
	if w.err == nil {
		w.err = w.out.Write(safe)
	}
}

// Close flushes the file, and returns the first error.
func (w *Writer) Close() error {
	if w.out.Flush(); w.err != nil {
		return w.err
	}
	return w.out.Error()
}
