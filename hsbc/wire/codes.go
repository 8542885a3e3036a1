package wire

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
)

// ClearingCode is HSBC's.
const ClearingCode = "004"

// NoSuchItem is the code, ours, with which an enquiry is told that the bank has no such debit or mandate.
const NoSuchItem = "NOOR"

// Codes returns the result codes.
func Codes() edda.Codes {
	return edda.WithApplicationCodes(edda.Codes{
		{Code: "MPP02020", Reason: bus.ReasonMandateCancelled},
		{Code: "MPP02021", Reason: bus.ReasonAccountClosed},
		{Code: "MPP02022", Reason: bus.ReasonMandateLimit},
		{Code: "MPP02023", Reason: bus.ReasonMandateCancelled},
		{Code: "MPP02038", Reason: bus.ReasonMandateDormant},
		{Code: "MPP02039", Reason: bus.ReasonMandateExpired},
		{Code: "MPP04001", Reason: bus.ReasonOTPTooManyTries},
		{Code: "MPP04002", Reason: bus.ReasonOTPTooManyResends},
		{Code: "MPP04005", Reason: bus.ReasonOTPNotSent},
		{Code: "MPP05000", Reason: bus.ReasonLimitExceeded},
		// The rest are ours, after ISO 20022's reason codes.
		{Code: "MS03", Reason: bus.ReasonOther},
		{Code: "AM04", Reason: bus.ReasonInsufficientFunds},
		{Code: "FF01", Reason: bus.ReasonBadRequest},
		{Code: "MD01", Reason: bus.ReasonMandateInactive},
		{Code: "TM01", Reason: bus.ReasonOrderExpired},
		{Code: NoSuchItem, Reason: bus.ReasonMandateNotFound},
	})
}

// MandateStatuses returns the statuses of a mandate.
func MandateStatuses() edda.Statuses {
	return edda.Statuses{
		{Word: "PDNG", State: link.MandatePending},
		{Word: "PDFP", State: link.MandatePending},
		{Word: AwaitsOTP, State: link.MandatePending},
		{Word: "ACTIVE", State: link.MandateActive},
		{Word: "ERROR", State: link.MandateFailed, Reason: bus.ReasonMandateRefused},
		{Word: "CANCELLED", State: link.MandateCancelled, Reason: bus.ReasonMandateCancelled},
		{Word: "DELETED", State: link.MandateCancelled, Reason: bus.ReasonMandateCancelled},
		{Word: "EXPIRED", State: link.MandateCancelled, Reason: bus.ReasonMandateExpired},
		{Word: "DORMANT", State: link.MandateCancelled, Reason: bus.ReasonMandateDormant},
		{Word: "SUSPENDED", State: link.MandateCancelled, Reason: bus.ReasonMandateDormant},
	}
}

// AwaitsOTP is the pending status that we take to mean that a code is awaited.
const AwaitsOTP = "PDOU"

// The statuses of a debit.
const (
	Settled    = "ACSC"
	Rejected   = "RJCT"
	Received   = "ACCP"
	InProgress = "ACSP"
)

// FrequencyTypes returns the word, ours, for each span of a limit.
func FrequencyTypes() map[bus.Periodicity]string {
	return map[bus.Periodicity]string{bus.PerYear: "YEAR", bus.PerHalfYear: "MIAN", bus.PerQuarter: "QURT", bus.PerMonth: "MNTH", bus.PerPayment: "ADHO"}
}

// The schemes of DebtorPrivateIdentification. The second is ours.
const (
	IDCard   = "NIDN"
	Passport = "CCPT"
)
