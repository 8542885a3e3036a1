// Package edda holds what the two direct-debit connectors, HSBC and Hang Seng,
// have in common: the codes with which payers' banks refuse a mandate, the
// form of their tables, and how a call that got no answer is reported.
//
// It is for those who write a bank's connector. Services need only package bus.
package edda

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/protocol"
)

const (
	maxNameChars = 140
	// maxLead is the most by which an order is held to be late before its deadline.
	maxLead    = 250 * time.Millisecond
	probePause = 250 * time.Millisecond
)

// CheckParty says why a client cannot be named exactly in a mandate or a debit.
func CheckParty(party link.Party) error {
	switch {
	case party.Name == "" || utf8.RuneCountInString(party.Name) > maxNameChars:
		return fmt.Errorf("the name must have 1 to %d characters", maxNameChars)
	case !utf8.ValidString(party.Name) || strings.ContainsFunc(party.Name, unicode.IsControl):
		return errors.New("the name holds a control character or a broken one")
	case !utf8.ValidString(string(party.UID)):
		return errors.New("the uid holds a broken character")
	}
	return nil
}

// WriteBy returns the last moment at which an order is worth writing. Any
// later and it would expire on its way, having used up a turn at the bank.
func WriteBy(order link.Order, sendWithin time.Duration) time.Time {
	return order.Deadline.Add(-min(sendWithin/10, maxLead))
}

// Unanswered is the result of a call about an order that ended in an error.
func Unanswered(ref link.Ref, err error) link.Result {
	return link.Result{Ref: ref, Outcome: relay.Outcome(err), Detail: err.Error()}
}

// UnansweredMandate is the result of a call about a mandate that ended in an error.
func UnansweredMandate(ref link.Ref, err error) link.MandateResult {
	return link.MandateResult{Ref: ref, Outcome: relay.Outcome(err), Detail: err.Error()}
}

// Cancelled reads the answer to a cancellation. A mandate that had failed, had
// ended or never was counts as cancelled; one that is still live does not.
func Cancelled(answer link.MandateResult) link.MandateResult {
	switch answer.State {
	case link.MandateAbsent, link.MandateFailed, link.MandateCancelled:
		answer.Outcome, answer.State, answer.Reason = bus.Succeeded, link.MandateCancelled, bus.ReasonMandateCancelled
	default:
		if answer.Outcome == bus.Succeeded {
			answer.Outcome, answer.Detail = bus.Unknown, "the bank took the cancellation, but the mandate is still "+string(answer.State)
		}
	}
	return answer
}

// AwaitLink repeats a probe for as long as it cannot reach the bank, or until ctx ends.
func AwaitLink(ctx context.Context, probe func(context.Context) error) error {
	err := probe(ctx)
	for errors.Is(err, protocol.ErrNotSent) {
		select {
		case <-time.After(probePause):
		case <-ctx.Done():
			return err
		}
		// An error that only says that time is up would hide the cause.
		if next := probe(ctx); next == nil || ctx.Err() == nil {
			err = next
		}
	}
	return err
}

// About reports whether a reply that names a mandate by either id, or by both, is about this one.
func About(mandate link.Mandate, ref link.Ref, bankID string) bool {
	sameRef, sameID := ref != "" && ref == mandate.Ref, bankID != "" && bankID == mandate.BankID
	otherRef, otherID := ref != "" && mandate.Ref != "" && !sameRef, bankID != "" && mandate.BankID != "" && !sameID
	return (sameRef || sameID) && !otherRef && !otherID
}
