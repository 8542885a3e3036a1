package wire

import (
	"reflect"

	"github.com/go-json-experiment/json/jsontext"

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

// ClearingCode is Hang Seng's.
const ClearingCode = "024"

// MaxRef is the longest reference. Core keeps its own within it.
const MaxRef = 20

// Envelope is the body of every request and reply.
type Envelope struct {
	// Message is signed exactly as it stands, from its opening brace to its closing one.
	Message   jsontext.Value `json:"message"`
	Signature []byte         `json:"signature"`
}

// Operation names a call.
type Operation string

// The calls.
const (
	Echo          Operation = "echo"
	CreateMandate Operation = "mandates/create"
	QueryMandate  Operation = "mandates/query"
	CancelMandate Operation = "mandates/cancel"
	CreateDebit   Operation = "debits/create"
	QueryDebit    Operation = "debits/query"
	Statement     Operation = "statement"
)

// Path is where the call is posted, below the bank's address.
func (o Operation) Path() string { return "/edda/v1/" + string(o) }

// Header starts every message. A reply repeats that of its request, so it cannot pass for the answer to another.
type Header struct {
	Operation  Operation `json:"operation" log:"plain"`
	MerchantID string    `json:"merchantId" log:"plain"`
	MessageID  string    `json:"messageId" log:"plain"`
}

// Request is any call to the bank. Each operation uses some of its fields.
type Request struct {
	Header
	SentAt time.Time `json:"sentAt" log:"plain"`

	Ref       link.Ref `json:"ref,omitzero" log:"plain"`
	MandateID string   `json:"mandateId,omitzero" log:"plain"`
	Payer     Payer    `json:"payer,omitzero"`

	Currency  bus.Currency `json:"currency,omitzero" log:"plain"`
	Amount    bus.Amount   `json:"amount,omitzero" log:"plain"`
	ExpiresAt time.Time    `json:"expiresAt,omitzero" log:"plain"`

	Limit      bus.Amount      `json:"limit,omitzero" log:"plain"`
	Period     bus.Periodicity `json:"period,omitzero" log:"plain"`
	ExpiryDate bus.Date        `json:"expiryDate,omitzero" log:"plain"`

	Date   bus.Date `json:"date,omitzero" log:"plain"`
	Cursor string   `json:"cursor,omitzero" log:"plain"`
}

// Payer is the client whose account is debited.
type Payer struct {
	Customer string     `json:"customer"`
	BankCode string     `json:"bankCode" log:"plain"`
	Account  string     `json:"account" log:"account"`
	Name     string     `json:"name"`
	IDType   bus.IDType `json:"idType,omitzero" log:"plain"`
	IDNumber string     `json:"idNumber,omitzero"`
	Mobile   string     `json:"mobile,omitzero"`
}

// Reply is any answer of the bank.
type Reply struct {
	Header
	// Result is about the call, not about the debit or the mandate.
	Result Result `json:"result" log:"plain"`
	// Code and SubCode explain a refused call, a failed debit or a failed mandate.
	Code    string `json:"code,omitzero" log:"plain"`
	SubCode string `json:"subCode,omitzero" log:"plain"`

	Debit   Debit   `json:"debit,omitzero"`
	Mandate Mandate `json:"mandate,omitzero"`

	Date  bus.Date `json:"date,omitzero" log:"plain"`
	Lines []Debit  `json:"lines,omitzero"`
	Next  string   `json:"next,omitzero" log:"plain"`
}

// Result says whether the bank took a call.
type Result string

// The results.
const (
	Accepted Result = "OK"
	Refused  Result = "REFUSED"
)

// Debit is a debit as the bank has it.
type Debit struct {
	Ref        link.Ref     `json:"ref" log:"plain"`
	Status     DebitStatus  `json:"status" log:"plain"`
	Account    string       `json:"account,omitzero" log:"account"`
	Currency   bus.Currency `json:"currency,omitzero" log:"plain"`
	Amount     bus.Amount   `json:"amount,omitzero" log:"plain"`
	ReceivedAt time.Time    `json:"receivedAt,omitzero" log:"plain"`
}

// Mandate is a mandate as the bank has it.
type Mandate struct {
	Ref       link.Ref `json:"ref,omitzero" log:"plain"`
	MandateID string   `json:"mandateId,omitzero" log:"plain"`
	// Status is a word of [MandateStatuses].
	Status string `json:"status" log:"plain"`
	// Limit is given if the payer has changed it at their bank.
	Limit bus.Amount `json:"limit,omitzero" log:"plain"`
}

// DebitStatus is where a debit stands.
type DebitStatus string

// The statuses. The last is ours, and answers only a query.
const (
	Success     DebitStatus = "S"
	Failure     DebitStatus = "F"
	Pending     DebitStatus = "P"
	NoSuchDebit DebitStatus = "N"
)

// Codes returns the result codes. One with a sub-code is written "code+subCode".
func Codes() edda.Codes {
	return edda.WithApplicationCodes(edda.Codes{
		{Code: "000", Reason: bus.ReasonOther},
		{Code: "BRC_8I1", Reason: bus.ReasonInsufficientFunds},
		{Code: "BRC_8RZ", Reason: bus.ReasonAccountAbnormal},
		{Code: "BRC_8RW+FP2414", Reason: bus.ReasonMandateNotFound},
		{Code: "BRC_8RW+FP2415", Reason: bus.ReasonMandateInactive},
		{Code: "BRC_8RW+FP2416", Reason: bus.ReasonMandateExpired},
		{Code: "BRC_8RW+FP2417", Reason: bus.ReasonMandateLimit},
		// These two are ours.
		{Code: "EXPIRED", Reason: bus.ReasonOrderExpired},
		{Code: "INVALID", Reason: bus.ReasonBadRequest},
	})
}

// MandateStatuses returns the statuses of a mandate, which are ours.
func MandateStatuses() edda.Statuses {
	return edda.Statuses{
		{Word: "P", State: link.MandatePending},
		{Word: "A", State: link.MandateActive},
		{Word: "R", State: link.MandateFailed, Reason: bus.ReasonMandateRefused},
		{Word: "C", State: link.MandateCancelled, Reason: bus.ReasonMandateCancelled},
		{Word: "E", State: link.MandateCancelled, Reason: bus.ReasonMandateExpired},
		{Word: "D", State: link.MandateCancelled, Reason: bus.ReasonMandateDormant},
		{Word: "N", State: link.MandateAbsent},
	}
}

// NewLog returns the wire log, which is off for a nil logger.
func NewLog(logger *zap.Logger) jsonfields.Log {
	return jsonfields.LogOf(logger,
		reflect.TypeFor[Request](), reflect.TypeFor[Reply](),
	)
}
