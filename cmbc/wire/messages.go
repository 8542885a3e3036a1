package wire

import (
	"encoding/base64"
	"errors"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// MaxNotices bounds the notices of a page, and the answers of an acknowledgement.
const MaxNotices = 100

// Body is what follows MsgHdr in a message.
type Body interface {
	layout(*form)
}

// Empty is a body that says nothing.
type Empty struct{}

func (*Empty) layout(*form) {}

// Receipt is a reply that has only a result code.
type Receipt struct {
	Code Code
}

func (r *Receipt) layout(f *form) { text(f, "Rst/Code", &r.Code) }

// Secret is bytes encrypted with SM2 for the receiver.
type Secret struct {
	Ciphertext []byte
}

func (s *Secret) layout(f *form) {
	spelt := base64.StdEncoding.EncodeToString(s.Ciphertext)
	text(f, "Secret", &spelt)
	var err error
	if s.Ciphertext, err = base64.StdEncoding.DecodeString(spelt); err != nil {
		f.fail("Secret", errors.New("is not Base64"))
	}
}

// Order tells the bank to move money. Its direction is the message's instruction.
type Order link.Order

func (o *Order) layout(f *form) {
	text(f, "OrgRefNo", &o.Ref)
	text(f, "BkRefNo", &o.Quotes)
	text(f, "Cust/Name", &o.Name)
	text(f, "ScAcct/Id", &o.UID)
	money(f, &o.Number, &o.Currency, &o.Amount)
	moment(f, "ExpryTm", &o.Deadline)
	f.require("OrgRefNo", o.Ref != "")
	f.require("ExpryTm", !o.Deadline.IsZero())
	requireMoney(f, o.Number, o.Currency, o.Amount)
}

func money(f *form, number *string, currency *bus.Currency, sum *bus.Amount) {
	text(f, "BkAcct/Id", number)
	word(f, "Ccy", currency, currencies)
	amount(f, "TrfAmt", sum)
}

func requireMoney(f *form, number string, currency bus.Currency, sum bus.Amount) {
	f.require("BkAcct/Id", number != "")
	f.require("Ccy", currency != "")
	f.require("TrfAmt", sum > 0)
}

// Reference names an order or, in a decline, a customer's request.
type Reference struct {
	Ref link.Ref
}

func (r *Reference) layout(f *form) { text(f, "OrgRefNo", &r.Ref) }

// Result says what became of an order.
type Result struct {
	Code     Code
	Cause    Cause
	Ref      link.Ref
	Number   string
	Currency bus.Currency
	Amount   bus.Amount
}

func (r *Result) layout(f *form) {
	text(f, "Rst/Code", &r.Code)
	text(f, "Rst/Rsn", &r.Cause)
	text(f, "OrgRefNo", &r.Ref)
	money(f, &r.Number, &r.Currency, &r.Amount)
}

// Cancellation ends the agreements of some markets, or of all if it names none.
type Cancellation struct {
	UID     bus.UID
	Number  string
	Markets []bus.Market
}

func (c *Cancellation) layout(f *form) {
	text(f, "ScAcct/Id", &c.UID)
	text(f, "BkAcct/Id", &c.Number)
	marketList(f, &c.Markets)
}

func marketList(f *form, items *[]bus.Market) {
	list(f, "Mkt", items, len(markets), func(market *bus.Market, f *form) {
		word(f, "Id", market, markets)
		f.require("Mkt/Id", *market != "")
	})
}

// PageRequest asks for a page of a day's statement or, with no date, of the unanswered notices.
type PageRequest link.StatementRequest

func (r *PageRequest) layout(f *form) {
	text(f, "Day", &r.Date)
	text(f, "Cursor", &r.Cursor)
}

// StatementPage is a page of bookings.
type StatementPage struct {
	Code Code
	link.StatementPage
}

func (p *StatementPage) layout(f *form) {
	text(f, "Rst/Code", &p.Code)
	text(f, "Next", &p.Next)
	list(f, "Ntry", &p.Lines, link.MaxStatementPage, func(line *link.Line, f *form) {
		text(f, "OrgRefNo", &line.Ref)
		word(f, "InstrCd", &line.Direction, directions)
		money(f, &line.Number, &line.Currency, &line.Amount)
		word(f, "Sts", &line.Status, statuses)
		moment(f, "ActTm", &line.At)
		requireMoney(f, line.Number, line.Currency, line.Amount)
		f.require("Ntry: OrgRefNo, InstrCd, Sts or ActTm", line.Ref != "" && line.Direction != "" && line.Status != "" && !line.At.IsZero())
	})
}

// Notice is something that the bank has to tell, pushed or pulled.
type Notice struct {
	ID link.Ref
	// Instruction says what it is about. A push has it in its header too.
	Instruction Instruction
	// Result has a Code only if the notice is Finished. In the others, Ref is the bank's reference.
	Result
	UID     bus.UID
	Name    string
	Markets []bus.Market
	At      time.Time
	// Err says why a notice that was read is unusable. It does not spoil the others of its page.
	Err error
}

func (n *Notice) layout(f *form) {
	before := f.err
	text(f, "NtceId", &n.ID)
	text(f, "InstrCd", &n.Instruction)
	n.Result.layout(f)
	name(f, "Cust/Name", &n.Name)
	text(f, "ScAcct/Id", &n.UID)
	marketList(f, &n.Markets)
	moment(f, "ActTm", &n.At)

	f.require("NtceId", n.ID != "")
	f.require("OrgRefNo", n.Ref != "")
	switch n.Instruction {
	case SignAgreement, CloseAgreement:
		f.require("ScAcct/Id, BkAcct/Id, Mkt or ActTm", n.UID != "" && n.Number != "" && len(n.Markets) > 0 && !n.At.IsZero())
	case ToSecurities, ToBank:
		f.require("ScAcct/Id", n.UID != "")
		requireMoney(f, n.Number, n.Currency, n.Amount)
	case Finished:
		f.require("Rst/Code", n.Code != "")
	default:
		f.fail("InstrCd", fmt.Errorf("%.10q is not a kind of notice", n.Instruction))
	}
	if !f.writing {
		n.Err, f.err = f.err, before
	}
}

// PullPage is a page of the notices that have no answer, oldest first.
type PullPage struct {
	Code    Code
	Next    string
	Notices []Notice
}

func (p *PullPage) layout(f *form) {
	text(f, "Rst/Code", &p.Code)
	text(f, "Next", &p.Next)
	list(f, "Ntce", &p.Notices, MaxNotices, (*Notice).layout)
}

// Answer is the broker's answer to a notice.
type Answer struct {
	ID   link.Ref
	Code Code
	// Refusal is the gateway's word for why, with Rejected.
	Refusal bus.Code
	// Remark is for the customer at the counter.
	Remark string
}

func (a *Answer) layout(f *form) {
	text(f, "NtceId", &a.ID)
	text(f, "Rst/Code", &a.Code)
	text(f, "Rst/Rsn", &a.Refusal)
	text(f, "Rst/Info", &a.Remark)
}

// Answers carries the answers to pulled notices.
type Answers []Answer

func (a *Answers) layout(f *form) { list(f, "Answr", (*[]Answer)(a), MaxNotices, (*Answer).layout) }
