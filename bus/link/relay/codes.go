package relay

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/lenient"
)

// AddedCodes are the codes of refusal that the config lists for a bank, with their reasons.
type AddedCodes map[string]bus.Reason

// ReadCodes reads the codes and reasons in a bank's section of the config. A
// reserved code is one that the wire uses for something other than a refusal's cause.
func ReadCodes(section string, listed iter.Seq2[string, string], reserved func(code string) bool) (AddedCodes, error) {
	added := AddedCodes{}
	var problems []error
	for code, reason := range listed {
		key := section + ".result_codes." + code
		switch twin, _ := added.Find(code); {
		case code == "" || reserved(code):
			problems = append(problems, fmt.Errorf("%s: this code has a meaning of its own, and cannot be made a cause of refusal", key))
		case twin != "":
			problems = append(problems, fmt.Errorf("%s: is the same code as %s", key, twin))
		case !slices.Contains(bus.Reasons(), bus.Reason(reason)):
			problems = append(problems, fmt.Errorf("%s.reason: %.40q is not one of %s", key, reason, bus.Reasons()))
		default:
			added[code] = bus.Reason(reason)
		}
	}
	return added, errors.Join(problems...)
}

// Find returns a code as the config spells it, and its reason. Both are empty for one that is not listed.
func (a AddedCodes) Find(code string) (string, bus.Reason) {
	for listed, reason := range a {
		if lenient.SameCode(listed, code) {
			return listed, reason
		}
	}
	return "", ""
}

// Apply reads a result whose code or cause is listed as the refusal that the config says it is.
func (a AddedCodes) Apply(result link.Result) link.Result {
	if code, reason := a.Find(result.Code); code != "" && result.Outcome == bus.Unknown {
		result.Outcome, result.Code, result.Reason, result.Detail = bus.Rejected, code, reason, ""
	}
	if cause, reason := a.Find(result.Cause); cause != "" && result.Outcome == bus.Rejected {
		result.Cause, result.Reason = cause, reason
	}
	return result
}
