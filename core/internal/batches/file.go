package batches

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/request"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/table"
	"github.com/bankgate/bankgate/protocol"
)

const (
	maxFileBytes = 700 << 10
	// maxTitleRows is how far down the header is looked for.
	maxTitleRows = 20
	// requestPrefix keeps a row's reference apart from the request ids that operators choose.
	requestPrefix = "file/"
	maxReference  = 100
)

// column is one of a file of withdrawals, by its header in small letters with no marks.
type column string

const (
	referenceColumn column = "reference"
	uidColumn       column = "uid"
	cardColumn      column = "cardid"
	accountColumn   column = "account"
	currencyColumn  column = "currency"
	amountColumn    column = "amount"
	methodColumn    column = "method"
	reasonColumn    column = "reason"
	// noteColumn is for the file's author, and is not read.
	noteColumn column = "note"
)

var (
	columns     = []column{referenceColumn, uidColumn, cardColumn, accountColumn, currencyColumn, amountColumn, methodColumn, reasonColumn, noteColumn}
	headerMarks = regexp.MustCompile(`[\s_.-]+`)
	// rounded is what a spreadsheet makes of a long run of digits.
	rounded = regexp.MustCompile(`^[0-9]([.,][0-9]+)?[eE]\+[0-9]+$`)
)

// Row is a withdrawal that a file asks for.
type Row struct {
	bus.CreateWithdrawal
	Line int
	// Refusal says why the row names no card.
	Refusal *bus.Error
}

// ReadRows reads a file of withdrawals. A row that cannot be read refuses the whole file.
func ReadRows(v work.View, content []byte) ([]Row, error) {
	rows, err := readRows(v, content)
	if err != nil {
		return nil, bus.ErrInvalidRequest.At("content", "%v", err)
	}
	return rows, nil
}

func readRows(v work.View, content []byte) (rows []Row, err error) {
	if len(content) > maxFileBytes {
		return nil, fmt.Errorf("the file is %d bytes, and may be at most %d", len(content), maxFileBytes)
	}
	file, err := table.Open(bytes.NewReader(content), "")
	if err != nil {
		return nil, err
	}
	var header []column
	lines := map[string]int{}
	for cells, err := range file.Rows() {
		if err != nil {
			return nil, err
		}
		if header == nil {
			if header, err = readHeader(cells); err != nil || header == nil && cells.Line > maxTitleRows {
				return nil, cmp.Or(err, errNoHeader)
			}
			continue
		}
		row, err := readRow(v, header, cells)
		switch first := lines[row.RequestID]; {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", cells.Place(), err)
		case first != 0:
			return nil, fmt.Errorf("%s: its reference is also that of line %d", cells.Place(), first)
		case len(rows) == bus.MaxBatch:
			return nil, fmt.Errorf("the file has more than %d rows; split it", bus.MaxBatch)
		}
		rows, lines[row.RequestID] = append(rows, row), row.Line
	}
	if len(rows) == 0 {
		return nil, errNoHeader
	}
	return rows, nil
}

var errNoHeader = errors.New("the file needs a header with reference, uid, currency, amount and card_id or account, and a row below it")

// readHeader returns nil for a title row.
func readHeader(row table.Row) (header []column, err error) {
	for _, cell := range row.Cells {
		header = append(header, column(headerMarks.ReplaceAllString(strings.ToLower(protocol.Clean(cell)), "")))
	}
	if !slices.Contains(header, uidColumn) && !slices.Contains(header, amountColumn) {
		return nil, nil
	}
	for i, name := range header {
		if name != "" && (!slices.Contains(columns, name) || slices.Index(header, name) < i) {
			return nil, fmt.Errorf("%s: the column %.30q is there twice, or is none of "+
				"reference, uid, card_id, account, currency, amount, method, reason and note",
				row.Place(), row.Cells[i])
		}
	}
	for _, needed := range []column{referenceColumn, uidColumn, currencyColumn, amountColumn} {
		if !slices.Contains(header, needed) {
			return nil, fmt.Errorf("%s: the header has no column %s", row.Place(), needed)
		}
	}
	return header, nil
}

func readRow(v work.View, header []column, cells table.Row) (row Row, err error) {
	for i, text := range cells.Cells {
		if text != "" && (i >= len(header) || header[i] == "") {
			return row, fmt.Errorf("cell %d has no header; a comma inside a value needs quotes", i+1)
		} else if rounded.MatchString(text) && header[i] != noteColumn {
			return row, fmt.Errorf("a spreadsheet has rounded its %s; format that column as text", header[i])
		}
	}
	cell := func(name column) string {
		if at := slices.Index(header, name); at >= 0 {
			return protocol.Clean(cells.Cell(at))
		}
		return ""
	}
	reference, err := readReference(cell(referenceColumn))
	if err != nil {
		return row, err
	}
	row.Line, row.RequestID, row.Reason = cells.Line, requestPrefix+reference, cell(reasonColumn)
	row.UID, row.CardID, row.Method = bus.UID(cell(uidColumn)), bus.ID(cell(cardColumn)), bus.Method(cell(methodColumn))
	if row.Currency, err = protocol.ParseCurrency(cell(currencyColumn)); err != nil {
		return row, fmt.Errorf("currency: %w", err)
	}
	if row.Amount, err = protocol.ParseAmount(cell(amountColumn)); err != nil {
		return row, fmt.Errorf("amount: %w", err)
	}
	if number := protocol.Compact(cell(accountColumn)); number != "" {
		card := v.CardByNumber(row.UID, number)
		if card == nil || row.CardID != "" && !strings.EqualFold(string(row.CardID), string(card.ID)) {
			row.Refusal = bus.ErrNotFound.At("account", "client %q has no such card; a spreadsheet may have dropped its leading zeros", row.UID)
			return row, nil
		}
		row.CardID = card.ID
	}
	return row, request.Check(&row.CreateWithdrawal)
}

// readReference spells a reference so that it is the same once a spreadsheet has saved the file again.
func readReference(typed string) (string, error) {
	const exactDigits = 15
	number := strings.TrimLeft(typed, "0")
	switch {
	case typed == "" || len(typed) > maxReference:
		return "", fmt.Errorf("it needs a reference of at most %d bytes, which keeps it from being paid twice", maxReference)
	case protocol.IsDigits(number) && len(number) <= exactDigits:
		return number, nil
	case !strings.ContainsFunc(typed, unicode.IsLetter):
		return "", fmt.Errorf("a spreadsheet may rewrite the reference %.30q, and it would then be paid again; give it a letter", typed)
	}
	return strings.ToUpper(typed), nil
}

// Preview says what a file's rows would make, each judged as if it were the only one.
func Preview(v work.View, file *bus.WithdrawalsFile) (reply bus.BatchResult, err error) {
	rows, err := ReadRows(v, file.Content)
	for _, row := range rows {
		result := bus.ItemResult{Line: row.Line, UID: row.UID, Currency: row.Currency, Amount: row.Amount, Error: row.Refusal}
		var t *store.Transfer
		switch first := v.Request(store.DigestOf(bus.OpsWithdrawalsCreate.Name(), row.RequestID)); {
		case row.Refusal != nil:
		case first != nil:
			result.Earlier, result.ID, result.Error = true, bus.ID(first.Result), first.Refusal
			if t = v.Transfer(result.ID); t != nil && (t.CardID != row.CardID || t.Currency != row.Currency || t.Amount != row.Amount) {
				result.Error = bus.ErrConflict.At("reference", "this reference has made %s, of other terms", t.ID)
			}
		default:
			var refusal error
			t, refusal = withdrawals.DraftForClient(v, &row.CreateWithdrawal)
			result.Error = work.Told(refusal)
		}
		Tell(&reply, result, t)
	}
	return reply, err
}
