package wire

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/fixed"
)

// A made-up layout, to prove that this one file is all there is to change. Its
// header is text, counts only what follows the length, and has no checksum.

const ClearingCode = "238"

var (
	lengthField   = fixed.Decimal("pkg_len", 6)
	commandField  = fixed.LittleEndian("func_no", 2)
	securityField = fixed.Text("enc", 2)
	serialField   = fixed.Decimal("seq", 8)
	sentField     = fixed.Clock("stamp", "20060102150405", 3)
	brokerField   = fixed.Text("org", 12)

	frameHeader          = fixed.Header{lengthField, fixed.Constant("magic", "BST"), brokerField, serialField, sentField, securityField, commandField}
	unsignedFields       = []*fixed.Field{lengthField}
	signatureLengthField = fixed.Decimal("sig_len", 3)
	checksumField        = fixed.BigEndian("checksum", 0)
)

const (
	uncountedBytes = 6
	maxFrameBytes  = 128 << 10

	plainFlag = "00"
	sm2Flag   = "01"
)

func checksum([]byte) uint64 { return 0 }

const (
	SignOn          Command = 4100
	ExitHeartbeat   Command = 4110
	EntryHeartbeat  Command = 4120
	Transfer        Command = 4130
	Query           Command = 4140
	Decline         Command = 4150
	Statement       Command = 4160
	CancelAgreement Command = 4170
	Pull            Command = 4180
	Acknowledge     Command = 4190
	Push            Command = 4200
)

func (c Command) Reply() Command { return c + 1 }

func (c Command) isReply() bool { return c%2 == 1 }

const (
	Success     Code = "0000"
	Pending     Code = "0100"
	NoSuchOrder Code = "E404"
	BadRequest  Code = "E400"
	TimedOut    Code = "E504"
	Rejected    Code = "9999"
)

const otherCause Cause = "ERR-999"

var causes = map[Cause]bus.Reason{
	"ERR-001": bus.ReasonOrderExpired,
	"ERR-002": bus.ReasonBadRequest,
	"ERR-003": bus.ReasonInsufficientFunds,
	"ERR-004": bus.ReasonLimitExceeded,
	"ERR-005": bus.ReasonWrongAccount,
	"ERR-006": bus.ReasonWrongName,
	"ERR-007": bus.ReasonAccountAbnormal,
	"ERR-008": bus.ReasonAccountClosed,
	"ERR-009": bus.ReasonMandateNotFound,
	"ERR-010": bus.ReasonMandateCancelled,
	"ERR-011": bus.ReasonRejectedByBroker,
}

var (
	directions  = []choice[bus.Direction]{{"IN", bus.Deposit}, {"OUT", bus.Withdrawal}, {"", ""}}
	currencies  = []choice[bus.Currency]{{"21", bus.HKD}, {"32", bus.USD}, {"10", bus.CNH}, {"", ""}}
	statuses    = []choice[link.LineStatus]{{"B", link.LineBooked}, {"R", link.LineRejected}, {"P", link.LinePending}, {"F", link.LineRefunded}}
	noticeKinds = []choice[NoticeKind]{{"S", AgreementSigned}, {"C", AgreementCancelled}, {"T", TransferStarted}, {"R", TransferFinished}}
	markets     = []bus.Market{bus.MarketHK, bus.MarketUS, bus.MarketHKCC}
)

const (
	MaxRef     = 12
	MaxCode    = 4
	MaxNotices = 40
	dateLayout = "20060102"
)

var (
	bankTxSeq  = fixed.Text("serial_no", MaxRef)
	requestSeq = fixed.Text("request_seq", MaxRef)
	noticeSeq  = fixed.Text("notice_seq", MaxRef)
	after      = fixed.Text("after", MaxRef)
	nextAfter  = fixed.Text("next_after", MaxRef)
	cursor     = fixed.Text("cursor", 20)
	nextCursor = fixed.Text("next_cursor", 20)
	result     = fixed.Text("result", MaxCode)
	cause      = fixed.Text("cause", 7)
	refusal    = fixed.Text("refusal", 16)
	remark     = fixed.Text("remark", 120)
	uid        = fixed.Text("fund_acct", 20)
	cardNumber = fixed.Text("acct_no", 19)
	holder     = fixed.Text("cust_name", 40)
	direction  = fixed.Text("direction", 3)
	currency   = fixed.Text("currency", 2)
	status     = fixed.Text("status", 1)
	kind       = fixed.Text("kind", 1)
	date       = fixed.Text("date", len(dateLayout))
	marketBits = fixed.Decimal("markets", 1)
	count      = fixed.Decimal("count", 3)
	amount     = fixed.Decimal("amount", 15)
	deadline   = fixed.LittleEndian("deadline", 6).Since1970(time.Millisecond)
	receivedAt = fixed.Clock("received_at", "20060102150405", 3)
	actedAt    = fixed.Clock("acted_at", "20060102150405", 3)
)

var (
	plainInLog = []*fixed.Field{
		bankTxSeq, requestSeq, noticeSeq, after, nextAfter, cursor, nextCursor, result, cause, refusal, uid,
		direction, currency, status, kind, date, marketBits, count, amount, deadline, receivedAt, actedAt,
	}
	accountsInLog = []*fixed.Field{cardNumber}
)

func (*Empty) layout(*fields) {}

func (m *Receipt) layout(f *fields) { f.code(result, &m.Code) }

func (m *Order) layout(f *fields) {
	f.filler(fixed.Text("branch", 4), "HK01")
	f.amount(amount, &m.Amount)
	oneOf(f, currency, currencies, &m.Currency)
	f.name(holder, &m.Name)
	word(f, cardNumber, &m.Number)
	f.uid(uid, &m.UID)
	f.time(deadline, &m.Deadline)
	oneOf(f, direction, directions, &m.Direction)
	word(f, requestSeq, &m.Quotes)
	word(f, bankTxSeq, &m.Ref)
}

func (m *Reference) layout(f *fields) { word(f, bankTxSeq, &m.Ref) }

func (m *Result) layout(f *fields) {
	word(f, bankTxSeq, &m.Ref)
	f.filler(fixed.Text("reserved", 10), "")
	word(f, cause, &m.Cause)
	f.code(result, &m.Code)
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
