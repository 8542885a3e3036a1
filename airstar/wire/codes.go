package wire

import (
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Code is "0", or five digits of a [Family] and four more.
type Code string

// Family is the first five digits of the codes of one operation.
type Family string

// The families.
const (
	FamilyCreateMandate  Family = "14060"
	FamilyCancelMandate  Family = "14061"
	FamilyQueryMandate   Family = "14062"
	FamilyTransfer       Family = "14063"
	FamilyQueryTransfer  Family = "14064"
	FamilyStarted        Family = "14067"
	FamilyTransferResult Family = "14072"
	FamilyMandateResult  Family = "14073"
)

// The codes that are not refusals.
const (
	OK Code = "0"
	// NoSuchMandate answers a query, and AlreadyEnded a cancellation.
	NoSuchMandate Code = "140620002"
	AlreadyEnded  Code = "140610002"
	// NoSuchOrder answers a query for a reference that the bank never took.
	NoSuchOrder Code = "140640002"
	// BadQuery answers a query, statement or pull that the bank cannot read.
	BadQuery Code = "140640001"
)

// Later is the family's code for "nothing is decided: call again".
func (f Family) Later() Code { return Code(f + laterDigits) }

// IsLater reports whether the code is some family's [Family.Later].
func (c Code) IsLater() bool { return strings.HasSuffix(string(c), laterDigits) }

const laterDigits = "9998"

// Refused is the family's code for a refusal that has none of its own.
func (f Family) Refused() Code { return Code(f + "9999") }

// refusals are the bank's codes for saying no. Where two in a family share a reason, the first is the usual one.
var refusals = []struct {
	code   Code
	reason bus.Reason
}{
	{"140600001", bus.ReasonBadRequest},
	{"140600004", bus.ReasonWrongAccount},
	{"140600005", bus.ReasonWrongName},
	{"140600006", bus.ReasonAccountAbnormal},
	{"140609999", bus.ReasonMandateRefused},

	{"140610003", bus.ReasonBadRequest},
	{"140619999", bus.ReasonOther},

	{"140620001", bus.ReasonBadRequest},
	{"140620003", bus.ReasonMandateCancelled},
	{"140620004", bus.ReasonMandateExpired},
	{"140620005", bus.ReasonMandateDormant},

	{"140630001", bus.ReasonBadRequest},
	{"140630002", bus.ReasonMandateNotFound},
	{"140630004", bus.ReasonLimitExceeded},
	{"140630003", bus.ReasonLimitExceeded},
	{"140630005", bus.ReasonInsufficientFunds},
	{"140630007", bus.ReasonOrderExpired},
	{"140630008", bus.ReasonMandateInactive},
	{"140630009", bus.ReasonMandateCancelled},
	{"140630010", bus.ReasonMandateExpired},
	{"140630011", bus.ReasonMandateDormant},
	{"140630012", bus.ReasonAccountAbnormal},
	{"140639999", bus.ReasonOther},
}

// In reports whether the code belongs to a family.
func (c Code) In(family Family) bool { return strings.HasPrefix(string(c), string(family)) }

// Reason explains a refusal. For a code that is not listed it returns fallback and false.
func (c Code) Reason(fallback bus.Reason) (reason bus.Reason, listed bool) {
	for _, refusal := range refusals {
		if refusal.code == c {
			return refusal.reason, true
		}
	}
	return fallback, false
}

// Code returns the family's code for a reason to refuse.
func (f Family) Code(reason bus.Reason) Code {
	for _, refusal := range refusals {
		if refusal.reason == reason && refusal.code.In(f) {
			return refusal.code
		}
	}
	return f.Refused()
}

// Family returns the family of the answers to a kind of notice.
func (k Kind) Family() Family {
	switch k {
	case TransferStarted:
		return FamilyStarted
	case MandateResult:
		return FamilyMandateResult
	default:
		return FamilyTransferResult
	}
}

// Answer puts the gateway's answer in the bank's terms. A failed pre-check keeps its own 14067 number.
func (n Notice) Answer(answer link.Answer) Answer {
	if answer.Refusal == nil {
		return Answer{ID: n.ID, Code: OK}
	}
	code := Code(strconv.Itoa(answer.Refusal.Code.Number()))
	if family := n.Kind.Family(); !code.In(family) {
		code = family.Refused()
	}
	return Answer{ID: n.ID, Code: code, Reason: answer.Refusal.Code}
}
