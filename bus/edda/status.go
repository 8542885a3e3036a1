package edda

import (
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// Status is a bank's word for where a mandate stands.
type Status struct {
	Word  string
	State link.MandateState
	// Reason is that of a mandate that failed or ended, unless a code gives a better one.
	Reason bus.Reason
}

// Statuses is a bank's table of mandate statuses.
type Statuses []Status

// Read fills in a result from a bank's status word, and from the result's Code
// if it has one. A word that is not listed makes it Unknown.
func (s Statuses) Read(word string, codes Codes, result link.MandateResult) link.MandateResult {
	for _, status := range s {
		if status.Word == word {
			result.Outcome, result.State, result.Reason = bus.Succeeded, status.State, status.Reason
			if reason, listed := codes.Reason(result.Code); status.Reason != "" && (listed || result.Code != "" && status.State == link.MandateFailed) {
				result.Reason = reason
			}
			return result
		}
	}
	return link.MandateResult{Outcome: bus.Unknown, Ref: result.Ref, Code: result.Code, Detail: fmt.Sprintf("the mandate status %.12q is not one that we know", word)}
}

// Word returns the first word for a state, or the one that has this reason too.
func (s Statuses) Word(state link.MandateState, reason bus.Reason) (word string) {
	for _, status := range s {
		if status.State == state && status.Reason == reason {
			return status.Word
		}
		if status.State == state && word == "" {
			word = status.Word
		}
	}
	return word
}
