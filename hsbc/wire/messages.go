// Package wire is the codec of the HSBC link: its paths, messages, codes, PGP
// envelope and mandate report. The headers, the envelope, the three set-up
// calls and the codes are known; what is marked as ours was designed to match.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
package wire

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Path is where a call is posted, below the bank's address.
type Path string

const prefix = "/v1/direct-debits/"

// The known calls.
const (
	SetUp      Path = prefix + "authorisations"
	ConfirmOTP Path = prefix + "authorisations/otp-confirmation"
	ResendOTP  Path = prefix + "authorisations/otp-regeneration"
)

// The calls that are ours. Each carries a MessageIdentification, which its reply repeats.
const (
	MandateEnquiry Path = prefix + "authorisations/enquiry"
	CancelMandate  Path = prefix + "authorisations/cancellation"
	Debit          Path = prefix + "instructions"
	DebitEnquiry   Path = prefix + "instructions/enquiry"
	Statement      Path = prefix + "statements"
	Status         Path = prefix + "status"
)

// Identified reports whether the call carries a MessageIdentification.
func (p Path) Identified() bool { return p != SetUp && p != ConfirmOTP && p != ResendOTP }

// The headers of every request.
const (
	HeaderClientID     = "x-hsbc-client-id"
	HeaderClientSecret = "x-hsbc-client-secret" //nolint:gosec // The name of a header.
	HeaderProfileID    = "x-hsbc-profile-id"
	HeaderCountryCode  = "x-hsbc-country-code"
)

// Request is any call to the bank. Each path uses some of its fields, which go on the wire under these names.
type Request struct {
	MerchantRequestIdentification link.Ref `json:",omitzero"`
	MandateIdentification         string   `json:",omitzero"`
	CreditorReference             string   `json:",omitzero"`
	DebtorName                    string   `json:",omitzero"`
	DebtorAccount                 Account  `json:",omitzero"`
	CreditorName                  string   `json:",omitzero"`
	CreditorAccount               Account  `json:",omitzero"`

	DebtorPrivateIdentification           string       `json:",omitzero"`
	DebtorPrivateIdentificationSchemeName string       `json:",omitzero"`
	DebtorMobileNumber                    string       `json:",omitzero"`
	MaximumAmountCurrency                 bus.Currency `json:",omitzero"`
	MaximumAmount                         bus.Amount   `json:",omitzero"`
	Occurrences                           Occurrences  `json:",omitzero"`
	OtpHoldIndicator                      *bool        `json:",omitzero"`
	SmsLanguageCode                       string       `json:",omitzero"`
	OtpIdentificationNumber               string       `json:",omitzero"`
	OtpPassword                           string       `json:",omitzero"`

	// The rest are ours.
	MessageIdentification    string       `json:",omitzero"`
	InstructedAmountCurrency bus.Currency `json:",omitzero"`
	InstructedAmount         bus.Amount   `json:",omitzero"`
	ExpiryDateTime           time.Time    `json:",omitzero"`
	StatementDate            bus.Date     `json:",omitzero"`
	Cursor                   string       `json:",omitzero"`
}

// Account is a bank account.
type Account struct {
	BankCode              string
	AccountIdentification string
	Currency              bus.Currency
	AccountSchemeName     string
}

// NewAccount names a Hong Kong dollar account.
func NewAccount(bankCode, number string) Account {
	return Account{BankCode: bankCode, AccountIdentification: number, Currency: bus.HKD, AccountSchemeName: "BBAN"}
}

// Occurrences gives the span of a mandate's limit, and its last day.
type Occurrences struct {
	FrequencyType  string
	DurationToDate bus.Date
}

// Never is the DurationToDate of a mandate that does not expire.
const Never bus.Date = "9999-12-31"

// Reply is any answer with status 200.
type Reply struct {
	ProcessResult           ProcessResult
	MandateIdentification   string `json:",omitzero"`
	MandateStatus           string `json:",omitzero"`
	OtpIdentificationNumber string `json:",omitzero"`

	// The rest are ours.
	MessageIdentification         string        `json:",omitzero"`
	MerchantRequestIdentification link.Ref      `json:",omitzero"`
	Transaction                   Transaction   `json:",omitzero"`
	StatementDate                 bus.Date      `json:",omitzero"`
	Transactions                  []Transaction `json:",omitzero"`
	NextCursor                    string        `json:",omitzero"`
}

// ProcessResult says whether the bank took a call. Its list also explains a debit or a mandate that an enquiry finds refused.
type ProcessResult struct {
	ResponseCode     string
	RejectReasonList []RejectReason `json:",omitzero"`
}

// The values of ResponseCode.
const (
	Accepted = "00"
	Refused  = "99"
)

// RejectReason is one cause of a refusal.
type RejectReason struct {
	RejectReasonCode string
}

// Transaction is a debit as the bank has it.
type Transaction struct {
	MerchantRequestIdentification link.Ref
	TransactionStatus             string
	AccountIdentification         string       `json:",omitzero"`
	Currency                      bus.Currency `json:",omitzero"`
	Amount                        bus.Amount   `json:",omitzero"`
	ReceivedDateTime              time.Time    `json:",omitzero"`
}

// Error is the body of an answer with another status. It is never signed or encrypted.
type Error struct {
	ID      string `json:"Id"`
	Code    string
	Message string
	Errors  []ErrorItem
}

// ErrorItem is one cause of an [Error].
type ErrorItem struct {
	ErrorCode string
	Message   string
}
