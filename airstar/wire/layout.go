package wire

import (
	"fmt"
	"reflect"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/protocol/jsonfields"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// This file is the whole layout of the link. The codec, the fake, `bankgate
// decode` and the wire log follow from it. After a change, run `make golden`.
//
// The wire log shows a field that is tagged log:"plain", and the last digits of
// one tagged log:"account". It hides any other.

// ClearingCode is the bank's.
const ClearingCode = "395"

// MaxRef is the longest reference. Core keeps its own within it.
const MaxRef = 20

// The bounds of a customer's fields, in characters.
const (
	maxUID    = 64
	maxName   = 140
	maxNumber = 34
)

// The headers of every message.
const (
	// HeaderBroker names the broker, in both directions.
	HeaderBroker = "X-Broker-Id"
	// HeaderTimestamp is the time of signing, in Unix milliseconds.
	HeaderTimestamp = "X-Timestamp"
	// HeaderNonce is new for each request, and repeated in its reply.
	HeaderNonce     = "X-Nonce"
	HeaderSignature = "X-Signature"
)

// Envelope is the HTTP body of every message.
type Envelope struct {
	MessageBody []byte `json:"messageBody"`
}

// signedLines returns what a signature covers before the HTTP body.
func signedLines(role Role, path Path, brokerID, timestamp, nonce string) string {
	return fmt.Sprintf("%s\n%s\n%s\n%s\n%s\n", role, path, brokerID, timestamp, nonce)
}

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

// statuses gives each status's meaning, and its stage: a transfer or a mandate only ever moves to a later one.
var statuses = []struct {
	status  Status
	stage   int
	line    link.LineStatus
	mandate link.MandateState
}{
	{Pending, 0, link.LinePending, ""},
	{New, 0, link.LinePending, ""},
	{Success, 1, link.LineBooked, ""},
	{Failed, 1, link.LineRejected, ""},
	{Refunded, 2, link.LineRefunded, ""},
	{PendingAuthorise, 0, "", link.MandatePending},
	{Authorised, 1, "", link.MandateActive},
	{RejectAuthorise, 2, "", link.MandateFailed},
	{Revoked, 2, "", link.MandateCancelled},
}

// The families.
const (
	FamilyCreateMandate  Family = "14060"
	FamilyCancelMandate  Family = "14061"
	FamilyQueryMandate   Family = "14062"
	FamilyTransfer       Family = "14063"
	FamilyQueryTransfer  Family = "14064"
	FamilyStarted        Family = "14067"
	FamilyTransferResult Family = "14072"
	FamilyMandateResult  Family = "14073"
)

// The codes that are not refusals.
const (
	OK Code = "0"
	// NoSuchMandate answers a query, and AlreadyEnded a cancellation.
	NoSuchMandate Code = "140620002"
	AlreadyEnded  Code = "140610002"
	// NoSuchOrder answers a query for a reference that the bank never took.
	NoSuchOrder Code = "140640002"
	// BadQuery answers a query, statement or pull that the bank cannot read.
	BadQuery Code = "140640001"
)

// The last digits of a family's codes for "call again", and for a refusal that has no code of its own.
const laterDigits, refusedDigits = "9998", "9999"

// refusals are the bank's codes for saying no. Where two in a family share a reason, the first is the usual one.
var refusals = []struct {
	code   Code
	reason bus.Reason
}{
	{"140600001", bus.ReasonBadRequest},
	{"140600004", bus.ReasonWrongAccount},
	{"140600005", bus.ReasonWrongName},
	{"140600006", bus.ReasonAccountAbnormal},
	{"140609999", bus.ReasonMandateRefused},

	{"140610003", bus.ReasonBadRequest},
	{"140619999", bus.ReasonOther},

	{"140620001", bus.ReasonBadRequest},
	{"140620003", bus.ReasonMandateCancelled},
	{"140620004", bus.ReasonMandateExpired},
	{"140620005", bus.ReasonMandateDormant},

	{"140630001", bus.ReasonBadRequest},
	{"140630002", bus.ReasonMandateNotFound},
	{"140630004", bus.ReasonLimitExceeded},
	{"140630003", bus.ReasonLimitExceeded},
	{"140630005", bus.ReasonInsufficientFunds},
	{"140630007", bus.ReasonOrderExpired},
	{"140630008", bus.ReasonMandateInactive},
	{"140630009", bus.ReasonMandateCancelled},
	{"140630010", bus.ReasonMandateExpired},
	{"140630011", bus.ReasonMandateDormant},
	{"140630012", bus.ReasonAccountAbnormal},
	{"140639999", bus.ReasonOther},
}

// Empty is a request that says nothing.
type Empty struct{}

// Head starts every reply.
type Head struct {
	Code Code `json:"code" log:"plain"`
	// Ref repeats the request's.
	Ref link.Ref `json:"ref,omitzero" log:"plain"`
}

// Money is the account and the sum of a transfer.
type Money struct {
	Account  string       `json:"account,omitzero" log:"account"`
	Currency bus.Currency `json:"currency,omitzero" log:"plain"`
	Amount   bus.Amount   `json:"amount,omitzero" log:"plain"`
}

// Order tells the bank to move money.
type Order struct {
	Ref       link.Ref  `json:"ref" log:"plain"`
	Direction Direction `json:"direction" log:"plain"`
	UID       string    `json:"uid" log:"plain"`
	Name      string    `json:"name"`
	Money
	MandateID string   `json:"mandateId,omitzero" log:"plain"`
	Quotes    link.Ref `json:"quotes,omitzero" log:"plain"`
	// ExpireAt is the deadline, in Unix milliseconds.
	ExpireAt int64 `json:"expireAt" log:"plain"`
}

// Lookup names a transfer.
type Lookup struct {
	Ref link.Ref `json:"ref" log:"plain"`
}

// TransferReply says what became of an order.
type TransferReply struct {
	Head
	Status Status `json:"status,omitzero" log:"plain"`
	Money
}

// StartedReply describes a transfer that a customer started.
type StartedReply struct {
	TransferReply
	Direction Direction `json:"direction,omitzero" log:"plain"`
	UID       string    `json:"uid,omitzero" log:"plain"`
}

// MandateRequest applies for a mandate or, without the customer, names one.
type MandateRequest struct {
	Ref       link.Ref `json:"ref,omitzero" log:"plain"`
	MandateID string   `json:"mandateId,omitzero" log:"plain"`
	UID       string   `json:"uid,omitzero" log:"plain"`
	Account   string   `json:"account,omitzero" log:"account"`
	Name      string   `json:"name,omitzero"`
}

// MandateReply says where a mandate stands.
type MandateReply struct {
	Head
	MandateID  string `json:"mandateId,omitzero" log:"plain"`
	Status     Status `json:"status,omitzero" log:"plain"`
	ConfirmURL string `json:"confirmUrl,omitzero"`
}

// PageRequest asks for a page of a day's statement, or of the unanswered notices.
type PageRequest struct {
	Date   bus.Date `json:"date,omitzero" log:"plain"`
	Cursor string   `json:"cursor,omitzero" log:"plain"`
}

// StatementReply is a page of bookings.
type StatementReply struct {
	Head
	Lines []Line `json:"lines,omitzero"`
	Next  string `json:"next,omitzero" log:"plain"`
}

// Line is one booking.
type Line struct {
	Ref       link.Ref  `json:"ref" log:"plain"`
	Direction Direction `json:"direction" log:"plain"`
	Money
	Status Status `json:"status" log:"plain"`
	// At is when the bank received the order, in Unix microseconds.
	At int64 `json:"at" log:"plain"`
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
	ID        link.Ref `json:"noticeId" log:"plain"`
	Kind      Kind     `json:"kind" log:"plain"`
	Ref       link.Ref `json:"ref,omitzero" log:"plain"`
	MandateID string   `json:"mandateId,omitzero" log:"plain"`
	// Status is the least that a query must show before the notice counts as heard.
	Status Status `json:"status,omitzero" log:"plain"`
}

// NoticesReply is a page of the notices that have no answer, oldest first.
type NoticesReply struct {
	Head
	Notices []Notice `json:"notices,omitzero"`
	Next    string   `json:"next,omitzero" log:"plain"`
}

// Answer is the broker's answer to a notice.
type Answer struct {
	ID   link.Ref `json:"noticeId" log:"plain"`
	Code Code     `json:"code" log:"plain"`
	// Reason is the gateway's word for a refusal.
	Reason bus.Code `json:"reason,omitzero" log:"plain"`
}

// Answers carries the answers to pulled notices.
type Answers struct {
	Answers []Answer `json:"answers"`
}

// NewLog returns the wire log, which is off for a nil logger.
func NewLog(logger *zap.Logger) jsonfields.Log {
	return jsonfields.LogOf(logger,
		reflect.TypeFor[Order](), reflect.TypeFor[StartedReply](), reflect.TypeFor[MandateRequest](), reflect.TypeFor[MandateReply](),
		reflect.TypeFor[PageRequest](), reflect.TypeFor[StatementReply](), reflect.TypeFor[NoticesReply](), reflect.TypeFor[Answers](),
	)
}
