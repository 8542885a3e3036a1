package bus

import "fmt"

// Error is a refusal, as it crosses NATS. It matches its [Code] in [errors.Is]:
//
//	if errors.Is(err, bus.ErrInsufficientFunds) { ... }
type Error struct {
	// Code is stable, and is what programs should test.
	Code Code `json:"code"`
	// Message is for engineers and operators, and may change.
	Message string `json:"message"`
	// Field names the field that mends it: one of the request's, or else one of the account's or the card's.
	Field string `json:"field,omitzero"`
	// Number is the numeric code, where the refusal has one.
	Number int `json:"number,omitzero"`
	// Reason is the cause as a client may know it. Several codes can share one.
	Reason Reason `json:"reason,omitzero"`
	// Prompt is what to show the client.
	Prompt Prompt `json:"prompt,omitzero"`
	// Bank is the bank's own refusal, when the code is bank_rejected.
	Bank *BankRefusal `json:"bank,omitzero"`
}

// BankRefusal explains why something was refused or ended badly, whether a bank or the broker decided it.
type BankRefusal struct {
	// Code is the bank's own code, kept even when we do not know it.
	Code string `json:"code,omitzero"`
	// Reason is the same word for the same cause at every bank.
	Reason Reason `json:"reason"`
	// Prompt is what to show the client.
	Prompt Prompt `json:"prompt"`
}

func (e *Error) Error() string {
	if e.Field != "" {
		return fmt.Sprintf("%s: %s: %s", string(e.Code), e.Field, e.Message)
	}
	return fmt.Sprintf("%s: %s", string(e.Code), e.Message)
}

// Unwrap returns the code.
func (e *Error) Unwrap() error { return e.Code }

// Code is a kind of refusal. It is an error itself, to be the target of [errors.Is].
type Code string //nolint:errname // It is a word of the API first, and an error only for errors.Is.

func (c Code) Error() string { return string(c) }

// At returns a refusal with this code that blames a request field, or none if field is empty.
func (c Code) At(field, format string, args ...any) *Error {
	return &Error{Code: c, Field: field, Number: c.Number(), Message: fmt.Sprintf(format, args...)}
}
