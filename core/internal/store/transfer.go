package store

import (
	"strconv"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Transfer is a deposit or a withdrawal.
type Transfer struct {
	bus.Transfer
	TransferState
	Log
}

// TransferState is the part of a transfer that the API does not show.
type TransferState struct {
	// Digest is that of the request that made it.
	Digest Digest `json:"digest"`
	// Party is fixed when the transfer is made, so no later edit of a card can redirect it.
	Party Party `json:"party"`
	// MandateID and BankMandateID name the mandate that it goes under.
	MandateID     bus.ID `json:"mandate_id,omitzero"`
	BankMandateID string `json:"bank_mandate_id,omitzero"`
	// Quotes is the bank's reference of the customer's request that it answers.
	Quotes link.Ref `json:"quotes,omitzero"`

	// Order is the current order to a bank, and Past the ones before it, none of them paid.
	Order Order   `json:"order,omitzero"`
	Past  []Order `json:"past,omitzero"`
	// Moved is the money that has moved at the bank, and PaidAt when its order left.
	Moved  bus.Amount `json:"moved,omitzero"`
	PaidAt time.Time  `json:"paid_at,omitzero"`
	// Counted is when it was counted against its channel's limits.
	Counted time.Time `json:"counted,omitzero"`
	// DebitDay is the day on which a direct debit counts against its mandate.
	DebitDay bus.Date `json:"debit_day,omitzero"`

	// Frozen is true while a withdrawal's amount is frozen.
	Frozen bool `json:"frozen,omitzero"`
	// PayeeVerified is true for one that waits for its day with its payee verified, whatever becomes of the card.
	PayeeVerified bool `json:"payee_verified,omitzero"`
	// Nth is its place among the client's withdrawals of its day.
	Nth int `json:"nth,omitzero"`
	// ArrivedAt is when a redemption's money came, which is when its withdrawal was accepted.
	ArrivedAt time.Time `json:"arrived_at,omitzero"`
	// ExpectedOn is the day by which it should.
	ExpectedOn bus.Date `json:"expected_on,omitzero"`
	// Creator, Auditor and Confirmer are the operators who made it and passed those steps.
	Creator   string `json:"creator,omitzero"`
	Auditor   string `json:"auditor,omitzero"`
	Confirmer string `json:"confirmer,omitzero"`
	// Retried is true once an operator has sent it back to Confirm.
	Retried bool `json:"retried,omitzero"`
	// Approved is true once an operator has let it go past the automatic conditions.
	Approved bool   `json:"approved,omitzero"`
	Manual   Manual `json:"manual,omitzero"`
	// Shown are the holds that operators were told of, which that approval overrules. Any other stops it again.
	Shown []Hold `json:"shown,omitzero"`
	// Screening and Deduction are how name screening and the omnibus deduction stand.
	Screening Check `json:"screening,omitzero"`
	Deduction Check `json:"deduction,omitzero"`
	// DeductBy is when a person is asked for, if the deduction has not been reported.
	DeductBy time.Time `json:"deduct_by,omitzero"`

	Due Due `json:"due,omitzero"`
}

// Party is the holder and the account at the other end of a transfer.
type Party struct {
	Name   string          `json:"name"`
	Number string          `json:"number"`
	Bank   bus.BankDetails `json:"bank,omitzero"`
}

// Manual is how far operators have got with paying a withdrawal by hand.
type Manual struct {
	// ConfirmedAt is set from Confirm on, when the payment may be at the bank.
	ConfirmedAt time.Time `json:"confirmed_at,omitzero"`
	// Submission is the bank's reference of an FPS submission.
	Submission string `json:"submission,omitzero"`
	// Seen is true once a bank has shown it paid. It then goes to no bank again.
	Seen bool `json:"seen,omitzero"`
}

// Hold is something about a client or a card that keeps a withdrawal from leaving without a person.
type Hold string

// Check is how something that must pass before remittance stands. It is empty when not required.
type Check string

// The states of a check.
const (
	CheckAwaited Check = "awaited"
	CheckPassed  Check = "passed"
	CheckFailed  Check = "failed"
)

// Phase is where an order stands.
type Phase string

// The phases of an order. Package orders holds the moves between them.
const (
	// Queued has never left.
	Queued Phase = "queued"
	// Sending has an attempt on record whose outcome is awaited.
	Sending Phase = "sending"
	// Asking may be at the bank, which is being polled.
	Asking Phase = "asking"
	// Resending is to be sent again: the bank has twice denied having it.
	Resending Phase = "resending"
	// Parked may be at the bank, and waits for operators or a late answer.
	Parked Phase = "parked"
	Paid   Phase = "paid"
	// Refused was not paid, and never will be.
	Refused Phase = "refused"
)

// Order is one instruction to a bank, under one reference, through all its attempts.
type Order struct {
	Ref     link.Ref    `json:"ref"`
	Channel bus.Channel `json:"channel"`
	Phase   Phase       `json:"phase"`
	// Attempts numbers every attempt. Written counts those that may have left.
	Attempts int `json:"attempts,omitzero"`
	Written  int `json:"written,omitzero"`
	// Deadline is the wall time after which no attempt so far can be acted on.
	Deadline time.Time `json:"deadline,omitzero"`
	// SentAt is when the last attempt was recorded.
	SentAt time.Time `json:"sent_at,omitzero"`
	// DoubtSince is when its outcome first became unknown.
	DoubtSince time.Time `json:"doubt_since,omitzero"`
	// Acknowledged is true once the bank has admitted to having it. It is then never resent.
	Acknowledged bool `json:"acknowledged,omitzero"`
	// Refunded is true once the bank has moved the money back.
	Refunded bool `json:"refunded,omitzero"`
	// Denials counts the answers of "no such order" given after the quiet period.
	Denials int `json:"denials,omitzero"`
	// Polls counts the queries since the last attempt.
	Polls int `json:"polls,omitzero"`
	// SlowSince is when the fast polls ran out.
	SlowSince time.Time `json:"slow_since,omitzero"`
	// LastHeard is the last answer that the history was told, so that repeats are left out.
	LastHeard string `json:"last_heard,omitzero"`
}

// MayBeAtBank reports whether the bank may yet pay, or may have paid without our knowing.
func (o *Order) MayBeAtBank() bool {
	return o.Phase == Sending || o.Phase == Asking || o.Phase == Resending || o.Phase == Parked
}

// MayBeAtBank reports whether only the bank, or two operators, can say how the transfer ends.
func (t *Transfer) MayBeAtBank() bool {
	return !t.Status.Final() && (t.Order.MayBeAtBank() || !t.Manual.ConfirmedAt.IsZero())
}

// NextRef returns the reference for the transfer's next order. Each order has
// its own, since a bank remembers the refusal of the one before.
func (t *Transfer) NextRef() link.Ref {
	if len(t.Past) == 0 {
		return t.FirstRef()
	}
	return t.FirstRef() + link.Ref(strconv.Itoa(len(t.Past)))
}

// MaxOrders bounds a transfer's orders, so that each reference fits in 20 characters.
const MaxOrders = 100

// FirstRef returns the reference of the transfer's first order, with which those of later ones begin.
func (t *Transfer) FirstRef() link.Ref {
	if t.Direction == bus.Withdrawal {
		return "W" + link.Ref(t.Digest)
	}
	return "D" + link.Ref(t.Digest)
}

// Payable is what the bank is to move.
func (t *Transfer) Payable() bus.Amount { return t.Amount - t.Fee }

// Route is the channel that carries a transfer, or "manual:" and its method.
type Route string

// ManualRoute returns the route of a manual method.
func ManualRoute(method bus.Method) Route { return "manual:" + Route(method) }

// Route returns the transfer's route.
func (t *Transfer) Route() Route {
	if t.Channel != "" {
		return Route(t.Channel)
	}
	return ManualRoute(t.Method)
}

// Need says that the transfer waits for a person.
func (t *Transfer) Need(attention bus.Attention, detail string) {
	t.Proceed()
	t.Attention, t.AttentionDetail = attention, detail
}

// Await says that the transfer will go on by itself, at the due time if there is one.
func (t *Transfer) Await(waiting bus.Waiting, due Due) {
	t.Proceed()
	t.WaitingFor, t.Due = waiting, due
	if due.Lane == TimerLane {
		t.WaitingUntil = due.At
	}
}

// Proceed says that the transfer waits for nothing.
func (t *Transfer) Proceed() {
	t.Attention, t.AttentionDetail, t.WaitingFor, t.WaitingUntil, t.Due = "", "", "", time.Time{}, Due{}
}

// Item returns the transfer as the API shows it.
func (t *Transfer) Item() bus.Transfer { return t.Transfer }

func (t *Transfer) due() Due { return t.Due }

func (t *Transfer) headline() headline {
	h := headline{"deposits", string(t.Status), t.UID, string(t.Step) + string(t.Attention) + string(t.Refund)}
	if t.Direction == bus.Withdrawal {
		h.noun = "withdrawals"
	}
	if t.Held {
		h.detail += "held"
	}
	if t.WaitingFor == bus.WaitingOmnibus {
		h.detail += "omnibus" // The system that deducts acts on this event.
	}
	return h
}
