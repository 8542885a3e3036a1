package wire

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Code is a result code, in Rst/Code.
type Code string

// The result codes. 0, -5 and -6 are known to be the bank's.
const (
	Success Code = "0"
	Pending Code = "1"
	// NoSuchOrder answers only a query.
	NoSuchOrder Code = "2"
	// BadRequest says that a request was not understood, and nothing about any order.
	BadRequest Code = "-1"
	// TimedOut says that the bank does not know the result. From the broker it means "try later".
	TimedOut Code = "-5"
	Rejected Code = "-6"
)

var outcomes = map[Code]bus.Outcome{Success: bus.Succeeded, Pending: bus.Pending, Rejected: bus.Rejected}

// Outcome returns what the code says about an order. One that is not listed says nothing.
func (c Code) Outcome() bus.Outcome {
	if outcome, listed := outcomes[c]; listed {
		return outcome
	}
	return bus.Unknown
}

// CodeOf returns the code for an outcome.
func CodeOf(outcome bus.Outcome) Code { return spelling(outcomes, outcome, TimedOut) }

// Cause explains a rejection, in Rst/Rsn.
type Cause string

var causes = map[Cause]bus.Reason{
	"EXPIRED":       bus.ReasonOrderExpired,
	"INVALID":       bus.ReasonBadRequest,
	"NO_FUNDS":      bus.ReasonInsufficientFunds,
	"OVER_LIMIT":    bus.ReasonLimitExceeded,
	"NO_ACCOUNT":    bus.ReasonWrongAccount,
	"WRONG_NAME":    bus.ReasonWrongName,
	"BLOCKED":       bus.ReasonAccountAbnormal,
	"CLOSED":        bus.ReasonAccountClosed,
	"NOT_SIGNED":    bus.ReasonMandateNotFound,
	"SIGNING_ENDED": bus.ReasonMandateCancelled,
}

// Reason returns the cause in the words that all banks share.
func (c Cause) Reason() bus.Reason {
	if reason, listed := causes[c]; listed {
		return reason
	}
	return bus.ReasonOther
}

// CauseOf returns the cause for a reason.
func CauseOf(reason bus.Reason) Cause { return spelling(causes, reason, "OTHER") }

// The words of the fields that have a closed set of values.
var (
	currencies = map[string]bus.Currency{"HKD": bus.HKD, "USD": bus.USD}
	markets    = map[string]bus.Market{"HK": bus.MarketHK, "US": bus.MarketUS, "HKCC": bus.MarketHKCC}
	statuses   = map[string]link.LineStatus{"BOOK": link.LineBooked, "RJCT": link.LineRejected, "PDNG": link.LinePending, "RFND": link.LineRefunded}
	directions = map[string]bus.Direction{string(ToSecurities): bus.Deposit, string(ToBank): bus.Withdrawal}
)

// spelling looks a table up backwards. No table has a meaning twice.
func spelling[Word, Meaning comparable](table map[Word]Meaning, meaning Meaning, fallback Word) Word {
	for word, listed := range table {
		if listed == meaning {
			return word
		}
	}
	return fallback
}
