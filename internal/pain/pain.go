// Package pain writes ISO 20022 payment files, pain.001, and reads the status reports on them, pain.002.
package pain

import (
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/protocol"
)

// Version is a version of pain.001, by its ISO name.
type Version string

// The versions that banks take.
const (
	V03 Version = "pain.001.001.03"
	V09 Version = "pain.001.001.09"
)

const (
	// MaxName is the longest name that ISO allows, in characters.
	MaxName = 140
	// MaxRef is the longest reference that every route is held to keep.
	MaxRef = 16
)

// bicForm is that of version 03, the stricter.
var bicForm = regexp.MustCompile(`^[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?$`)

// IsBIC reports whether a file can carry a code as a BIC.
func IsBIC(code string) bool { return bicForm.MatchString(code) }

// CanCarry reports whether XML can hold a text exactly.
func CanCarry(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) || r >= utf8.RuneError && r <= 0xffff })
}

// File is one payment file.
type File struct {
	// ID is its MsgId, by which a bank knows a second copy.
	ID        string
	CreatedAt time.Time
	// CustomerID is the bank's name for the broker, if it asks for one.
	CustomerID string
	Blocks     []Block
}

// Block is the payments that one account makes in one way.
type Block struct {
	ID       string
	Date     protocol.Date
	Currency protocol.Currency
	// Cheque has the bank write cheques, which go to no account.
	Cheque bool
	// ServiceLevel and ChargeBearer are ISO's codes. LocalInstrument is the bank's own.
	ServiceLevel, LocalInstrument, ChargeBearer string
	Payer                                       Party
	Payments                                    []Payment
}

// Payment is one transfer.
type Payment struct {
	// Ref is its EndToEndId, and the text that the payee sees.
	Ref    string
	Amount protocol.Amount
	Payee  Party
}

// Party is the holder of an account.
type Party struct {
	Name, Number string
	// Any of these may say which bank has the account.
	BIC, ClearingCode, RoutingNumber string
	BankName                         string
	// The address is written only if it has a town and a country.
	Street, Town, Country string
}

// isoCurrency returns the code in ISO 4217, which has none for offshore renminbi.
func isoCurrency(currency protocol.Currency) string {
	if currency == protocol.CNH {
		return "CNY"
	}
	return string(currency)
}
