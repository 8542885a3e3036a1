package wire

import (
	"errors"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Body is the content of a frame. Its one layout serves to write, read and print it.
type Body interface {
	layout(f *fields)
}

// Empty is the body of a sign-on or a heartbeat.
type Empty struct{}

// Receipt is a reply that has only a result.
type Receipt struct {
	Code Code
}

// Order tells the bank to move money. ClearingCode and MandateID do not cross.
type Order link.Order

// Reference names the order of a query, or the customer's request that is declined.
type Reference struct {
	Ref link.Ref
}

// Result is what the bank says of an order.
type Result struct {
	Code     Code
	Cause    Cause
	Ref      link.Ref
	Number   string
	Currency bus.Currency
	Amount   bus.Amount
}

// StatementRequest asks for a page of a day's bookings.
type StatementRequest link.StatementRequest

// StatementPage is a page of bookings.
type StatementPage struct {
	Code Code
	link.StatementPage
}

// Cancellation ends a card's agreement in some markets, or in all if it names none.
type Cancellation struct {
	UID     bus.UID
	Number  string
	Markets []bus.Market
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

// Answer is the broker's answer to a notice: Success, Rejected, or TimedOut for "try later".
type Answer struct {
	ID   link.Ref
	Code Code
	// Refusal is the gateway's error code, with Rejected.
	Refusal bus.Code
	// Remark is for people, and is cut to fit.
	Remark string
}

// Answers are the answers to notices that were pulled.
type Answers []Answer

// PullRequest asks for the unanswered notices after one, or from the oldest if After is empty.
type PullRequest struct {
	After link.Ref
}

// PullPage holds unanswered notices, oldest first.
type PullPage struct {
	Code Code
	// Next is the After of the next page, and empty on the last.
	Next    link.Ref
	Notices []Notice
}

// CheckParty says why an order could not carry a client exactly, or returns nil.
func CheckParty(party link.Party) error {
	if party.Name == "" {
		return errors.New("name: the bank needs the account holder's Chinese name")
	}
	f := fields{mode: writing}
	f.uid(uid, &party.UID)
	word(&f, cardNumber, &party.Number)
	f.name(holder, &party.Name)
	return f.err
}
