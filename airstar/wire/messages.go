// Package wire is Airstar's messages, result codes and envelope, for both ends
// of the link. The encrypted messageBody, the transfer statuses and five of the
// codes are the bank's; paths, fields and signatures are bankgate's own design.
//
// It is for the connector, its fake and `bankgate decode`. Services need only package bus.
package wire

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Path names a call. It follows the receiver's base URL.
type Path string

// The broker's calls, with what each sends and gets back.
const (
	PathPing          Path = "/v1/ping"             // Empty, Head
	PathCreateMandate Path = "/v1/mandate/create"   // MandateRequest, MandateReply
	PathQueryMandate  Path = "/v1/mandate/query"    // MandateRequest, MandateReply
	PathCancelMandate Path = "/v1/mandate/cancel"   // MandateRequest, MandateReply
	PathTransfer      Path = "/v1/transfer/create"  // Order, TransferReply
	PathQueryTransfer Path = "/v1/transfer/query"   // Lookup, TransferReply
	PathQueryStarted  Path = "/v1/transfer/started" // Lookup, StartedReply
	PathDecline       Path = "/v1/transfer/decline" // Lookup, Head
	PathStatement     Path = "/v1/statement"        // PageRequest, StatementReply
	PathNotices       Path = "/v1/notice/list"      // PageRequest, NoticesReply
	PathAnswers       Path = "/v1/notice/answer"    // Answers, Head
)

// PathCallback is the bank's call: it sends a [Notice] and gets an [Answer].
const PathCallback Path = "/v1/callback"

// Paths lists every call.
func Paths() []Path {
	return []Path{
		PathPing, PathCreateMandate, PathQueryMandate, PathCancelMandate, PathTransfer, PathQueryTransfer,
		PathQueryStarted, PathDecline, PathStatement, PathNotices, PathAnswers, PathCallback,
	}
}

// MaxPageItems bounds the lines or notices of a page. Each 200 bytes of one cost an RSA decryption.
const MaxPageItems = 100

// Direction is seen from the securities account.
type Direction string

// The directions.
const (
	In  Direction = "IN"
	Out Direction = "OUT"
)

// Status is where a transfer or a mandate stands.
type Status string

// The statuses of a transfer.
const (
	New      Status = "NEW"
	Pending  Status = "PENDING"
	Success  Status = "SUCCESS"
	Failed   Status = "FAILED"
	Refunded Status = "REFUNDED"
)

// The statuses of a mandate.
const (
	PendingAuthorise Status = "PendingAuthorise"
	Authorised       Status = "Authorised"
	RejectAuthorise  Status = "RejectAuthorise"
	Revoked          Status = "Revoked"
)

// Empty is a request that says nothing.
type Empty struct{}

// Head starts every reply.
type Head struct {
	Code Code `json:"code"`
	// Ref repeats the request's.
	Ref link.Ref `json:"ref,omitzero"`
}

// Money is the account and the sum of a transfer.
type Money struct {
	Account  string       `json:"account,omitzero"`
	Currency bus.Currency `json:"currency,omitzero"`
	Amount   bus.Amount   `json:"amount,omitzero"`
}

// Order tells the bank to move money.
type Order struct {
	Ref       link.Ref  `json:"ref"`
	Direction Direction `json:"direction"`
	UID       string    `json:"uid"`
	Name      string    `json:"name"`
	Money
	MandateID string   `json:"mandateId,omitzero"`
	Quotes    link.Ref `json:"quotes,omitzero"`
	// ExpireAt is the deadline, in Unix milliseconds.
	ExpireAt int64 `json:"expireAt"`
}

// Lookup names a transfer.
type Lookup struct {
	Ref link.Ref `json:"ref"`
}

// TransferReply says what became of an order.
type TransferReply struct {
	Head
	Status Status `json:"status,omitzero"`
	Money
}

// StartedReply describes a transfer that a customer started.
type StartedReply struct {
	TransferReply
	Direction Direction `json:"direction,omitzero"`
	UID       string    `json:"uid,omitzero"`
}

// MandateRequest applies for a mandate or, without the customer, names one.
type MandateRequest struct {
	Ref       link.Ref `json:"ref,omitzero"`
	MandateID string   `json:"mandateId,omitzero"`
	UID       string   `json:"uid,omitzero"`
	Account   string   `json:"account,omitzero"`
	Name      string   `json:"name,omitzero"`
}

// MandateReply says where a mandate stands.
type MandateReply struct {
	Head
	MandateID  string `json:"mandateId,omitzero"`
	Status     Status `json:"status,omitzero"`
	ConfirmURL string `json:"confirmUrl,omitzero"`
}

// PageRequest asks for a page of a day's statement, or of the unanswered notices.
type PageRequest struct {
	Date   bus.Date `json:"date,omitzero"`
	Cursor string   `json:"cursor,omitzero"`
}

// StatementReply is a page of bookings.
type StatementReply struct {
	Head
	Lines []Line `json:"lines,omitzero"`
	Next  string `json:"next,omitzero"`
}

// Line is one booking.
type Line struct {
	Ref       link.Ref  `json:"ref"`
	Direction Direction `json:"direction"`
	Money
	Status Status `json:"status"`
	// At is when the bank received the order, in Unix microseconds.
	At int64 `json:"at"`
}

// Kind is what a [Notice] is about.
type Kind string

// The kinds of notice.
const (
	TransferStarted Kind = "TRANSFER_STARTED"
	TransferResult  Kind = "TRANSFER_RESULT"
	MandateResult   Kind = "MANDATE_RESULT"
)

// Notice says that there is news, and what to ask about. It carries no money.
type Notice struct {
	ID        link.Ref `json:"noticeId"`
	Kind      Kind     `json:"kind"`
	Ref       link.Ref `json:"ref,omitzero"`
	MandateID string   `json:"mandateId,omitzero"`
	// Status is the least that a query must show before the notice counts as heard.
	Status Status `json:"status,omitzero"`
}

// NoticesReply is a page of the notices that have no answer, oldest first.
type NoticesReply struct {
	Head
	Notices []Notice `json:"notices,omitzero"`
	Next    string   `json:"next,omitzero"`
}

// Answer is the broker's answer to a notice.
type Answer struct {
	ID   link.Ref `json:"noticeId"`
	Code Code     `json:"code"`
	// Reason is the gateway's word for a refusal.
	Reason bus.Code `json:"reason,omitzero"`
}

// Answers carries the answers to pulled notices.
type Answers struct {
	Answers []Answer `json:"answers"`
}
