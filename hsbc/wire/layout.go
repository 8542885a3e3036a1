package wire

import (
	"reflect"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/protocol/jsonfields"

	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// This file is the whole layout of the link. The codec, the fake, `bankgate
// decode` and the wire log follow from it. After a change, run `make golden`.
//
// The wire log shows a field that is tagged log:"plain", and the last digits of
// one tagged log:"account". It hides any other.

// ClearingCode is HSBC's.
const ClearingCode = "004"

// MaxRef is the longest reference. Core keeps its own within it.
const MaxRef = 20

// Body is an HTTP body with the envelope on. One field holds an armoured PGP message.
type Body struct {
	RequestBase64  []byte `json:",omitzero"`
	ResponseBase64 []byte `json:",omitzero"`
}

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
)

// Status was a call of ours that asked only for a sign of life.
//
// Deprecated: The bank lists no such call, and the connector does not make it.
const Status Path = prefix + "status"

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
	MerchantRequestIdentification link.Ref `json:",omitzero" log:"plain"`
	MandateIdentification         string   `json:",omitzero" log:"plain"`
	CreditorReference             string   `json:",omitzero"`
	DebtorName                    string   `json:",omitzero"`
	DebtorAccount                 Account  `json:",omitzero"`
	CreditorName                  string   `json:",omitzero"`
	CreditorAccount               Account  `json:",omitzero"`

	DebtorPrivateIdentification           string       `json:",omitzero"`
	DebtorPrivateIdentificationSchemeName string       `json:",omitzero" log:"plain"`
	DebtorMobileNumber                    string       `json:",omitzero"`
	MaximumAmountCurrency                 bus.Currency `json:",omitzero" log:"plain"`
	MaximumAmount                         bus.Amount   `json:",omitzero" log:"plain"`
	Occurrences                           Occurrences  `json:",omitzero"`
	OtpHoldIndicator                      *bool        `json:",omitzero" log:"plain"`
	SmsLanguageCode                       string       `json:",omitzero" log:"plain"`
	OtpIdentificationNumber               string       `json:",omitzero"`
	OtpPassword                           string       `json:",omitzero"`

	// The rest are ours.
	MessageIdentification    string       `json:",omitzero" log:"plain"`
	InstructedAmountCurrency bus.Currency `json:",omitzero" log:"plain"`
	InstructedAmount         bus.Amount   `json:",omitzero" log:"plain"`
	ExpiryDateTime           time.Time    `json:",omitzero" log:"plain"`
	StatementDate            bus.Date     `json:",omitzero" log:"plain"`
	Cursor                   string       `json:",omitzero" log:"plain"`
}

// Account is a bank account.
type Account struct {
	BankCode              string       `log:"plain"`
	AccountIdentification string       `log:"account"`
	Currency              bus.Currency `log:"plain"`
	AccountSchemeName     string       `log:"plain"`
}

// NewAccount names a Hong Kong dollar account.
func NewAccount(bankCode, number string) Account {
	return Account{BankCode: bankCode, AccountIdentification: number, Currency: bus.HKD, AccountSchemeName: "BBAN"}
}

// Occurrences gives the span of a mandate's limit, and its last day.
type Occurrences struct {
	FrequencyType  string   `log:"plain"`
	DurationToDate bus.Date `log:"plain"`
}

// Never is the DurationToDate of a mandate that does not expire.
const Never bus.Date = "9999-12-31"

// Reply is any answer with a status of success.
type Reply struct {
	ProcessResult           ProcessResult
	MandateIdentification   string `json:",omitzero" log:"plain"`
	MandateStatus           string `json:",omitzero" log:"plain"`
	OtpIdentificationNumber string `json:",omitzero"`
	// MobileNumber is where the code went. The bank masks it.
	MobileNumber string `json:",omitzero"`

	// The rest are ours.
	MessageIdentification         string        `json:",omitzero" log:"plain"`
	MerchantRequestIdentification link.Ref      `json:",omitzero" log:"plain"`
	MaximumAmount                 bus.Amount    `json:",omitzero" log:"plain"`
	Transaction                   Transaction   `json:",omitzero"`
	StatementDate                 bus.Date      `json:",omitzero" log:"plain"`
	Transactions                  []Transaction `json:",omitzero"`
	NextCursor                    string        `json:",omitzero" log:"plain"`
}

// ProcessResult says whether the bank took a call. Its list also explains a debit or a mandate that an enquiry finds refused.
type ProcessResult struct {
	ResponseCode     string `log:"plain"`
	RejectReasonList []RejectReason
}

// The values of ResponseCode.
const (
	Accepted = "00"
	Refused  = "99"
)

// RejectReason is one cause of a refusal.
type RejectReason struct {
	RejectReasonCode string `log:"plain"`
}

// Transaction is a debit as the bank has it.
type Transaction struct {
	MerchantRequestIdentification link.Ref     `log:"plain"`
	TransactionStatus             string       `log:"plain"`
	AccountIdentification         string       `json:",omitzero" log:"account"`
	Currency                      bus.Currency `json:",omitzero" log:"plain"`
	Amount                        bus.Amount   `json:",omitzero" log:"plain"`
	ReceivedDateTime              time.Time    `json:",omitzero" log:"plain"`
}

// looseDebit is a debit as a reply may give it in place of a whole [Transaction]: in the reply itself, or with figures left out.
type looseDebit struct {
	TransactionStatus        string
	AccountIdentification    string
	DebtorAccount            Account
	Currency                 bus.Currency
	InstructedAmountCurrency bus.Currency
	Amount                   *bus.Amount
	InstructedAmount         *bus.Amount
	Transaction              struct{ Amount *bus.Amount }
}

// Error is the body of an answer with another status. It is never signed or encrypted.
type Error struct {
	ID      string `json:"Id" log:"plain"`
	Code    string `log:"plain"`
	Message string
	Errors  []ErrorItem
}

// RejectedRequest is the Code of an [Error] with which the bank refuses a request.
// It is the ErrorCode too where the cause has no code, and is only in the Message.
const RejectedRequest = "RJCT"

// ErrorItem is one cause of an [Error].
type ErrorItem struct {
	ErrorCode string `log:"plain"`
	Message   string
}

// NoSuchItem is the code, ours, with which an enquiry is told that the bank has no such debit or mandate.
const NoSuchItem = "NOOR"

// Codes returns the result codes.
func Codes() edda.Codes {
	return edda.WithApplicationCodes(edda.Codes{
		{Code: "MPP02020", Reason: bus.ReasonMandateCancelled},
		{Code: "MPP02021", Reason: bus.ReasonAccountClosed},
		{Code: "MPP02022", Reason: bus.ReasonMandateLimit},
		{Code: "MPP02023", Reason: bus.ReasonMandateCancelled},
		{Code: "MPP02038", Reason: bus.ReasonMandateDormant},
		{Code: "MPP02039", Reason: bus.ReasonMandateExpired},
		{Code: "MPP04001", Reason: bus.ReasonOTPTooManyTries},
		{Code: "MPP04002", Reason: bus.ReasonOTPTooManyResends},
		{Code: "MPP04005", Reason: bus.ReasonOTPNotSent},
		{Code: "MPP05000", Reason: bus.ReasonLimitExceeded},
		// The rest are ours, after ISO 20022's reason codes.
		{Code: "MS03", Reason: bus.ReasonOther},
		{Code: "AM04", Reason: bus.ReasonInsufficientFunds},
		{Code: "FF01", Reason: bus.ReasonBadRequest},
		{Code: "MD01", Reason: bus.ReasonMandateInactive},
		{Code: "TM01", Reason: bus.ReasonOrderExpired},
		{Code: NoSuchItem, Reason: bus.ReasonMandateNotFound},
	})
}

// MandateStatuses returns the statuses of a mandate.
func MandateStatuses() edda.Statuses {
	return edda.Statuses{
		{Word: "PDNG", State: link.MandatePending},
		{Word: "PDFP", State: link.MandatePending},
		{Word: AwaitsOTP, State: link.MandatePending},
		{Word: "ACTIVE", State: link.MandateActive},
		{Word: "ERROR", State: link.MandateFailed, Reason: bus.ReasonMandateRefused},
		{Word: "CANCELLED", State: link.MandateCancelled, Reason: bus.ReasonMandateCancelled},
		{Word: "DELETED", State: link.MandateCancelled, Reason: bus.ReasonMandateCancelled},
		{Word: "EXPIRED", State: link.MandateCancelled, Reason: bus.ReasonMandateExpired},
		{Word: "DORMANT", State: link.MandateCancelled, Reason: bus.ReasonMandateDormant},
		{Word: "SUSPENDED", State: link.MandateCancelled, Reason: bus.ReasonMandateDormant},
	}
}

// AwaitsOTP is the pending status that we take to mean that a code is awaited.
const AwaitsOTP = "PDOU"

// The statuses of a debit.
const (
	Settled    = "ACSC"
	Rejected   = "RJCT"
	Received   = "ACCP"
	InProgress = "ACSP"
)

// FrequencyTypes returns the word, ours, for each span of a limit.
func FrequencyTypes() map[bus.Periodicity]string {
	return map[bus.Periodicity]string{bus.PerYear: "YEAR", bus.PerHalfYear: "MIAN", bus.PerQuarter: "QURT", bus.PerMonth: "MNTH", bus.PerPayment: "ADHO"}
}

// The schemes of DebtorPrivateIdentification. The second is ours.
const (
	IDCard   = "NIDN"
	Passport = "CCPT"
)

// columnNames head a mandate report, which is ours: our reference, the bank's, the code, the status and, if it has changed, the limit.
var columnNames = [...]string{"MerchantRequestIdentification", "MandateIdentification", "RejectReasonCode", "MandateStatus", "MaximumAmount"}

// NewLog returns the wire log, which is off for a nil logger.
func NewLog(logger *zap.Logger) jsonfields.Log {
	return jsonfields.LogOf(logger,
		reflect.TypeFor[Request](), reflect.TypeFor[Reply](), reflect.TypeFor[Error](),
	)
}
