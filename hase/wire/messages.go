// Package wire is the codec of the Hang Seng link: its paths, messages, codes
// and signatures. That the bank takes signed JSON by HTTPS POST, and says S, F
// or P of a debit, is known; the paths, the fields and what is signed are ours.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
package wire

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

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
	Operation  Operation `json:"operation"`
	MerchantID string    `json:"merchantId"`
	MessageID  string    `json:"messageId"`
}

// Request is any call to the bank. Each operation uses some of its fields.
type Request struct {
	Header
	SentAt time.Time `json:"sentAt"`

	Ref       link.Ref `json:"ref,omitzero"`
	MandateID string   `json:"mandateId,omitzero"`
	Payer     Payer    `json:"payer,omitzero"`

	Currency  bus.Currency `json:"currency,omitzero"`
	Amount    bus.Amount   `json:"amount,omitzero"`
	ExpiresAt time.Time    `json:"expiresAt,omitzero"`

	Limit      bus.Amount      `json:"limit,omitzero"`
	Period     bus.Periodicity `json:"period,omitzero"`
	ExpiryDate bus.Date        `json:"expiryDate,omitzero"`

	Date   bus.Date `json:"date,omitzero"`
	Cursor string   `json:"cursor,omitzero"`
}

// Payer is the client whose account is debited.
type Payer struct {
	Customer string     `json:"customer"`
	BankCode string     `json:"bankCode"`
	Account  string     `json:"account"`
	Name     string     `json:"name"`
	IDType   bus.IDType `json:"idType,omitzero"`
	IDNumber string     `json:"idNumber,omitzero"`
	Mobile   string     `json:"mobile,omitzero"`
}

// Reply is any answer of the bank.
type Reply struct {
	Header
	// Result is about the call, not about the debit or the mandate.
	Result Result `json:"result"`
	// Code and SubCode explain a refused call, a failed debit or a failed mandate.
	Code    string `json:"code,omitzero"`
	SubCode string `json:"subCode,omitzero"`

	Debit   Debit   `json:"debit,omitzero"`
	Mandate Mandate `json:"mandate,omitzero"`

	Date  bus.Date `json:"date,omitzero"`
	Lines []Debit  `json:"lines,omitzero"`
	Next  string   `json:"next,omitzero"`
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
	Ref        link.Ref     `json:"ref"`
	Status     DebitStatus  `json:"status"`
	Account    string       `json:"account,omitzero"`
	Currency   bus.Currency `json:"currency,omitzero"`
	Amount     bus.Amount   `json:"amount,omitzero"`
	ReceivedAt time.Time    `json:"receivedAt,omitzero"`
}

// Mandate is a mandate as the bank has it.
type Mandate struct {
	Ref       link.Ref `json:"ref,omitzero"`
	MandateID string   `json:"mandateId,omitzero"`
	// Status is a word of [MandateStatuses].
	Status string `json:"status"`
}
