package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

type column int

const (
	dateColumn column = iota
	referenceColumn
	amountColumn
	debitColumn
	creditColumn
	currencyColumn
	directionColumn
	columnCount
)

// names are what each column is called, the preferred first, in lower case with no spaces or marks.
var names = [columnCount]string{
	dateColumn:      "date transactiondate postingdate postdate paymentdate valuedate 日期 交易日期 入賬日期 入帳日期 入账日期 記賬日期 记账日期",
	referenceColumn: "bankreference bankref reference ref referenceno referencenumber refno transactionreference 銀行參考編號 參考編號 参考编号 參考號 参考号 交易編號 交易编号 流水號 流水号",
	amountColumn:    "amount transactionamount paymentamount 金額 金额 交易金額 交易金额",
	debitColumn:     "debit debitamount withdrawal withdrawals paidout 支出 支出金額 支出金额 借方 借方金額 借方金额",
	creditColumn:    "credit creditamount deposit deposits paidin 存入 收入 存入金額 收入金额 貸方 贷方 貸方金額 贷方金额",
	currencyColumn:  "currency ccy 貨幣 货币 幣種 币种 幣別 币别",
	directionColumn: "direction drcr dc debitcredit 借貸 借贷 收支",
}

// credits says which way each word of a direction column, or after an amount, means.
var credits = map[string]bool{
	"D": false, "DR": false, "DEBIT": false, "WITHDRAWAL": false, "OUT": false, "借": false, "支出": false,
	"C": true, "CR": true, "CREDIT": true, "DEPOSIT": true, "IN": true, "貸": true, "贷": true, "收入": true, "存入": true,
}

var (
	symbols        = map[string]bus.Currency{"HK$": bus.HKD, "US$": bus.USD, "$": "", "¥": bus.CNH, "￥": bus.CNH}
	headerMarks    = regexp.MustCompile(`[\s_./#:-]+`)
	headerCurrency = regexp.MustCompile(`^(.*)\((.*)\)$`)
	amountForm     = regexp.MustCompile(`^([-−(+]?) ?(HK\$|US\$|[$¥￥]|[A-Z]{3})? ?([-−]?)([0-9][0-9,.' ]*?) ?([A-Z]{3})?([-)]?) ?(DR|CR)?$`)
	threePlaces    = regexp.MustCompile(`^[1-9][0-9]{0,2}\.[0-9]{3}$`)
	spacedGroups   = regexp.MustCompile(`^[0-9]{1,3}([' ][0-9]{3})+(\.[0-9]*)?$`)
	scientific     = regexp.MustCompile(`^-?[0-9][.,][0-9]+E\+[0-9]+$`)
)

// columns is a header row, understood.
type columns struct {
	cells []string
	// at is each column's place, or -1.
	at [columnCount]int
	// currency is one that the header names, as in "Amount (HKD)".
	currency bus.Currency
}

// findColumns returns nil if the cells are not a header.
func findColumns(cells []string) (*columns, error) {
	c := &columns{cells: cells}
	keys := make([]string, len(cells))
	for i, cell := range cells {
		keys[i] = headerMarks.ReplaceAllString(strings.ToLower(protocol.Clean(cell)), "")
		if parts := headerCurrency.FindStringSubmatch(keys[i]); parts != nil {
			if currency, err := protocol.ParseCurrency(parts[2]); err == nil {
				keys[i], c.currency = parts[1], currency
			}
		}
	}
	twice := ""
	for column, known := range names {
		c.at[column] = -1
		for name := range strings.FieldsSeq(known) {
			if i := slices.Index(keys, name); i >= 0 {
				if c.at[column] = i; slices.Contains(keys[i+1:], name) {
					twice = cells[i]
				}
				break
			}
		}
	}
	switch {
	case c.at[dateColumn] < 0 || c.at[referenceColumn] < 0 || c.at[amountColumn] < 0 && c.at[debitColumn] < 0:
		return nil, nil //nolint:nilnil // A title row is neither a header nor an error.
	case twice != "":
		return nil, fmt.Errorf("two columns are called %q; remove the one that does not count", twice)
	}
	return c, nil
}

// cell returns a column's text, without what spreadsheets wrap round a value to keep it text.
func (c *columns) cell(cells []string, of column) string {
	if i := c.at[of]; i >= 0 && i < len(cells) {
		text := strings.NewReplacer("\u00a0", " ", "\u202f", " ").Replace(protocol.Clean(cells[i]))
		if quoted, ok := strings.CutPrefix(text, `="`); ok {
			return strings.TrimSuffix(quoted, `"`)
		}
		return strings.TrimPrefix(text, "'")
	}
	return ""
}

// read reads one row. It skips blank rows, repeated headers, balances and totals.
func (c *columns) read(cells []string, hints Hints) (d draft, skip bool, err error) {
	date := c.cell(cells, dateColumn)
	d.Reference = protocol.Compact(c.cell(cells, referenceColumn))
	if slices.Equal(cells, c.cells) || !strings.ContainsAny(date+d.Reference, "0123456789") {
		return d, true, nil
	}
	if extra := cells[min(len(c.cells), len(cells)):]; strings.TrimSpace(strings.Join(extra, "")) != "" {
		return d, false, fmt.Errorf("it has %d cells and the header %d; a comma inside a value needs quotes", len(cells), len(c.cells))
	}
	if last := slices.Max(c.at[:]); len(cells) <= last && len(cells) > 1 && c.at[creditColumn] != last {
		return d, false, fmt.Errorf("it has %d cells and the header %d; the file may be cut short", len(cells), len(c.cells))
	}
	if scientific.MatchString(d.Reference) || len(d.Reference) > 64 {
		return d, false, fmt.Errorf("the reference %.20q is too long, or a spreadsheet has rounded it; format that column as text", d.Reference)
	}
	if strings.ContainsFunc(d.Reference, unicode.IsControl) {
		return d, false, errors.New("the reference holds control characters")
	}
	if strings.ContainsAny(d.Reference, "0123456789") && c.cell(cells, amountColumn)+c.cell(cells, debitColumn)+c.cell(cells, creditColumn) == "" {
		return d, false, errors.New("it has a reference and no amount; fill that in, or remove the line")
	}
	if err := c.readAmount(cells, &d); err != nil || d.Amount == 0 {
		return d, true, err
	}
	if text := c.cell(cells, currencyColumn); text != "" {
		stated, err := protocol.ParseCurrency(text)
		if err != nil || d.Currency != "" && d.Currency != stated {
			return d, false, cmp.Or(err, errors.New("its amount and its currency column name different currencies"))
		}
		d.Currency = stated
	}
	if d.Currency = cmp.Or(d.Currency, c.currency, hints.Currency); d.Currency == "" {
		return d, false, errors.New("it has no currency")
	}
	d.date, err = readDate(date)
	return d, false, err
}

func (c *columns) readAmount(cells []string, d *draft) error {
	for _, of := range []column{debitColumn, creditColumn, amountColumn} {
		text := strings.ToUpper(c.cell(cells, of))
		if strings.Trim(text, "-–— ") == "" || of == amountColumn && c.at[debitColumn] >= 0 {
			continue
		}
		var cell draft
		if err := readMoney(text, &cell); err != nil {
			return err
		}
		if cell.Amount == 0 {
			continue
		}
		if d.Amount != 0 {
			return errors.New("it has both a debit and a credit")
		}
		if d.Amount, d.Currency, d.Credit, d.directed = cell.Amount, cell.Currency, cell.Credit, cell.directed; of != amountColumn {
			d.Credit, d.directed = of == creditColumn, true
		}
	}
	if text := strings.ToUpper(c.cell(cells, directionColumn)); text != "" {
		credit, known := credits[text]
		if !known {
			return fmt.Errorf("the direction %.20q is neither a debit nor a credit", text)
		}
		d.Credit, d.directed = credit, true
	}
	return nil
}

// readMoney reads amounts such as -1,234.50, (1,234.50), HK$1,234.50 and 1 234.50 DR.
func readMoney(text string, d *draft) (err error) {
	if scientific.MatchString(text) {
		return fmt.Errorf("a spreadsheet may have rounded the amount %.30q; format that column with two decimal places", text)
	}
	parts := amountForm.FindStringSubmatch(text)
	if parts == nil {
		return fmt.Errorf("%.30q is not an amount", text)
	}
	before, symbol, inner, digits, code, after, side := parts[1], parts[2], parts[3], parts[4], parts[5], parts[6], parts[7]
	if threePlaces.MatchString(digits) {
		return fmt.Errorf("%q is ambiguous: the point may mark thousands; save amounts with two decimal places", text)
	}
	if spacedGroups.MatchString(digits) {
		digits = strings.NewReplacer(" ", "", "'", "").Replace(digits)
	}
	if d.Amount, err = protocol.ParseAmount(digits); err != nil {
		return err
	}
	if currency, known := symbols[symbol]; known {
		d.Currency = currency
	} else if code = cmp.Or(symbol, code); code != "" {
		d.Currency, err = protocol.ParseCurrency(code)
	}
	d.Credit = credits[side] || before == "+"
	d.directed = before+inner+after+side != ""
	return err
}
