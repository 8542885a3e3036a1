package wire

import (
	"hash/crc32"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/fixed"
)

// This file is the whole layout of the link. The codec, the fake, `bankgate
// decode` and the wire log follow from it. After a change, run `make golden`.

// ClearingCode is the bank's.
const ClearingCode = "238"

// A frame is a header, a payload and a checksum.
var (
	lengthField   = fixed.BigEndian("length", 4)
	commandField  = fixed.Decimal("command", 4)
	securityField = fixed.Text("security", 1)
	// serialField is chosen by the requester, and repeated in the reply.
	serialField = fixed.BigEndian("serial", 8)
	sentField   = fixed.BigEndian("sent_at", 8).Since1970(time.Microsecond)
	brokerField = fixed.Text("broker_id", 8)

	// frameHeader may do without the security flag, the time and the broker.
	frameHeader = fixed.Header{
		lengthField, commandField, securityField, fixed.Constant("version", "\x01"), serialField, sentField, brokerField,
	}
	// unsignedFields are left out of what an SM2 signature covers. The length must be one, since it depends on the signature.
	unsignedFields = []*fixed.Field{lengthField}
	// signatureLengthField starts the payload of an SM2 frame. The signature and the ciphertext follow.
	signatureLengthField = fixed.BigEndian("signature_length", 2)
	// checksumField has a width of 0 if frames have none.
	checksumField = fixed.BigEndian("checksum", 4)
)

const (
	// uncountedBytes is how many of a frame's bytes its length leaves out.
	uncountedBytes = 0
	maxFrameBytes  = 64 << 10

	plainFlag = "N"
	sm2Flag   = "Y"
)

// checksum is taken over the whole frame before it.
func checksum(frame []byte) uint64 { return uint64(crc32.ChecksumIEEE(frame)) }

// The requests.
const (
	SignOn          Command = 1
	ExitHeartbeat   Command = 9
	EntryHeartbeat  Command = 10
	Transfer        Command = 101
	Query           Command = 102
	Decline         Command = 103
	Statement       Command = 104
	CancelAgreement Command = 105
	Pull            Command = 106
	Acknowledge     Command = 107
	Push            Command = 201
)

// Reply returns the command that answers c.
func (c Command) Reply() Command { return c + 1000 }

func (c Command) isReply() bool { return c >= 1000 }

// The result codes. 0, -5 and -6 are known to be the bank's.
const (
	Success Code = "0"
	Pending Code = "1"
	// NoSuchOrder answers only a query.
	NoSuchOrder Code = "2"
	// BadRequest says that a request was not understood, and nothing about any order.
	BadRequest Code = "-1"
	// TimedOut says that the bank does not know the result. From the broker it means "try later".
	TimedOut Code = "-5"
	Rejected Code = "-6"
)

const otherCause Cause = "R999"

var causes = map[Cause]bus.Reason{
	"R001": bus.ReasonOrderExpired,
	"R002": bus.ReasonBadRequest,
	"R003": bus.ReasonInsufficientFunds,
	"R004": bus.ReasonLimitExceeded,
	"R005": bus.ReasonWrongAccount,
	"R006": bus.ReasonWrongName,
	"R007": bus.ReasonAccountAbnormal,
	"R008": bus.ReasonAccountClosed,
	"R009": bus.ReasonMandateNotFound,
	"R010": bus.ReasonMandateCancelled,
	"R011": bus.ReasonRejectedByBroker,
}

// How the fields that have a closed set of values spell them.
var (
	directions  = []choice[bus.Direction]{{"D", bus.Deposit}, {"W", bus.Withdrawal}, {"", ""}}
	currencies  = []choice[bus.Currency]{{"HKD", bus.HKD}, {"USD", bus.USD}, {"CNH", bus.CNH}, {"", ""}}
	statuses    = []choice[link.LineStatus]{{"B", link.LineBooked}, {"R", link.LineRejected}, {"P", link.LinePending}, {"F", link.LineRefunded}}
	noticeKinds = []choice[NoticeKind]{{"S", AgreementSigned}, {"C", AgreementCancelled}, {"T", TransferStarted}, {"R", TransferFinished}}
	// markets are in the order of their bits, the lowest first.
	markets = []bus.Market{bus.MarketHK, bus.MarketUS, bus.MarketHKCC}
)

const (
	// MaxRef is the longest reference. Core keeps its own within it.
	MaxRef = 20
	// MaxCode is the longest result code.
	MaxCode = 8
	// MaxNotices bounds the notices of a [PullPage], and so the [Answers] to it.
	MaxNotices = 100

	// dateLayout is how a statement's day is written.
	dateLayout = "2006-01-02"
)

// The fields of the bodies. Widths are in bytes, and an amount is in cents.
var (
	bankTxSeq  = fixed.Text("bank_tx_seq", MaxRef)
	requestSeq = fixed.Text("request_seq", MaxRef)
	noticeSeq  = fixed.Text("notice_seq", MaxRef)
	after      = fixed.Text("after", MaxRef)
	nextAfter  = fixed.Text("next_after", MaxRef)
	cursor     = fixed.Text("cursor", 20)
	nextCursor = fixed.Text("next_cursor", 20)
	result     = fixed.Text("result", MaxCode)
	cause      = fixed.Text("cause", 4)
	refusal    = fixed.Text("refusal", 40)
	remark     = fixed.Text("remark", 120)
	uid        = fixed.Text("uid", 64)
	cardNumber = fixed.Text("card_number", 34)
	holder     = fixed.Text("name", 60)
	direction  = fixed.Text("direction", 1)
	currency   = fixed.Text("currency", 3)
	status     = fixed.Text("status", 1)
	kind       = fixed.Text("kind", 1)
	date       = fixed.Text("date", len(dateLayout))
	marketBits = fixed.BigEndian("markets", 1)
	count      = fixed.BigEndian("count", 2)
	amount     = fixed.BigEndian("amount", 8)
	deadline   = fixed.BigEndian("deadline", 8).Since1970(time.Microsecond)
	receivedAt = fixed.BigEndian("received_at", 8).Since1970(time.Microsecond)
	actedAt    = fixed.BigEndian("acted_at", 8).Since1970(time.Microsecond)
)

// The wire log shows these fields whole, and these by their last digits. It hides any other.
var (
	plainInLog = []*fixed.Field{
		bankTxSeq, requestSeq, noticeSeq, after, nextAfter, cursor, nextCursor, result, cause, refusal, uid,
		direction, currency, status, kind, date, marketBits, count, amount, deadline, receivedAt, actedAt,
	}
	accountsInLog = []*fixed.Field{cardNumber}
)

// Each body's fields, in their order. For one that bankgate has no use for,
// write f.filler(fixed.Text("reserved", 10), ""): it sends that text, and reads past what comes.

func (*Empty) layout(*fields) {}

func (m *Receipt) layout(f *fields) { f.code(result, &m.Code) }

func (m *Order) layout(f *fields) {
	word(f, bankTxSeq, &m.Ref)
	oneOf(f, direction, directions, &m.Direction)
	f.uid(uid, &m.UID)
	word(f, cardNumber, &m.Number)
	f.name(holder, &m.Name)
	oneOf(f, currency, currencies, &m.Currency)
	f.amount(amount, &m.Amount)
	word(f, requestSeq, &m.Quotes)
	f.time(deadline, &m.Deadline)
}

func (m *Reference) layout(f *fields) { word(f, bankTxSeq, &m.Ref) }

func (m *Result) layout(f *fields) {
	f.code(result, &m.Code)
	word(f, cause, &m.Cause)
	word(f, bankTxSeq, &m.Ref)
	word(f, cardNumber, &m.Number)
	oneOf(f, currency, currencies, &m.Currency)
	f.amount(amount, &m.Amount)
}

func (m *StatementRequest) layout(f *fields) {
	f.date(date, &m.Date)
	word(f, cursor, &m.Cursor)
}

func (m *StatementPage) layout(f *fields) {
	f.code(result, &m.Code)
	word(f, nextCursor, &m.Next)
	f.lines(count, &m.Lines, func(line *link.Line) {
		word(f, bankTxSeq, &line.Ref)
		oneOf(f, direction, directions, &line.Direction)
		word(f, cardNumber, &line.Number)
		oneOf(f, currency, currencies, &line.Currency)
		f.amount(amount, &line.Amount)
		oneOf(f, status, statuses, &line.Status)
		f.time(receivedAt, &line.At)
	})
}

func (m *Cancellation) layout(f *fields) {
	f.uid(uid, &m.UID)
	word(f, cardNumber, &m.Number)
	f.markets(marketBits, &m.Markets)
}

func (m *Notice) layout(f *fields) {
	f.notice(m, func() {
		word(f, noticeSeq, &m.ID)
		oneOf(f, kind, noticeKinds, &m.Kind)
		m.Result.layout(f)
		oneOf(f, direction, directions, &m.Direction)
		f.uid(uid, &m.UID)
		f.name(holder, &m.Name)
		f.markets(marketBits, &m.Markets)
		f.time(actedAt, &m.At)
	})
}

func (m *Answer) layout(f *fields) {
	word(f, noticeSeq, &m.ID)
	f.code(result, &m.Code)
	f.memo(refusal, (*string)(&m.Refusal))
	f.memo(remark, &m.Remark)
}

func (m *Answers) layout(f *fields) {
	list(f, count, MaxNotices, (*[]Answer)(m), func(answer *Answer) { answer.layout(f) })
}

func (m *PullRequest) layout(f *fields) { word(f, after, &m.After) }

func (m *PullPage) layout(f *fields) {
	f.code(result, &m.Code)
	word(f, nextAfter, &m.Next)
	list(f, count, MaxNotices, &m.Notices, func(notice *Notice) { notice.layout(f) })
}
