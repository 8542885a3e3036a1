package link

import "github.com/bankgate/bankgate/bus"

// Traits says what a channel can do, so that core never asks which bank it is.
// It follows from the config alone, and holds while the connector is down.
type Traits struct {
	Channel bus.Channel
	// ClearingCode is the bank's own.
	ClearingCode string
	Currencies   []bus.Currency
	Mandate      MandateKind
	// CardMethod is what a usable mandate adds to its card.
	CardMethod bus.CardMethod
	// ChineseName is true if the bank knows its customers by their Chinese names.
	ChineseName bool
	// EarlyDeposits is true if, in online account opening, a payer at another
	// bank may ask for a deposit before the mandate is in effect.
	EarlyDeposits bool
	// Refunds is true if the bank can take a deposit back.
	Refunds bool
	// RecheckAfter lists the result codes of an order after which the bank may
	// have cancelled the mandate without saying so.
	RecheckAfter []string
	// Window is how many orders the bank can be handed at once and still get
	// them all before their deadlines.
	Window int
	// MaxRef is the longest reference that the wire carries, from [MinRef] up. Zero means 20, which holds any of ours whole.
	MaxRef int
	// CheckParty says why the wire cannot carry a client exactly, or returns nil.
	CheckParty func(Party) error
}

// MinRef is the least that [Traits.MaxRef] may be. A shorter reference could not tell transfers apart.
const MinRef = 12

// Party is a client as a bank knows them. IDs and names cross exactly or not at all.
type Party struct {
	UID    bus.UID
	Name   string
	Number string
}

// MandateKind is how a client authorises a channel.
type MandateKind string

// The kinds of authority.
const (
	// KindAgreement is signed at the bank, per market, for both directions.
	KindAgreement MandateKind = "agreement"
	// KindMandate is applied for by the broker, for all markets and both directions.
	KindMandate MandateKind = "mandate"
	// KindDirectDebit is an eDDA mandate: deposits only, from a payer at any bank that the channel serves.
	KindDirectDebit MandateKind = "direct_debit"
)
