package sheet

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol/textfile"
)

const (
	maxStatementBytes = 700 << 10
	// maxTitleRows is how far down the header is looked for.
	maxTitleRows = 40
)

// Row is one movement on a statement.
type Row struct {
	Date      bus.Date
	Reference string
	Currency  bus.Currency
	// Amount is above zero. Credit is true for money that came into the account.
	Amount bus.Amount
	Credit bool
}

// Hints say what a file may not say by itself.
type Hints struct {
	Currency  bus.Currency
	DateOrder bus.DateOrder
	Encoding  bus.Encoding
}

var (
	errNoHeader = errors.New("no header row with a date, a reference and an amount (or debit) column was found; see docs/reconciliation.md for the names")
	// textFormula is how exports keep a number's leading zeros, ="007", which is not CSV.
	textFormula = regexp.MustCompile(`(?m)(^|[,;\t|])=("[^"\n]*")`)
	legacy      = map[bus.Encoding]encoding.Encoding{bus.GB18030: simplifiedchinese.GB18030, bus.Big5: traditionalchinese.Big5}
)

// ReadStatement reads a CSV statement. An error names the line, or the hint that would settle a doubt.
func ReadStatement(data []byte, hints Hints) ([]Row, error) {
	if len(data) > maxStatementBytes {
		return nil, fmt.Errorf("the file is %d bytes, and may be at most %d; split it by days", len(data), maxStatementBytes)
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("the file is empty")
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, errors.New("this is a workbook; save its sheet as CSV")
	}
	if text, err := textfile.Decode(data); err == nil && (hints.Encoding == "" || bytes.HasPrefix(data, []byte("\xef\xbb\xbf")) || !utf8.Valid(data)) {
		return read(text, hints)
	}
	return readLegacy(data, hints)
}

// readLegacy reads a file in an encoding that does not mark itself. A guess is
// harmless when every reading agrees and no reference depends on it.
func readLegacy(data []byte, hints Hints) ([]Row, error) {
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("the file holds zero bytes, so it is not text; save it again as CSV")
	}
	var texts []string
	for _, name := range bus.Encoding("").Values() {
		text, err := legacy[name].NewDecoder().Bytes(data)
		if cmp.Or(hints.Encoding, name) == name && err == nil && !bytes.ContainsRune(text, utf8.RuneError) {
			texts = append(texts, string(text))
		}
	}
	if texts == nil && hints.Encoding != "" {
		return nil, fmt.Errorf("the file is not in %s", hints.Encoding)
	} else if texts == nil { // A Western code page or a stray byte, most likely in a column that does not count.
		texts = []string{strings.ToValidUTF8(strings.TrimPrefix(string(data), "\ufeff"), string(utf8.RuneError))}
	}
	var readings [][]Row
	problem := errNoHeader
	for _, text := range texts {
		if rows, err := read(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), hints); err == nil {
			readings = append(readings, rows)
		} else if !errors.Is(err, errNoHeader) {
			problem = err
		}
	}
	if len(readings) == 0 {
		return nil, problem
	}
	beyondASCII := func(row Row) bool { return utf8.RuneCountInString(row.Reference) < len(row.Reference) }
	if hints.Encoding == "" && slices.ContainsFunc(readings[0], beyondASCII) || !slices.Equal(readings[0], readings[len(readings)-1]) {
		return nil, errors.New("the file does not mark its encoding, and a reference depends on it; save it as UTF-8 or, for GB18030 or Big5, say which with encoding")
	}
	return readings[0], nil
}

func read(text string, hints Hints) ([]Row, error) {
	text = textFormula.ReplaceAllString(text, "$1$2")
	for _, delimiter := range ",;\t|" {
		in := csv.NewReader(strings.NewReader(text))
		in.Comma, in.FieldsPerRecord, in.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
		for range maxTitleRows {
			cells, err := in.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			if header, err := findColumns(cells); err != nil {
				return nil, err
			} else if header != nil {
				return readRows(in, header, hints)
			}
		}
	}
	return nil, errNoHeader
}

func readRows(in *csv.Reader, header *columns, hints Hints) ([]Row, error) {
	if header.at[currencyColumn] < 0 && cmp.Or(header.currency, hints.Currency) == "" {
		return nil, errors.New("the file has no currency column; say which it is in with currency")
	}
	var drafts []draft
	for {
		cells, err := in.Read()
		if errors.Is(err, io.EOF) {
			return finish(drafts, header, hints)
		} else if err != nil {
			return nil, fmt.Errorf("%w; the file may be cut short, or a quote unmatched", err)
		}
		line, _ := in.FieldPos(0)
		d, skip, err := header.read(cells, hints)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		if d.line = line; !skip {
			drafts = append(drafts, d)
		}
	}
}

// draft is a row whose date and direction depend on the rest of the file.
type draft struct {
	Row
	line int
	date dateCell
	// directed is true if the row itself says which way the money went.
	directed bool
}

func finish(drafts []draft, header *columns, hints Hints) ([]Row, error) {
	if len(drafts) == 0 {
		return nil, errors.New("the file has a header and no movements")
	}
	order := hints.DateOrder
	signed := false
	for _, d := range drafts {
		order = cmp.Or(order, d.date.onlyOrder())
		signed = signed || d.directed && !d.Credit
	}
	rows := make([]Row, len(drafts))
	for i, d := range drafts {
		var err error
		if d.Date, err = d.date.resolve(order); err != nil {
			return nil, fmt.Errorf("line %d: %w", d.line, err)
		}
		// Where payments carry a sign, a bare amount is a credit. A file with no signs at all lists payments.
		if !d.directed {
			d.Credit = signed && header.at[amountColumn] >= 0
		}
		rows[i] = d.Row
	}
	return rows, nil
}
