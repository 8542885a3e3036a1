package statement

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/internal/xmlscan"
	"github.com/bankgate/bankgate/protocol"
)

// ErrNotCamt is returned for XML that is neither a camt.053 nor a camt.054.
var ErrNotCamt = errors.New("the XML is neither a camt.053 statement nor a camt.054 notification")

// messages are the elements that hold a message, and what each is.
var messages = map[string]Format{"BkToCstmrStmt": Camt053, "BkToCstmrDbtCdtNtfctn": Camt054}

// strangers are the elements by which a file that is often mistaken for a statement shows itself.
var strangers = map[string]string{
	"BkToCstmrAcctRpt": "it is a camt.052, which is not a whole day; use the day's camt.053",
	"CstmrPmtStsRpt":   "it is a pain.002 status report",
	"CstmrCdtTrfInitn": "it is a pain.001 payment file",
	"Workbook":         "it is a workbook in Excel's old XML; save it as .xlsx",
	"html":             "it is a web page; open it in a spreadsheet and save it as .xlsx",
	"table":            "it is a web page; open it in a spreadsheet and save it as .xlsx",
}

type camtReader struct {
	*reading
	scanner *xmlscan.Scanner
	// message holds what a message says for all of its statements.
	message   Statement
	statement *camtStatement
	entry     *camtEntry
	// The lengths of the paths of the open message, statement and entry. Zero is none.
	messageAt, statementAt, entryAt int
}

type camtStatement struct {
	*Statement
	balance camtBalance
	// previous is a PRCD balance, which stands in for an opening one.
	previous *Balance
	created  protocol.Date
	// stated is the statement's own count of its entries, and entries ours.
	stated  string
	entries int
}

type camtBalance struct {
	code, amount, currency, side, date string
}

// ReadCamt reads a camt.053 or a camt.054 of any version, with or without a namespace or an envelope. See [File.Read].
func ReadCamt(from io.Reader, each func(Line) error) (Summary, error) {
	limited := &io.LimitedReader{R: from, N: MaxBytes + 1}
	scanner, err := xmlscan.New(limited)
	c := &camtReader{reading: newReading("", each), scanner: scanner}
	for err == nil {
		var element *xmlscan.Element
		if element, err = scanner.Next(); err == nil {
			err = c.take(element)
		} else if errors.Is(err, io.EOF) && limited.N > 0 {
			return c.finishCamt()
		}
	}
	if limited.N == 0 {
		err = errTooLarge
	}
	return c.Summary, err
}

func (c *camtReader) finishCamt() (Summary, error) {
	switch {
	case c.Format == "":
		return c.Summary, ErrNotCamt
	case len(c.Statements) == 0:
		return c.Summary, fmt.Errorf("the %s holds no statement; fetch it again", c.Format)
	}
	return c.finish(), nil
}

func (c *camtReader) take(e *xmlscan.Element) error {
	switch {
	case c.entryAt > 0 && len(e.Path) > c.entryAt:
		return c.entry.take(e, e.Path[c.entryAt+1:])
	case c.entryAt > 0:
		c.entryAt = 0
		return c.endEntry()
	case c.statementAt > 0 && len(e.Path) > c.statementAt:
		c.takeOfStatement(e)
	case c.statementAt > 0:
		c.statementAt = 0
		return c.endStatement()
	case c.messageAt > 0 && len(e.Path) > c.messageAt:
		return c.takeOfMessage(e)
	case c.messageAt > 0:
		c.messageAt = 0
	case messages[e.Name] != "":
		c.message, c.messageAt = Statement{Format: messages[e.Name], Page: 1, LastPage: true}, len(e.Path)
		if c.Format = cmp.Or(c.Format, c.message.Format); c.Format != c.message.Format {
			return errors.New("the file holds both a camt.053 and a camt.054, which repeat each other's entries; give each by itself")
		}
	case strangers[e.Name] != "":
		return fmt.Errorf("%w: %s", ErrNotCamt, strangers[e.Name])
	}
	return nil
}

// short returns an element's text, cut to what an id or a code can be.
func short(e *xmlscan.Element) string {
	text := bytes.TrimSpace(e.Text)
	return string(text[:min(len(text), 140)])
}

func (c *camtReader) takeOfMessage(e *xmlscan.Element) error {
	switch {
	case e.Name == "Stmt" || e.Name == "Ntfctn":
		fresh := c.message
		c.statement, c.statementAt = &camtStatement{Statement: &fresh}, len(e.Path)
	case e.Name == "Ntry":
		return fmt.Errorf("line %d: an entry stands outside any statement; fetch the file again", c.scanner.Line())
	case e.Closed:
		c.message.paginate(e)
	}
	return nil
}

func (s *Statement) paginate(e *xmlscan.Element) {
	switch e.Name {
	case "PgNb":
		page, _ := strconv.Atoi(short(e))
		s.Page = max(page, 1)
	case "LastPgInd":
		s.LastPage = isTrue(short(e))
	}
}

func isTrue(text string) bool {
	return text == "1" || strings.EqualFold(text, "true") || strings.EqualFold(text, "yes")
}

func (c *camtReader) takeOfStatement(e *xmlscan.Element) {
	s := c.statement
	if e.Name == "Ntry" {
		c.entry, c.entryAt = &camtEntry{}, len(e.Path)
		c.entry.Statement, c.entry.Place = s.Statement, "line "+strconv.Itoa(c.scanner.Line())
	}
	if !e.Closed {
		return
	}
	s.paginate(e)
	switch text := short(e); string(e.Path[c.statementAt+1:]) {
	case "Id":
		s.ID = text
	case "CreDtTm":
		s.created, _ = isoDate(text)
	case "Acct/Id/IBAN", "Acct/Id/Othr/Id":
		s.Account = text
	case "Acct/Ccy":
		s.Currency = codeOf(text)
	case "FrToDt/FrDtTm":
		day, _ := isoDate(text)
		s.cover(day)
	case "FrToDt/ToDtTm":
		s.cover(max(lastDayBefore(text), s.From))
	case "TxsSummry/TtlNtries/NbOfNtries":
		s.stated = text
	case "Bal/Tp/CdOrPrtry/Cd", "Bal/Tp/Cd":
		s.balance.code = text
	case "Bal/Amt":
		s.balance.amount, s.balance.currency = text, e.Attr("Ccy")
	case "Bal/CdtDbtInd":
		s.balance.side = text
	case "Bal/Dt/Dt", "Bal/Dt/DtTm":
		s.balance.date = text
	case "Bal":
		if err := s.endBalance(); err != nil {
			c.problemf(Unread, "line %d: the balance cannot be read: %v; ask the bank", c.scanner.Line(), err)
		}
	}
}

func (s *camtStatement) endBalance() error {
	b := s.balance
	s.balance = camtBalance{}
	var into **Balance
	switch {
	// A page in the middle opens and closes with an interim balance.
	case b.code == "OPBD", b.code == "ITBD" && s.Page > 1 && s.Opening == nil:
		into = &s.Opening
	case b.code == "CLBD", b.code == "ITBD" && !s.LastPage:
		into = &s.Closing
	case b.code == "PRCD":
		into = &s.previous
	default:
		return nil
	}
	amount, err := protocol.ParseAmount(b.amount)
	if err != nil {
		return err
	}
	if b.side == "DBIT" {
		amount = -amount
	}
	*into = &Balance{Date: lastDayBefore(b.date), Currency: cmp.Or(codeOf(b.currency), s.Currency), Amount: amount}
	s.Opening = cmp.Or(s.Opening, s.previous)
	s.Currency = cmp.Or(s.Currency, (*into).Currency)
	return nil
}

func (c *camtReader) endEntry() error {
	s := c.statement
	s.entries++
	line, err := c.entry.line(cmp.Or(s.To, s.created))
	if err != nil {
		c.problemf(Unread, "%s: %v; ask the bank", c.entry.Place, err)
		return nil
	}
	if len(c.entry.details) > 1 && len(line.Details) == 0 {
		c.notef("%s: the entry's %d details do not state amounts that add up to it, so it is one line", line.Place, len(c.entry.details))
	}
	s.Currency = cmp.Or(s.Currency, line.Currency)
	return c.emit(line)
}

func (c *camtReader) endStatement() error {
	s := c.statement
	if s.Closing != nil && s.From == "" {
		s.cover(s.Closing.Date)
	}
	if s.From == "" {
		s.cover(s.created)
	}
	// With both balances the sum is checked, which says more, and some banks count only certain entries.
	stated, err := strconv.Atoi(s.stated)
	if err == nil && stated > s.entries && s.Page == 1 && s.LastPage && (s.Opening == nil || s.Closing == nil) {
		c.problemf(Unbalanced, "%s counts %d entries and has %d; fetch it again or ask the bank", s.name(), stated, s.entries)
	}
	return c.end(s.Statement)
}
