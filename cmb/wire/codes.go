package wire

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Code is a result code, a signed decimal number.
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

const otherCause Cause = "R999"

var causes = map[Cause]bus.Reason{
	"R001": bus.ReasonOrderExpired,
	"R002": bus.ReasonBadRequest,
	"R003": bus.ReasonInsufficientFunds,
	"R004": bus.ReasonLimitExceeded,
	"R005": bus.ReasonWrongAccount,
	"R006": bus.ReasonWrongName,
	"R007": bus.ReasonAccountAbnormal,
	"R008": bus.ReasonAccountClosed,
	"R009": bus.ReasonMandateNotFound,
	"R010": bus.ReasonMandateCancelled,
	"R011": bus.ReasonRejectedByBroker,
}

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

// A choice is a value and how the wire spells it.
type choice[T ~string] struct {
	spelling string
	value    T
}

var (
	directions  = []choice[bus.Direction]{{"D", bus.Deposit}, {"W", bus.Withdrawal}, {" ", ""}}
	currencies  = []choice[bus.Currency]{{"HKD", bus.HKD}, {"USD", bus.USD}, {"CNH", bus.CNH}, {"   ", ""}}
	statuses    = []choice[link.LineStatus]{{"B", link.LineBooked}, {"R", link.LineRejected}, {"P", link.LinePending}, {"F", link.LineRefunded}}
	noticeKinds = []choice[NoticeKind]{{"S", AgreementSigned}, {"C", AgreementCancelled}, {"T", TransferStarted}, {"R", TransferFinished}}
	// markets are in the order of their bits, the lowest first.
	markets = []bus.Market{bus.MarketHK, bus.MarketUS, bus.MarketHKCC}
)
