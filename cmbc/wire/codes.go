package wire

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/lenient"
)

// Code is a result code.
type Code string

var ownCodes = []Code{Success, Pending, NoSuchOrder, BadRequest, TimedOut, Rejected}

// Listed reports whether the layout gives the code a meaning.
func (c Code) Listed() bool { return slices.Contains(ownCodes, lenient.Code(c, ownCodes...)) }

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

// Cause explains a rejection.
type Cause string

// Reason returns the cause in the words that all banks share.
func (c Cause) Reason() bus.Reason {
	if reason, listed := causes[c]; listed {
		return reason
	}
	return bus.ReasonOther
}

// CauseOf returns the cause for a reason.
func CauseOf(reason bus.Reason) Cause { return spelling(causes, reason, otherCause) }

// spelling looks a table up backwards. No table has a meaning twice.
func spelling[Word, Meaning comparable](table map[Word]Meaning, meaning Meaning, fallback Word) Word {
	for word, listed := range table {
		if listed == meaning {
			return word
		}
	}
	return fallback
}
