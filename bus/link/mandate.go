package link

import (
	"time"

	"github.com/bankgate/bankgate/bus"
)

// Mandate describes a mandate or an agreement to the bank. Each call uses the fields that its wire needs.
type Mandate struct {
	Ref Ref `json:"ref"`
	// BankID is the bank's id for it, once known.
	BankID       string  `json:"bank_id,omitzero"`
	UID          bus.UID `json:"uid"`
	Number       string  `json:"number"`
	Name         string  `json:"name"`
	ClearingCode string  `json:"clearing_code,omitzero"`
	// Markets are those of an agreement that is to be cancelled.
	Markets []bus.Market `json:"markets,omitzero"`

	IDType bus.IDType `json:"id_type,omitzero"`
	// IDNumber is in upper case, with no brackets.
	IDNumber string `json:"id_number,omitzero"`
	// Phone is written +852-91234567.
	Phone       string          `json:"phone,omitzero"`
	Limit       bus.Amount      `json:"limit,omitzero"`
	Periodicity bus.Periodicity `json:"periodicity,omitzero"`
	// Expiry is empty for a mandate that never expires.
	Expiry bus.Date `json:"expiry,omitzero"`

	// OTPID is the bank's id of the code that it last sent.
	OTPID string `json:"otp_id,omitzero"`
	OTP   string `json:"otp,omitzero"`

	// Traceparent is for the logs, and never goes to the bank.
	Traceparent string `json:"traceparent,omitzero"`
}

// MandateState is where a mandate stands at the bank.
type MandateState string

// The states of a mandate at the bank.
const (
	// MandateAbsent is the authentic answer that the bank has no such mandate.
	MandateAbsent  MandateState = "absent"
	MandatePending MandateState = "pending"
	MandateActive  MandateState = "active"
	// MandateFailed means that the application was refused.
	MandateFailed MandateState = "failed"
	// MandateCancelled covers every way in which a mandate ends; the Reason says which.
	MandateCancelled MandateState = "cancelled"
)

// MandateResult is what a bank said about a mandate.
type MandateResult struct {
	// Outcome describes the call: Succeeded if the bank answered with a State,
	// Rejected if it refused the call.
	Outcome bus.Outcome `json:"outcome"`
	Ref     Ref         `json:"ref,omitzero"`
	BankID  string      `json:"bank_id,omitzero"`
	// State is empty when the answer says nothing about it.
	State MandateState `json:"state,omitzero"`
	// Limit is a direct-debit mandate's limit as the bank now has it, if the bank says.
	Limit bus.Amount `json:"limit,omitzero"`
	// WrittenAt is when the bank wrote a report, which may be read long after, and more than once.
	WrittenAt time.Time `json:"written_at,omitzero"`
	// ConfirmURL is where the customer confirms a pending mandate.
	ConfirmURL string `json:"confirm_url,omitzero"`
	// OTPID is set while the mandate waits for a code.
	OTPID string `json:"otp_id,omitzero"`
	// OTPPhone is the number that the code went to, masked.
	OTPPhone string     `json:"otp_phone,omitzero"`
	Code     string     `json:"code,omitzero"`
	Reason   bus.Reason `json:"reason,omitzero"`
	// Detail is for operators, and holds no account or ID number.
	Detail string `json:"detail,omitzero"`
}
