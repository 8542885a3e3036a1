package edda

import (
	"maps"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link/relay"
)

// Code is a bank's result code and its meaning.
type Code struct {
	Code   string
	Reason bus.Reason
}

// Codes is a bank's table of result codes.
type Codes []Code

// WithApplicationCodes returns a bank's own codes followed by those with which
// a payer's bank refuses a mandate, on either channel.
func WithApplicationCodes(own Codes) Codes {
	return slices.Concat(own, Codes{
		{"MFISAC01", bus.ReasonWrongAccount},
		{"MPP01005", bus.ReasonWrongID},
		{"MPP01006", bus.ReasonWrongPhone},
		{"MPP01007", bus.ReasonWrongName},
		{"MPP01008", bus.ReasonNoPhoneAtBank},
		{"MPP01023", bus.ReasonBadPhoneAtBank},
		{"MPP02003", bus.ReasonWrongAccount},
		{"MPP02011", bus.ReasonWrongAccount},
		{"MPP02013", bus.ReasonNoPhoneAtBank},
		{"MPP02035", bus.ReasonWrongAccount},
		{"MPP02040", bus.ReasonWrongAccount},
		{"MPP03001", bus.ReasonAccountType},
		{"MPP04000", bus.ReasonOTPInvalid},
		{"MPP04003", bus.ReasonOTPWrong},
		{"MPP04004", bus.ReasonOTPExpired},
		{"MPP06001", bus.ReasonAccountAbnormal},
		{"ECH09001", bus.ReasonMandateRefused},
	})
}

// With returns the table with the codes that the config adds, which come before its own.
func (c Codes) With(added relay.AddedCodes) Codes {
	var all Codes
	for _, code := range slices.Sorted(maps.Keys(added)) {
		all = append(all, Code{code, added[code]})
	}
	return append(all, slices.DeleteFunc(slices.Clone(c), func(row Code) bool { return added[row.Code] != "" })...)
}

// Reason explains a code. One that is not listed has [bus.ReasonOther].
func (c Codes) Reason(code string) (reason bus.Reason, listed bool) {
	for _, row := range c {
		if row.Code == code {
			return row.Reason, true
		}
	}
	return bus.ReasonOther, false
}

// For lists the codes that have one of some reasons, in the order of the reasons.
func (c Codes) For(reasons ...bus.Reason) []string {
	var codes []string
	for _, reason := range reasons {
		for _, row := range c {
			if row.Reason == reason {
				codes = append(codes, row.Code)
			}
		}
	}
	return codes
}

// Gone lists the codes which say that a mandate is no more.
func (c Codes) Gone() []string {
	return c.For(bus.ReasonMandateNotFound, bus.ReasonMandateCancelled, bus.ReasonMandateDormant, bus.ReasonMandateExpired, bus.ReasonAccountClosed)
}
