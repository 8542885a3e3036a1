package wire

import (
	"strconv"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/fixed"
)

// A made-up layout, to prove that this one file is all there is to change. Its
// header is binary and counts the whole frame, and its documents are a head and a body.

const ClearingCode = "353"

var (
	magicField           = fixed.Constant("magic", "\xfe\x02")
	signatureLengthField = fixed.BigEndian("sig_len", 1)
	kindField            = fixed.Text("dir", 3)
	modeField            = fixed.Text("enc", 1)
	serialField          = fixed.BigEndian("seq", 6)
	sessionField         = fixed.Text("token", 40)
	lengthField          = fixed.LittleEndian("total", 4)

	frameHeader    = fixed.Header{lengthField, magicField, sessionField, serialField, signatureLengthField, modeField, kindField}
	unsignedFields = []*fixed.Field{lengthField, signatureLengthField}
)

const (
	maxFrameBytes = 512 << 10

	kindRequest   = "REQ"
	kindReply     = "RSP"
	modePlain     = "0"
	modeEncrypted = "1"
)

func countedBesidesBody(headerBytes, signatureBytes int) int { return headerBytes + signatureBytes }

const (
	Greet     Instruction = "BS0001"
	SignOn    Instruction = "BS0002"
	Heartbeat Instruction = "BS0003"

	SignAgreement  Instruction = "BS1001"
	CloseAgreement Instruction = "BS1002"

	ToSecurities Instruction = "BS2001"
	ToBank       Instruction = "BS2002"
	Decline      Instruction = "BS2003"
	Query        Instruction = "BS2005"
	Finished     Instruction = "BS2007"

	Statement   Instruction = "BS3001"
	Pull        Instruction = "BS3002"
	Acknowledge Instruction = "BS3003"
)

var elements = map[Instruction]struct{ request, reply string }{
	Greet:          {},
	SignOn:         {},
	Heartbeat:      {},
	SignAgreement:  {},
	CloseAgreement: {},
	ToSecurities:   {},
	ToBank:         {},
	Decline:        {},
	Query:          {},
	Finished:       {},
	Statement:      {},
	Pull:           {},
	Acknowledge:    {},
}

const (
	Success     Code = "AAAAAAA"
	Pending     Code = "W000001"
	NoSuchOrder Code = "E000404"
	BadRequest  Code = "E000400"
	TimedOut    Code = "E000504"
	Rejected    Code = "E999999"
)

const otherCause Cause = "OTHER"

var causes = map[Cause]bus.Reason{
	"EXPIRED":       bus.ReasonOrderExpired,
	"INVALID":       bus.ReasonBadRequest,
	"BAL":           bus.ReasonInsufficientFunds,
	"OVER_LIMIT":    bus.ReasonLimitExceeded,
	"NO_ACCOUNT":    bus.ReasonWrongAccount,
	"WRONG_NAME":    bus.ReasonWrongName,
	"BLOCKED":       bus.ReasonAccountAbnormal,
	"CLOSED":        bus.ReasonAccountClosed,
	"NOT_SIGNED":    bus.ReasonMandateNotFound,
	"SIGNING_ENDED": bus.ReasonMandateCancelled,
}

var (
	currencies = map[string]bus.Currency{"344": bus.HKD, "840": bus.USD}
	markets    = map[string]bus.Market{"HK": bus.MarketHK, "US": bus.MarketUS, "HKCC": bus.MarketHKCC}
	statuses   = map[string]link.LineStatus{"S": link.LineBooked, "F": link.LineRejected, "PDNG": link.LinePending, "RFND": link.LineRefunded}
	directions = map[string]bus.Direction{string(ToSecurities): bus.Deposit, string(ToBank): bus.Withdrawal}
)

const (
	declaration                = `<?xml version="1.0" encoding="GBK"?>`
	rootElement                = "Service"
	version                    = "3"
	begunByBroker, begunByBank = "S", "B"
	headerDateLayout           = "2006/01/02"
	headerTimeLayout           = "15:04:05"
	dayLayout                  = "20060102"
	momentLayout               = "2006-01-02 15:04:05.000"
)

func formatAmount(cents bus.Amount) string { return strconv.FormatInt(int64(cents), 10) }

func parseAmount(text string) (bus.Amount, error) {
	cents, err := strconv.ParseInt(text, 10, 64)
	return bus.Amount(cents), err
}

const (
	MaxRef     = 16
	MaxNotices = 100
	maxName    = 140
	maxUID     = 64
	maxNumber  = 34
	maxRemark  = 200
)

const (
	headerVersion     = "Head/Sys/Ver"
	headerInstruction = "Head/Sys/TranCode"
	headerSource      = "Head/Sys/TradSrc"
	headerSender      = "Head/Sys/Sender"
	headerReceiver    = "Head/Sys/Recver"
	headerDate        = "Head/Sys/Date"
	headerTime        = "Head/Sys/Time"
	headerRef         = "Head/Sys/Ref"
	headerRelated     = "Head/Sys/RltdRef"

	resultCode  = "Body/Ret/RetCode"
	resultCause = "Body/Ret/SubCode"
	resultInfo  = "Body/Ret/RetMsg"
	secretText  = "Body/Key"
	orderRef    = "Body/SerialNo"
	requestRef  = "Body/BankSerialNo"
	noticeID    = "Body/MsgNo"
	instruction = "Body/Kind"
	holder      = "Body/Party/CustName"
	client      = "Body/Party/FundAcct"
	account     = "Body/Bank/CardNo"
	currency    = "Body/Money/Cur"
	sum         = "Body/Money/Fen"
	status      = "Body/State"
	deadline    = "Body/ValidTo"
	actedAt     = "Body/When"
	day         = "Body/WorkDate"
	cursor      = "Body/From"
	nextCursor  = "Body/More"
	marketID    = "Code"

	marketItem = "Body/Markets/Market"
	lineItem   = "Body/List/Row"
	noticeItem = "Body/List/Msg"
	answerItem = "Body/List/Ack"
)

var (
	plainInLog = []string{
		headerVersion, headerInstruction, headerSource, headerSender, headerReceiver, headerDate, headerTime, headerRef, headerRelated,
		resultCode, resultCause, orderRef, requestRef, noticeID, instruction, client, currency, sum, status, deadline, actedAt,
		day, cursor, nextCursor, marketItem + "/" + marketID,
	}
	accountsInLog = []string{account}
)

func (h *messageHeader) layout(f *form) {
	text(f, headerInstruction, &h.instruction)
	text(f, "Head/Sys/Channel", new("BST"))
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
