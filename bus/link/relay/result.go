// Package relay holds what connectors do alike between their wires and core.
//
// It is for those who write a bank's connector. Services need only package bus.
package relay

import (
	"errors"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/protocol"
)

// Outcome classifies a call that brought no usable reply.
func Outcome(err error) bus.Outcome {
	if errors.Is(err, protocol.ErrNotSent) {
		return bus.NotSent
	}
	return bus.Unknown
}

// Failed returns the result of a call about ref that brought no usable reply.
func Failed(ref link.Ref, err error) link.Result {
	return link.Result{Ref: ref, Outcome: Outcome(err), Detail: err.Error()}
}

// Complete turns a payment that the bank did not state in full into an unknown outcome.
func Complete(result link.Result) link.Result {
	if result.Outcome == bus.Succeeded && (result.Number == "" || result.Currency == "" || result.Amount <= 0) {
		return link.Result{Ref: result.Ref, Outcome: bus.Unknown, Detail: "the bank reported success without the account, currency and amount"}
	}
	return result
}
