package store

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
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
	// Resending is to be sent again: the bank has twice denied having it. Until it goes, the bank is still asked.
	Resending Phase = "resending"
	// HandedOut is with the staff who pay it: in a file, submitted, or confirmed for them to key in.
	HandedOut Phase = "handed_out"
	// Parked may be at the bank, and waits for operators or a late answer.
	Parked Phase = "parked"
	Paid   Phase = "paid"
	// Refused was not paid, and never will be.
	Refused Phase = "refused"
)

// Order is one instruction to a bank, under one reference, through all its attempts.
// One that goes in a file has a link in place of a channel, and one that staff pay by hand has neither.
type Order struct {
	Ref     link.Ref    `json:"ref"`
	Channel bus.Channel `json:"channel,omitzero"`
	Phase   Phase       `json:"phase"`
	Link    bus.Link    `json:"link,omitzero"`
	// SubmissionID is the file of an order that goes over a link, if we know it, and Method the one that it goes by.
	SubmissionID bus.ID     `json:"submission_id,omitzero"`
	Method       bus.Method `json:"method,omitzero"`
	// Duplicated is true once the bank has had two copies of it. A refusal may then be of either.
	Duplicated bool `json:"duplicated,omitzero"`
	// Debited is true once the bank has said that it took the money from our account. A refusal alone then proves nothing.
	Debited bool `json:"debited,omitzero"`
	// DebitedTwice is true once it has taken the money again. What comes back may then be the second debit.
	DebitedTwice bool `json:"debited_twice,omitzero"`
	// Booking is the bank's reference of the debit, as its notification gave it.
	Booking string `json:"booking,omitzero"`
	// Attempts numbers every attempt. Written counts those that may have left.
	Attempts int `json:"attempts,omitzero"`
	Written  int `json:"written,omitzero"`
	// Deadline is the wall time after which no attempt so far can be acted on.
	Deadline time.Time `json:"deadline,omitzero"`
	// LagMillis is how far the bank's clock was behind ours at the last query. It honours the deadline that much later.
	LagMillis int `json:"lag_ms,omitzero"`
	// SentAt is when the last attempt was recorded, or it was handed out.
	SentAt time.Time `json:"sent_at,omitzero"`
	// DoubtSince is when its outcome first became unknown.
	DoubtSince time.Time `json:"doubt_since,omitzero"`
	// Acknowledged is true once the bank has admitted to having it. It is then never resent.
	Acknowledged bool `json:"acknowledged,omitzero"`
	// Refunded is true once the bank has moved the money back.
	Refunded bool `json:"refunded,omitzero"`
	// Denials counts the answers of "no such order" given after the quiet period.
	Denials int `json:"denials,omitzero"`
	// DeniedAt is when those became enough for a resend.
	DeniedAt time.Time `json:"denied_at,omitzero"`
	// Refusals counts the queries in a row that were answered with its rejection.
	Refusals int `json:"refusals,omitzero"`
	// Ruling is how operators ended it, if the bank did not.
	Ruling Ruling `json:"ruling,omitzero"`
	// Submission is the bank's reference of an FPS submission.
	Submission string `json:"submission,omitzero"`
	// Polls counts the queries since the last attempt.
	Polls int `json:"polls,omitzero"`
	// SlowSince is when the fast polls ran out.
	SlowSince time.Time `json:"slow_since,omitzero"`
	// LastHeard is the last answer that the history was told, so that repeats are left out.
	LastHeard string `json:"last_heard,omitzero"`
}

// MayBeAtBank reports whether the bank may yet pay, or may have paid without our knowing.
func (o *Order) MayBeAtBank() bool {
	return o.Phase == Sending || o.Phase == Asking || o.Phase == Resending || o.Phase == HandedOut || o.Phase == Parked
}

// Filed reports whether it goes in a file, over a host-to-host link.
func (o *Order) Filed() bool { return o.Link != "" }

// Ruling is two operators' word on an order.
type Ruling string

// The rulings.
const (
	// Resolved stands in for an answer that the bank has not given.
	Resolved Ruling = "resolved"
	// Overruled says "not paid" though the bank has said that it has the order.
	Overruled Ruling = "overruled"
)
