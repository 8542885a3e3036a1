package wire

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
)

// ClearingCode is Hang Seng's.
const ClearingCode = "024"

// DebitStatus is where a debit stands.
type DebitStatus string

// The statuses. The last is ours, and answers only a query.
const (
	Success     DebitStatus = "S"
	Failure     DebitStatus = "F"
	Pending     DebitStatus = "P"
	NoSuchDebit DebitStatus = "N"
)

// Codes returns the result codes. One with a sub-code is written "code+subCode".
func Codes() edda.Codes {
	return edda.WithApplicationCodes(edda.Codes{
		{Code: "000", Reason: bus.ReasonOther},
		{Code: "BRC_8I1", Reason: bus.ReasonInsufficientFunds},
		{Code: "BRC_8RZ", Reason: bus.ReasonAccountAbnormal},
		{Code: "BRC_8RW+FP2414", Reason: bus.ReasonMandateNotFound},
		{Code: "BRC_8RW+FP2415", Reason: bus.ReasonMandateInactive},
		{Code: "BRC_8RW+FP2416", Reason: bus.ReasonMandateExpired},
		{Code: "BRC_8RW+FP2417", Reason: bus.ReasonMandateLimit},
		// These two are ours.
		{Code: "EXPIRED", Reason: bus.ReasonOrderExpired},
		{Code: "INVALID", Reason: bus.ReasonBadRequest},
	})
}

// MandateStatuses returns the statuses of a mandate, which are ours.
func MandateStatuses() edda.Statuses {
	return edda.Statuses{
		{Word: "P", State: link.MandatePending},
		{Word: "A", State: link.MandateActive},
		{Word: "R", State: link.MandateFailed, Reason: bus.ReasonMandateRefused},
		{Word: "C", State: link.MandateCancelled, Reason: bus.ReasonMandateCancelled},
		{Word: "E", State: link.MandateCancelled, Reason: bus.ReasonMandateExpired},
		{Word: "D", State: link.MandateCancelled, Reason: bus.ReasonMandateDormant},
		{Word: "N", State: link.MandateAbsent},
	}
}
