package wire

import (
	"fmt"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Body is what follows the header in a message.
type Body interface {
	layout(*form)
}

// Empty is a body that says nothing.
type Empty struct{}

// Receipt is a reply that has only a result code.
type Receipt struct {
	Code Code
}

// Secret is bytes encrypted with SM2 for the receiver.
type Secret struct {
	Ciphertext []byte
}

// Order tells the bank to move money. Its direction is the message's instruction.
type Order link.Order

func (o *Order) check(f *form) {
	f.require(orderRef, o.Ref != "")
	f.require(deadline, !o.Deadline.IsZero())
	requireMoney(f, o.Number, o.Currency, o.Amount)
}

func requireMoney(f *form, number string, in bus.Currency, cents bus.Amount) {
	f.require(account, number != "")
	f.require(currency, in != "")
	f.require(sum, cents > 0)
}

// Reference names an order or, in a decline, a customer's request.
type Reference struct {
	Ref link.Ref
}

// Result says what became of an order.
type Result struct {
	Code     Code
	Cause    Cause
	Ref      link.Ref
	Number   string
	Currency bus.Currency
	Amount   bus.Amount
}

// Cancellation ends the agreements of some markets, or of all if it names none.
type Cancellation struct {
	UID     bus.UID
	Number  string
	Markets []bus.Market
}

// PageRequest asks for a page of a day's statement or, with no date, of the unanswered notices.
type PageRequest link.StatementRequest

// StatementPage is a page of bookings.
type StatementPage struct {
	Code Code
	link.StatementPage
}

func checkLine(f *form, line *link.Line) {
	f.require(orderRef, line.Ref != "")
	f.require(instruction, line.Direction != "")
	f.require(status, line.Status != "")
	f.require(actedAt, !line.At.IsZero())
	requireMoney(f, line.Number, line.Currency, line.Amount)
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

// apart walks a notice, whose faults go to its own error when it is read.
func (n *Notice) apart(f *form, layout func()) {
	before := f.err
	layout()
	f.require(noticeID, n.ID != "")
	f.require(orderRef, n.Ref != "")
	switch n.Instruction {
	case SignAgreement, CloseAgreement:
		f.require(client, n.UID != "")
		f.require(account, n.Number != "")
		f.require(marketItem, len(n.Markets) > 0)
		f.require(actedAt, !n.At.IsZero())
	case ToSecurities, ToBank:
		f.require(client, n.UID != "")
		requireMoney(f, n.Number, n.Currency, n.Amount)
	case Finished:
		f.require(resultCode, n.Code != "")
	default:
		f.fail(instruction, fmt.Errorf("%.10q is not a kind of notice", n.Instruction))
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

// Answer is the broker's answer to a notice.
type Answer struct {
	ID   link.Ref
	Code Code
	// Refusal is the gateway's word for why, with Rejected.
	Refusal bus.Code
	// Remark is for the customer at the counter.
	Remark string
}

// Answers carries the answers to pulled notices.
type Answers []Answer
