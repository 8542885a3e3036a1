package link

import (
	"cmp"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// Ref is the reference of an order or a mandate: at most 20 upper-case letters and digits.
type Ref string

// Order tells a bank to move money.
type Order struct {
	Ref       Ref           `json:"ref"`
	Direction bus.Direction `json:"direction"`
	UID       bus.UID       `json:"uid"`
	// Number is the client's bank account: at most 34 upper-case letters and digits.
	Number string `json:"number"`
	// Name is the account holder, in the script that [Traits] asks for.
	Name string `json:"name"`
	// ClearingCode is the bank that holds the account.
	ClearingCode string       `json:"clearing_code,omitzero"`
	Currency     bus.Currency `json:"currency"`
	Amount       bus.Amount   `json:"amount"`
	// MandateID is the bank's id of the mandate, where it gives one.
	MandateID string `json:"mandate_id,omitzero"`
	// Quotes is the bank's reference of the customer's request that this order answers.
	Quotes Ref `json:"quotes,omitzero"`
	// Deadline is the wall time after which neither we nor the bank may act on
	// the order. A wire that is less exact rounds it down.
	Deadline time.Time `json:"deadline"`
	// Traceparent is for the logs, and never goes to the bank.
	Traceparent string `json:"traceparent,omitzero"`
}

// Query asks about an order.
type Query struct {
	Ref Ref `json:"ref"`
	// Traceparent is for the logs, and never goes to the bank.
	Traceparent string `json:"traceparent,omitzero"`
}

// Decline refuses a withdrawal that a customer started at the bank.
type Decline struct {
	// Ref is the bank's reference of the request.
	Ref Ref `json:"ref"`
}

// Result is what a bank said about an order.
type Result struct {
	Ref     Ref         `json:"ref"`
	Outcome bus.Outcome `json:"outcome"`
	// NoSuchOrder is set, with Unknown, when the bank authentically answers a
	// query by saying that it has never taken the order.
	NoSuchOrder bool `json:"no_such_order,omitzero"`
	// ClockBehindMillis is how far the bank's clock is known to be behind ours. The host sets it on the answer to a query.
	ClockBehindMillis int `json:"clock_behind_ms,omitzero"`
	// Refunded is set, with Succeeded, when the bank has since taken a deposit back.
	Refunded bool `json:"refunded,omitzero"`

	// AsOrdered is set, with Succeeded, when the bank's word is that it paid the
	// order with this reference, and its replies need not repeat the figures.
	AsOrdered bool `json:"as_ordered,omitzero"`

	// Number, Currency and Amount are as the bank stated them, never copied from
	// the order. They are required with Succeeded, unless it is AsOrdered.
	Number   string       `json:"number,omitzero"`
	Currency bus.Currency `json:"currency,omitzero"`
	Amount   bus.Amount   `json:"amount,omitzero"`

	// Code is the bank's own result code.
	Code string `json:"code,omitzero"`
	// Cause is the finer code of a wire that has one Code for every refusal.
	Cause string `json:"cause,omitzero"`
	// Reason explains Rejected. An order refused for being past its deadline
	// has [bus.ReasonOrderExpired].
	Reason bus.Reason `json:"reason,omitzero"`
	// Detail is for operators. It is stored and logged, so it holds no account or ID number.
	Detail string `json:"detail,omitzero"`
}

// Filled returns a result that is AsOrdered with the order's figures where the bank stated none.
func (r Result) Filled(number string, currency bus.Currency, amount bus.Amount) Result {
	if r.AsOrdered && r.Outcome == bus.Succeeded {
		r.Number, r.Currency, r.Amount = cmp.Or(r.Number, number), cmp.Or(r.Currency, currency), cmp.Or(r.Amount, amount)
	}
	return r
}

// StatementRequest asks for a page of the bookings of one Hong Kong day.
type StatementRequest struct {
	Date bus.Date `json:"date"`
	// Cursor is empty for the first page.
	Cursor string `json:"cursor,omitzero"`
}

// StatementPage holds at most [MaxStatementPage] lines, in the order of booking.
type StatementPage struct {
	Lines []Line `json:"lines"`
	// Next is empty on the last page.
	Next string `json:"next,omitzero"`
}

// MaxStatementPage bounds the lines of one page.
const MaxStatementPage = 500

// Line is one booking on a statement. An order booked twice has two.
type Line struct {
	Ref       Ref           `json:"ref"`
	Direction bus.Direction `json:"direction"`
	Number    string        `json:"number"`
	Currency  bus.Currency  `json:"currency"`
	Amount    bus.Amount    `json:"amount"`
	Status    LineStatus    `json:"status"`
	// At is when the bank received the order.
	At time.Time `json:"at"`
}

// LineStatus is the state of a booking.
type LineStatus string

// The states of a booking.
const (
	LineBooked   LineStatus = "booked"
	LineRejected LineStatus = "rejected"
	LinePending  LineStatus = "pending"
	LineRefunded LineStatus = "refunded"
)
