package link

import (
	"time"

	"github.com/bankgate/bankgate/bus"
)

// Notice is something authentic that a bank said without being asked, or too
// late. Exactly one field is set. Core takes the same notice any number of
// times, by push or by pull, and gives the first answer.
type Notice struct {
	Agreement *Agreement `json:"agreement,omitzero"`
	Started   *Started   `json:"started,omitzero"`
	// Result is a late reply, a pushed result or a refund.
	Result *Result `json:"result,omitzero"`
	// Mandate is a change to a mandate, found by its Ref or else its BankID.
	Mandate *MandateResult `json:"mandate,omitzero"`
	Trouble *Trouble       `json:"trouble,omitzero"`
	// Listing and Part come from a [Filer].
	Listing *Listing  `json:"listing,omitzero"`
	Part    *FilePart `json:"part,omitzero"`
}

// Agreement says that a customer signed or cancelled at the bank.
type Agreement struct {
	// Ref is the bank's reference of this act.
	Ref    Ref     `json:"ref"`
	UID    bus.UID `json:"uid"`
	Number string  `json:"number"`
	// Name is empty if the bank's bytes could not be decoded.
	Name    string       `json:"name,omitzero"`
	Markets []bus.Market `json:"markets"`
	// Cancelled is false for a signing.
	Cancelled bool `json:"cancelled,omitzero"`
	// At is when the customer acted, to the millisecond at least. It orders
	// notices that overtake each other.
	At time.Time `json:"at"`
}

// Started is a transfer that a customer started at the bank. A deposit has
// already been moved. A withdrawal is a request, which the bank pays only on
// an [Order] that quotes it.
type Started struct {
	// Ref is the bank's reference. A deposit is booked under it.
	Ref       Ref           `json:"ref"`
	Direction bus.Direction `json:"direction"`
	UID       bus.UID       `json:"uid"`
	Number    string        `json:"number"`
	Currency  bus.Currency  `json:"currency"`
	Amount    bus.Amount    `json:"amount"`
	// Refunded is set if the bank took the deposit back before we heard of it.
	Refunded bool `json:"refunded,omitzero"`
}

// Trouble is a problem that operators should hear of.
type Trouble struct {
	Kind TroubleKind `json:"kind"`
	// Subject tells troubles of one kind apart: a report's file name, say.
	Subject string `json:"subject,omitzero"`
	// Detail holds no account or ID number. It is empty once the trouble is over.
	Detail string `json:"detail,omitzero"`
}

// TroubleKind is a kind of [Trouble].
type TroubleKind string

// The kinds of trouble.
const (
	PullFailed TroubleKind = "pull_failed"
	BadReport  TroubleKind = "bad_report"
)

// Answer is core's committed answer to a notice.
type Answer struct {
	// Refusal is nil if the notice was accepted.
	Refusal *bus.Error `json:"refusal,omitzero"`
	// Lacking answers a [Listing].
	Lacking *Listing `json:"lacking,omitzero"`
}
