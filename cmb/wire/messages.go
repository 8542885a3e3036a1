package wire

import (
	"errors"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// The widths of fields, in bytes.
const (
	refBytes     = 20
	uidBytes     = 64
	cardBytes    = 34
	nameBytes    = 60
	codeBytes    = 8
	causeBytes   = 4
	dateBytes    = 10
	cursorBytes  = 20
	refusalBytes = 40
	remarkBytes  = 120
)

// MaxNotices bounds the notices of a [PullPage], and so the [Answers] to it.
const MaxNotices = 100

// Body is the content of a frame. Its one layout serves to write, read and print it.
type Body interface {
	layout(f *fields)
}

// Empty is the body of a sign-on or a heartbeat.
type Empty struct{}

func (*Empty) layout(*fields) {}

// Receipt is a reply that has only a result.
type Receipt struct {
	Code Code
}

func (m *Receipt) layout(f *fields) { word(f, "result", codeBytes, &m.Code) }

// Order tells the bank to move money. ClearingCode and MandateID do not cross.
type Order link.Order

func (m *Order) layout(f *fields) {
	word(f, "bank_tx_seq", refBytes, &m.Ref)
	oneOf(f, "direction", directions, &m.Direction)
	f.uid(&m.UID)
	f.card(&m.Number)
	f.name(&m.Name, false)
	oneOf(f, "currency", currencies, &m.Currency)
	f.amount(&m.Amount)
	word(f, "request_seq", refBytes, &m.Quotes)
	f.time("deadline", &m.Deadline)
}

// Reference names the order of a query, or the customer's request that is declined.
type Reference struct {
	Ref link.Ref
}

func (m *Reference) layout(f *fields) { word(f, "bank_tx_seq", refBytes, &m.Ref) }

// Result is what the bank says of an order.
type Result struct {
	Code     Code
	Cause    Cause
	Ref      link.Ref
	Number   string
	Currency bus.Currency
	Amount   bus.Amount
}

func (m *Result) layout(f *fields) {
	word(f, "result", codeBytes, &m.Code)
	word(f, "cause", causeBytes, &m.Cause)
	word(f, "bank_tx_seq", refBytes, &m.Ref)
	f.card(&m.Number)
	oneOf(f, "currency", currencies, &m.Currency)
	f.amount(&m.Amount)
}

// StatementRequest asks for a page of a day's bookings.
type StatementRequest link.StatementRequest

func (m *StatementRequest) layout(f *fields) {
	word(f, "date", dateBytes, &m.Date)
	word(f, "cursor", cursorBytes, &m.Cursor)
}

// StatementPage is a page of bookings.
type StatementPage struct {
	Code Code
	link.StatementPage
}

func (m *StatementPage) layout(f *fields) {
	word(f, "result", codeBytes, &m.Code)
	word(f, "next_cursor", cursorBytes, &m.Next)
	list(f, link.MaxStatementPage, &m.Lines, func(line *link.Line) {
		word(f, "bank_tx_seq", refBytes, &line.Ref)
		oneOf(f, "direction", directions, &line.Direction)
		f.card(&line.Number)
		oneOf(f, "currency", currencies, &line.Currency)
		f.amount(&line.Amount)
		oneOf(f, "status", statuses, &line.Status)
		f.time("received_at", &line.At)
		f.require(line.Ref != "" && line.Direction != "" && line.Currency != "", "a line needs bank_tx_seq, direction and currency")
	})
}

// Cancellation ends a card's agreement in some markets, or in all if it names none.
type Cancellation struct {
	UID     bus.UID
	Number  string
	Markets []bus.Market
}

func (m *Cancellation) layout(f *fields) {
	f.uid(&m.UID)
	f.card(&m.Number)
	f.markets(&m.Markets)
}

// Notice is something that the bank reports unasked. Fields that its kind does not use are blank.
type Notice struct {
	// ID is the bank's number for the notice, which the answer quotes.
	ID   link.Ref
	Kind NoticeKind
	// Result holds the reference and the card for every kind.
	Result
	Direction bus.Direction
	UID       bus.UID
	// Name is empty if its bytes cannot be decoded.
	Name    string
	Markets []bus.Market
	At      time.Time
	// Err is why a notice that was received is unusable. The rest of its page still is.
	Err error
}

func (m *Notice) layout(f *fields) {
	f.apart(&m.Err, func() {
		word(f, "notice_seq", refBytes, &m.ID)
		oneOf(f, "kind", noticeKinds, &m.Kind)
		m.Result.layout(f)
		oneOf(f, "direction", directions, &m.Direction)
		f.uid(&m.UID)
		f.name(&m.Name, true)
		f.markets(&m.Markets)
		f.time("acted_at", &m.At)

		f.require(m.ID != "" && m.Ref != "", "a notice needs notice_seq and bank_tx_seq")
		switch m.Kind {
		case AgreementSigned, AgreementCancelled:
			f.require(m.UID != "" && m.Number != "" && len(m.Markets) > 0 && !m.At.IsZero(), "an agreement needs uid, card_number, markets and acted_at")
		case TransferStarted:
			f.require(m.UID != "" && m.Number != "" && m.Direction != "" && m.Currency != "" && m.Amount > 0,
				"a transfer needs uid, card_number, direction, currency and amount")
		case TransferFinished:
		}
	})
}

// Answer is the broker's answer to a notice: Success, Rejected, or TimedOut for "try later".
type Answer struct {
	ID   link.Ref
	Code Code
	// Refusal is the gateway's error code, with Rejected.
	Refusal bus.Code
	// Remark is for people, and is cut to fit.
	Remark string
}

func (m *Answer) layout(f *fields) {
	word(f, "notice_seq", refBytes, &m.ID)
	word(f, "result", codeBytes, &m.Code)
	word(f, "refusal", refusalBytes, &m.Refusal)
	f.remark(&m.Remark)
}

// Answers are the answers to notices that were pulled.
type Answers []Answer

func (m *Answers) layout(f *fields) {
	list(f, MaxNotices, (*[]Answer)(m), func(answer *Answer) { answer.layout(f) })
}

// PullRequest asks for the unanswered notices after one, or from the oldest if After is empty.
type PullRequest struct {
	After link.Ref
}

func (m *PullRequest) layout(f *fields) { word(f, "after", refBytes, &m.After) }

// PullPage holds unanswered notices, oldest first.
type PullPage struct {
	Code Code
	// Next is the After of the next page, and empty on the last.
	Next    link.Ref
	Notices []Notice
}

func (m *PullPage) layout(f *fields) {
	word(f, "result", codeBytes, &m.Code)
	word(f, "next_after", refBytes, &m.Next)
	list(f, MaxNotices, &m.Notices, func(notice *Notice) { notice.layout(f) })
}

// CheckParty says why an order could not carry a client exactly, or returns nil.
func CheckParty(party link.Party) error {
	if party.Name == "" {
		return errors.New("name: the bank needs the account holder's Chinese name")
	}
	f := fields{mode: writing}
	f.uid(&party.UID)
	f.card(&party.Number)
	f.name(&party.Name, false)
	return f.err
}
