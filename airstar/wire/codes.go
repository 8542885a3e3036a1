package wire

import (
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
)

// Code is "0", or five digits of a [Family] and four more.
type Code string

// Family is the first five digits of the codes of one operation.
type Family string

// UnmarshalJSON reads a string or a number. A number is the same code however it is written.
func (c *Code) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	text, err := protocol.JSONScalar(data)
	*c = lenient.Code(Code(protocol.Trim(text)), listedCodes...)
	return err
}

var listedCodes = func() []Code {
	codes := []Code{OK, NoSuchMandate, AlreadyEnded, NoSuchOrder, BadQuery}
	for _, refusal := range refusals {
		codes = append(codes, refusal.code)
	}
	return codes
}()

// Later is the family's code for "nothing is decided: call again".
func (f Family) Later() Code { return Code(f + laterDigits) }

// IsLater reports whether the code is some family's [Family.Later].
func (c Code) IsLater() bool { return strings.HasSuffix(string(c), laterDigits) }

// Refused is the family's code for a refusal that has none of its own.
func (f Family) Refused() Code { return Code(f + refusedDigits) }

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
