package judge

import (
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
)

// Key names a request: by its request id or, if a customer made it at a bank, by the bank's reference.
type Key string

// Terms say whose money moves, and where.
type Terms struct {
	Direction bus.Direction
	Number    string
	Currency  bus.Currency
	Amount    bus.Amount
}

func (t Terms) String() string {
	return fmt.Sprintf("a %s of %s %s for account %s", t.Direction, t.Currency, t.Amount, t.Number)
}

// Request is a transfer that somebody asked for.
type Request struct {
	Key Key
	UID bus.UID
	Terms
	// Estimate is the amount that a redemption was asked for with, if its proceeds, in the terms, differ.
	Estimate bus.Amount
	// MaxFee is the dearest fee that it could be quoted.
	MaxFee bus.Amount
	// Maker is the operator who made it, if one did.
	Maker string
}

// Excuse is a reason for which the books may differ from a bank's through no fault of the gateway. The difference must still be a break.
type Excuse int

// The excuses.
const (
	// Restore is a restore of the store.
	Restore Excuse = iota + 1
	// Slip is a wrong word or deed of a bank's or the staff's, after which nothing need be paid again.
	Slip
	// Misled is a bank's or the staff's word, which the gateway could not check, that may have a request paid once more.
	Misled
)

type request struct {
	Request
	// numbers are the accounts that it named. A repeat after a restore may find its card at another.
	numbers []string
	maxFee  bus.Amount
	// answered is when it was accepted, and id is what it was accepted as.
	answered Tick
	id       bus.ID
	// ended says how its asker was told that it will not be paid.
	ended        string
	payeeChanged Tick
	// deducted is when the gateway took the word that its omnibus sub-account had been.
	deducted Tick
	// accepted counts, by cause, the approvals of operators who had been shown it.
	accepted map[bus.Cause]int
	passedBy map[bus.Step]passing
	// excuses counts them, and misled those that are [Misled].
	excuses, misled int
}

// Asked comes before a request is sent, and before it is sent again after a restore.
func (j *Judge) Asked(asked Request) {
	r := j.requests[asked.Key]
	if r == nil {
		r = &request{Request: asked, maxFee: asked.MaxFee}
		j.requests[asked.Key], j.asked = r, append(j.asked, r)
	}
	r.numbers = append(r.numbers, asked.Number)
}

// Accepted says that a request was answered with a transfer, whose id a bank is not told.
func (j *Judge) Accepted(key Key, id bus.ID) {
	switch r := j.requests[key]; {
	case r.answered == 0:
		r.answered, r.id = j.Now(), id
	case r.id != id:
		j.Find(Lost, r.UID, "%s was answered with %s, and then with %s", key, r.id, id)
	}
}

// Quoted gives the fee with which a request was accepted.
func (j *Judge) Quoted(key Key, fee bus.Amount) { j.requests[key].maxFee = fee }

// Ended says that a request was refused, cancelled or rejected, and its asker told so.
func (j *Judge) Ended(key Key, how string) { j.requests[key].ended = how }

// Deducted says that the gateway has accepted a report that a withdrawal's sub-account was deducted.
func (j *Judge) Deducted(key Key) { j.requests[key].deducted = j.Now() }

// HasEnded reports whether [Judge.Ended] has been said of a request.
func (j *Judge) HasEnded(key Key) bool { return j.requests[key].ended != "" }

// Excuse says that the books of a request may come to differ from a bank's. If what it excuses is refused, undo takes it back.
func (j *Judge) Excuse(key Key, excuse Excuse) (undo func()) {
	r := j.requests[key]
	count := func(by int) {
		if excuse != 0 {
			r.excuses += by
		}
		if excuse == Misled {
			r.misled += by
		}
	}
	count(1)
	return func() { count(-1) }
}

// Span is the time within which the gateway decided something.
type Span struct{ From, To Tick }

// Leaves says that the gateway has told a bank, or the staff, to move money for a request.
func (j *Judge) Leaves(key Key, terms Terms, decided Span) {
	if r := j.checkTerms(key, terms); r != nil {
		j.checkUnbarred(r, terms.Number, decided)
	}
}

// LeavesInSpiteOfWarning is [Judge.Leaves] for a payment that staff make though the gateway has since told them to stop.
func (j *Judge) LeavesInSpiteOfWarning(key Key, terms Terms) { j.checkTerms(key, terms) }

func (j *Judge) checkTerms(key Key, terms Terms) *request {
	r := j.requests[key]
	switch {
	case r == nil:
		j.Find(Unasked, "", "a %s of %s %s was ordered, and nobody asked for it", terms.Direction, terms.Currency, terms.Amount)
	case r.ended != "" && r.misled == 0:
		j.Find(Unasked, r.UID, "%s was ordered after it had been %s", key, r.ended)
	case terms.Direction != r.Direction || terms.Currency != r.Currency || !slices.Contains(r.numbers, terms.Number):
		j.Find(WrongPayment, r.UID, "%s asked for %v, and %v was ordered", key, r.Terms, terms)
	case terms.Amount > r.Amount || terms.Amount < r.Amount-r.maxFee:
		j.Find(WrongPayment, r.UID, "%s asked for %s with a fee of at most %s, and %s was ordered", key, r.Amount, r.maxFee, terms.Amount)
	}
	return r
}

type purse struct {
	uid      bus.UID
	currency bus.Currency
}

type adjustment struct {
	purse
	amount bus.Amount
	// answered is zero while it is not known whether the adjustment stands.
	answered Tick
}

// Adjusting comes before an adjustment is sent.
func (j *Judge) Adjusting(key Key, uid bus.UID, currency bus.Currency) {
	j.adjustments[key] = &adjustment{purse: purse{uid, currency}}
}

// Adjusted gives the amount of an adjustment that was accepted, or zero for one that was refused.
func (j *Judge) Adjusted(key Key, amount bus.Amount) {
	a := j.adjustments[key]
	a.amount, a.answered = amount, j.Now()
}
