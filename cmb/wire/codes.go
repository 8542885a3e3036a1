package wire

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/lenient"
)

// Code is a result code, a signed decimal number.
type Code string

var ownCodes = []Code{Success, Pending, NoSuchOrder, BadRequest, TimedOut, Rejected}

// Listed reports whether the layout gives the code a meaning.
func (c Code) Listed() bool { return slices.Contains(ownCodes, lenient.Code(c, ownCodes...)) }

// Outcome returns what the code says about an order. One that is not listed says nothing.
func (c Code) Outcome() bus.Outcome {
	switch c {
	case Success:
		return bus.Succeeded
	case Pending:
		return bus.Pending
	case Rejected:
		return bus.Rejected
	default:
		return bus.Unknown
	}
}

// Cause is the code that explains a rejection.
type Cause string

// Reason returns the cause in the words that all banks share.
func (c Cause) Reason() bus.Reason {
	if reason, known := causes[c]; known {
		return reason
	}
	return bus.ReasonOther
}

// CauseOf returns the code for a reason.
func CauseOf(reason bus.Reason) Cause {
	for cause, meaning := range causes {
		if meaning == reason {
			return cause
		}
	}
	return otherCause
}

// NoticeKind says what a [Notice] reports.
type NoticeKind string

// The kinds of notice.
const (
	AgreementSigned    NoticeKind = "agreement_signed"
	AgreementCancelled NoticeKind = "agreement_cancelled"
	TransferStarted    NoticeKind = "transfer_started"
	TransferFinished   NoticeKind = "transfer_finished"
)
