package wire

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/fixed"
	"github.com/bankgate/bankgate/protocol"
)

// This file is the whole layout of the link. The codec, the fake, `bankgate
// decode` and the wire log follow from it. After a change, run `make golden`.

// ClearingCode is the bank's, and its name in a message's header.
const ClearingCode = "353"

// A frame is a header, a body and a signature.
var (
	magicField           = fixed.Constant("magic", "MS01")
	signatureLengthField = fixed.Decimal("signature_length", 2)
	kindField            = fixed.Text("kind", 1)
	modeField            = fixed.Text("mode", 1)
	serialField          = fixed.Decimal("serial", 16)
	// sessionField has an even width, up to 52: each end picks half of it.
	sessionField = fixed.Text("session", 32)
	lengthField  = fixed.Decimal("length", 6)

	frameHeader = fixed.Header{magicField, signatureLengthField, kindField, modeField, serialField, sessionField, lengthField}
	// unsignedFields are left out of what the signature covers. Any that depends on the signature's length must be.
	unsignedFields = []*fixed.Field{magicField, signatureLengthField}
)

const (
	maxFrameBytes = 256 << 10

	kindRequest   = "Q"
	kindReply     = "R"
	modePlain     = "P"
	modeEncrypted = "E"
)

// countedBesidesBody returns how many bytes lengthField counts besides the body's.
func countedBesidesBody(headerBytes, signatureBytes int) int { return 0 }

// The instructions, with the body of the request and of the reply.
const (
	Greet     Instruction = "10001" // Empty, Secret
	SignOn    Instruction = "10002" // Secret, Receipt
	Heartbeat Instruction = "10003" // Empty, Receipt

	SignAgreement  Instruction = "11001" // Notice, Answer
	CloseAgreement Instruction = "11002" // From the broker Cancellation, Receipt; from the bank Notice, Answer

	ToSecurities Instruction = "12001" // From the broker Order, Result; from the bank Notice, Answer
	ToBank       Instruction = "12002" // As ToSecurities
	Decline      Instruction = "12003" // Reference, Result
	Query        Instruction = "12005" // Reference, Result
	Finished     Instruction = "12007" // Notice, Answer

	Statement   Instruction = "13001" // PageRequest, StatementPage
	Pull        Instruction = "13002" // PageRequest, PullPage
	Acknowledge Instruction = "13003" // Answers, Receipt
)

// elements names the element of each instruction's request and reply, inside
// the root. If all the names are empty, the fields stand in the root itself.
var elements = map[Instruction]struct{ request, reply string }{
	Greet:          {"Sysm.001.01", "Sysm.002.01"},
	SignOn:         {"Sysm.001.01", "Sysm.002.01"},
	Heartbeat:      {"Sysm.001.01", "Sysm.002.01"},
	SignAgreement:  {"Acmt.001.01", "Acmt.002.01"},
	CloseAgreement: {"Acmt.003.01", "Acmt.004.01"},
	ToSecurities:   {"Trf.001.01", "Trf.002.01"},
	ToBank:         {"Trf.001.01", "Trf.002.01"},
	Decline:        {"Trf.003.01", "Trf.004.01"},
	Query:          {"Trf.005.01", "Trf.006.01"},
	Finished:       {"Trf.007.01", "Trf.008.01"},
	Statement:      {"Stmt.001.01", "Stmt.002.01"},
	Pull:           {"Ntce.001.01", "Ntce.002.01"},
	Acknowledge:    {"Ntce.003.01", "Ntce.004.01"},
}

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

const otherCause Cause = "OTHER"

var causes = map[Cause]bus.Reason{
	"EXPIRED":       bus.ReasonOrderExpired,
	"INVALID":       bus.ReasonBadRequest,
	"NO_FUNDS":      bus.ReasonInsufficientFunds,
	"OVER_LIMIT":    bus.ReasonLimitExceeded,
	"NO_ACCOUNT":    bus.ReasonWrongAccount,
	"WRONG_NAME":    bus.ReasonWrongName,
	"BLOCKED":       bus.ReasonAccountAbnormal,
	"CLOSED":        bus.ReasonAccountClosed,
	"NOT_SIGNED":    bus.ReasonMandateNotFound,
	"SIGNING_ENDED": bus.ReasonMandateCancelled,
}

// The words of the fields that have a closed set of values.
var (
	currencies = map[string]bus.Currency{"HKD": bus.HKD, "USD": bus.USD}
	markets    = map[string]bus.Market{"HK": bus.MarketHK, "US": bus.MarketUS, "HKCC": bus.MarketHKCC}
	statuses   = map[string]link.LineStatus{"BOOK": link.LineBooked, "RJCT": link.LineRejected, "PDNG": link.LinePending, "RFND": link.LineRefunded}
	directions = map[string]bus.Direction{string(ToSecurities): bus.Deposit, string(ToBank): bus.Withdrawal}
)

const (
	declaration = `<?xml version="1.0" encoding="GB18030"?>`
	rootElement = "MsgText"
	version     = "1.0"
	// begunByBroker and begunByBank say who began an exchange.
	begunByBroker, begunByBank = "S", "B"

	// Times are Hong Kong's, in the layouts of package time.
	headerDateLayout = "20060102"
	headerTimeLayout = "150405"
	dayLayout        = time.DateOnly
	momentLayout     = time.RFC3339Nano
)

func formatAmount(cents bus.Amount) string { return cents.String() }

func parseAmount(text string) (bus.Amount, error) { return protocol.ParseAmount(text) }

const (
	// MaxRef is the longest reference. Core keeps its own within it.
	MaxRef = 20
	// MaxNotices bounds the notices of a page, and the answers of an acknowledgement.
	MaxNotices = 100

	// The bounds of a customer's fields, and of a remark, in characters.
	maxName   = 140
	maxUID    = 64
	maxNumber = 34
	maxRemark = 200
)

// The elements, each by its path in a message or in an item of a list.
const (
	headerVersion     = "MsgHdr/Ver"
	headerInstruction = "MsgHdr/InstrCd"
	headerSource      = "MsgHdr/TradSrc"
	headerSender      = "MsgHdr/Sender"
	headerReceiver    = "MsgHdr/Recver"
	headerDate        = "MsgHdr/Date"
	headerTime        = "MsgHdr/Time"
	headerRef         = "MsgHdr/Ref"
	headerRelated     = "MsgHdr/RltdRef"

	resultCode  = "Rst/Code"
	resultCause = "Rst/Rsn"
	resultInfo  = "Rst/Info"
	secretText  = "Secret"
	orderRef    = "OrgRefNo"
	requestRef  = "BkRefNo"
	noticeID    = "NtceId"
	instruction = "InstrCd"
	holder      = "Cust/Name"
	client      = "ScAcct/Id"
	account     = "BkAcct/Id"
	currency    = "Ccy"
	sum         = "TrfAmt"
	status      = "Sts"
	deadline    = "ExpryTm"
	actedAt     = "ActTm"
	day         = "Day"
	cursor      = "Cursor"
	nextCursor  = "Next"
	marketID    = "Id"

	marketItem = "Mkt"
	lineItem   = "Ntry"
	noticeItem = "Ntce"
	answerItem = "Answr"
)

// The wire log shows these elements whole, and these by their last digits. It hides any other.
var (
	plainInLog = []string{
		headerVersion, headerInstruction, headerSource, headerSender, headerReceiver, headerDate, headerTime, headerRef, headerRelated,
		resultCode, resultCause, orderRef, requestRef, noticeID, instruction, client, currency, sum, status, deadline, actedAt,
		day, cursor, nextCursor, marketItem + "/" + marketID,
	}
	accountsInLog = []string{account}
)

// Each message's elements, in their order. Those of one group must follow each
// other. For one that bankgate has no use for, write text(f, path, new("value")).

func (h *messageHeader) layout(f *form) {
	text(f, headerVersion, &h.version)
	text(f, headerInstruction, &h.instruction)
	text(f, headerSource, &h.source)
	text(f, headerSender, &h.sender)
	text(f, headerReceiver, &h.receiver)
	text(f, headerDate, &h.date)
	text(f, headerTime, &h.time)
	text(f, headerRef, &h.ref)
	text(f, headerRelated, &h.related)
}

func (*Empty) layout(*form) {}

func (r *Receipt) layout(f *form) { f.code(resultCode, &r.Code) }

func (s *Secret) layout(f *form) { f.base64(secretText, &s.Ciphertext) }

func (o *Order) layout(f *form) {
	text(f, orderRef, &o.Ref)
	text(f, requestRef, &o.Quotes)
	text(f, holder, &o.Name)
	text(f, client, &o.UID)
	text(f, account, &o.Number)
	word(f, currency, &o.Currency, currencies)
	f.amount(sum, &o.Amount)
	f.moment(deadline, &o.Deadline)
	o.check(f)
}

func (r *Reference) layout(f *form) { text(f, orderRef, &r.Ref) }

func (r *Result) layout(f *form) {
	f.code(resultCode, &r.Code)
	text(f, resultCause, &r.Cause)
	text(f, orderRef, &r.Ref)
	text(f, account, &r.Number)
	word(f, currency, &r.Currency, currencies)
	f.amount(sum, &r.Amount)
}

func (c *Cancellation) layout(f *form) {
	text(f, client, &c.UID)
	text(f, account, &c.Number)
	f.markets(marketItem, marketID, &c.Markets)
}

func (r *PageRequest) layout(f *form) {
	f.date(day, &r.Date)
	text(f, cursor, &r.Cursor)
}

func (p *StatementPage) layout(f *form) {
	f.code(resultCode, &p.Code)
	text(f, nextCursor, &p.Next)
	list(f, lineItem, &p.Lines, link.MaxStatementPage, func(line *link.Line, f *form) {
		text(f, orderRef, &line.Ref)
		word(f, instruction, &line.Direction, directions)
		text(f, account, &line.Number)
		word(f, currency, &line.Currency, currencies)
		f.amount(sum, &line.Amount)
		word(f, status, &line.Status, statuses)
		f.moment(actedAt, &line.At)
		checkLine(f, line)
	})
}

func (n *Notice) layout(f *form) {
	n.apart(f, func() {
		text(f, noticeID, &n.ID)
		text(f, instruction, &n.Instruction)
		n.Result.layout(f)
		f.name(holder, &n.Name)
		text(f, client, &n.UID)
		f.markets(marketItem, marketID, &n.Markets)
		f.moment(actedAt, &n.At)
	})
}

func (p *PullPage) layout(f *form) {
	f.code(resultCode, &p.Code)
	text(f, nextCursor, &p.Next)
	list(f, noticeItem, &p.Notices, MaxNotices, (*Notice).layout)
}

func (a *Answer) layout(f *form) {
	text(f, noticeID, &a.ID)
	f.code(resultCode, &a.Code)
	text(f, resultCause, &a.Refusal)
	text(f, resultInfo, &a.Remark)
}

func (a *Answers) layout(f *form) { list(f, answerItem, (*[]Answer)(a), MaxNotices, (*Answer).layout) }
