package withdrawals

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/sheet"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/pain"
)

// ISOMediaType is that of a payment file in ISO 20022.
const ISOMediaType = "application/xml"

var formats = map[bus.FileFormat]struct {
	extension, mediaType string
	iso                  bool
}{
	bus.FormatCSV:      {"csv", sheet.MediaType, false},
	bus.FormatWorkbook: {"xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", false},
	bus.FormatPain09:   {"xml", ISOMediaType, true},
	bus.FormatPain03:   {"xml", ISOMediaType, true},
}

// These keep a payment file, in Base64, within one NATS message.
const (
	maxPayments  = 500
	maxFileBytes = 700 << 10
	// rowBytes is more than the markup of any row takes.
	rowBytes = 1000
	// escapeBytes is the most that a character takes once escaped.
	escapeBytes = 5
)

// Room is how full a payment file is. The zero Room is an empty file's.
type Room struct{ payments, bytes int }

// Take makes room for a payment, or reports that the file is full.
func (r *Room) Take(t *store.Transfer) bool {
	text := t.Party.Name + t.Party.Number + t.Party.Bank.BankName + t.Party.Bank.Street + t.Party.Bank.Town
	size := rowBytes + len(text)
	for _, c := range text {
		if strings.ContainsRune(`&<>'"`, c) {
			size += escapeBytes
		}
	}
	if r.payments == maxPayments || r.bytes+size > maxFileBytes {
		return false
	}
	r.payments, r.bytes = r.payments+1, r.bytes+size
	return true
}

// CheckFit says why a file, of ISO 20022 or of our own design, cannot carry a withdrawal in a row that a bank could route.
func CheckFit(v work.View, t *store.Transfer, iso bool) error {
	if _, pays := v.Config.Withdrawals.Methods[string(t.Method)].Accounts[t.Currency]; iso && !pays {
		return bus.ErrPrerequisite.At("format", "the config has no paying account at withdrawals.methods.%s.accounts.%s", t.Method, t.Currency)
	}
	if missing := gate.Lacks(v.Config, t.Method, t.Party, iso); len(missing) > 0 {
		return bus.ErrPrerequisite.At("id", "%s cannot go in this file: %s", t.ID, missing.Explain(t.Method))
	}
	return nil
}

func writePayments(v work.View, passes []*gate.Pass, format bus.FileFormat, id bus.ID) ([]byte, error) {
	if formats[format].iso {
		messageID := strings.ToUpper(strings.Replace(string(id), "_", "", 1))
		return WriteISO(v, passes, pain.Version(format), pain.File{ID: messageID})
	}
	columns := []string{"reference", "withdrawal", "currency", "amount", "payee", "account", "clearing_code", "bank_name", "bank_swift", "routing_number"}
	rows := [][]string{append(slices.Clip(columns), "street", "town", "country")}
	for _, pass := range passes {
		t := pass.Transfer()
		bank := t.Party.Bank
		rows = append(rows, []string{
			string(t.Order.Ref), string(t.ID), string(t.Currency), t.Payable().String(), t.Party.Name, t.Party.Number,
			bank.ClearingCode, bank.BankName, bank.BankSWIFT, bank.RoutingNumber, bank.Street, bank.Town, bank.Country,
		})
	}
	if format == bus.FormatWorkbook {
		return writeWorkbook(rows, slices.Index(columns, "amount"))
	}
	var content bytes.Buffer
	out := sheet.NewWriter(&content)
	for _, row := range rows {
		out.Row(row[:len(columns)]...) // Programs read the released columns, so the address is left to the workbook.
	}
	err := out.Close()
	return content.Bytes(), err
}

// writeWorkbook writes every cell but the amounts as text, so that no spreadsheet drops a zero, rounds a number or runs a name.
func writeWorkbook(rows [][]string, amountColumn int) ([]byte, error) {
	const textFormat, moneyFormat, width = 49, 4, 22
	book := excelize.NewFile()
	defer book.Close()
	name := book.GetSheetName(0)
	text, textErr := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	money, moneyErr := book.NewStyle(&excelize.Style{NumFmt: moneyFormat})
	last, lastErr := excelize.ColumnNumberToName(len(rows[0]))
	err := errors.Join(textErr, moneyErr, lastErr, book.SetColStyle(name, "A:"+last, text), book.SetColWidth(name, "A", last, width))
	for y, row := range rows {
		for x, value := range row {
			cell, cellErr := excelize.CoordinatesToCellName(x+1, y+1)
			if y > 0 && x == amountColumn {
				// The digits are stored as they are written, so no float is involved.
				err = errors.Join(err, cellErr, book.SetCellDefault(name, cell, value), book.SetCellStyle(name, cell, cell, money))
			} else {
				err = errors.Join(err, cellErr, book.SetCellStr(name, cell, value))
			}
		}
	}
	content, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		return nil, err
	}
	return content.Bytes(), nil
}

// WriteISO fills a file with payments that have passed [CheckFit], in a block for each method and currency.
func WriteISO(v work.View, passes []*gate.Pass, version pain.Version, file pain.File) ([]byte, error) {
	file.CreatedAt = v.Now
	for _, pass := range passes {
		t := pass.Transfer()
		id := BlockID(file.ID, t)
		at := slices.IndexFunc(file.Blocks, func(block pain.Block) bool { return block.ID == id })
		if at < 0 {
			at, file.Blocks = len(file.Blocks), append(file.Blocks, newBlock(v, id, t))
		}
		file.Blocks[at].Payments = append(file.Blocks[at].Payments, pass.Payment())
	}
	return file.Write(version)
}

// BlockID names the block of a file that a withdrawal is in.
func BlockID(messageID string, t *store.Transfer) string {
	return strings.ToUpper(messageID + "-" + strings.ReplaceAll(string(t.Method), "_", "") + "-" + string(t.Currency))
}

func newBlock(v work.View, id string, t *store.Transfer) pain.Block {
	method := v.Config.Withdrawals.Methods[string(t.Method)]
	payer := method.Accounts[t.Currency]
	return pain.Block{
		ID: id, Date: v.Today(), Currency: t.Currency, Cheque: t.Method == bus.MethodCheck,
		ServiceLevel: method.ServiceLevel, LocalInstrument: method.LocalInstrument, ChargeBearer: method.ChargeBearer,
		Payer: pain.Party{
			Name: payer.Name, Number: payer.Number, BIC: payer.BIC, ClearingCode: payer.ClearingCode, Town: payer.Town, Country: payer.Country,
		},
	}
}
