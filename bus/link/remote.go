package link

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/internal/linksubject"
	"github.com/bankgate/bankgate/protocol"
)

// Remote is a channel's active connector as core sees it, wherever it runs.
//
// Each call waits until its context ends, and the context's deadline travels
// to the connector. The outcome is NotSent if the call certainly never reached
// the bank, and Unknown after a time-out or an unreadable reply.
type Remote struct {
	nc       *nats.Conn
	subjects linksubject.Set
	box      *mailbox
	late     chan Result
}

// NewRemote returns the way to a channel's connector. [Remote.Close] ends it.
func NewRemote(nc *nats.Conn, channel bus.Channel) (*Remote, error) {
	r := &Remote{nc: nc, subjects: linksubject.Of(string(channel)), late: make(chan Result, maxLateReplies)}
	var err error
	if r.box, err = openMailbox(nc, r.subjects.Result, "the "+string(channel)+" connector", r.keepLate); err != nil {
		return nil, fmt.Errorf("subscribing to the replies of %s: %w", channel, err)
	}
	return r, nil
}

// Close stops listening for replies.
func (r *Remote) Close() { r.box.close() }

// Transfer sends an order. If the bank's answer arrives after ctx has ended,
// [Remote.Serve] passes it on as a [Notice].
func (r *Remote) Transfer(ctx context.Context, order Order) Result {
	return callForResult(ctx, r, opTransfer, order.Ref, order)
}

// Query is [Connector.Query]. The result's ClockBehindMillis counts from this host's clock, and covers the connector's as well as the bank's.
func (r *Remote) Query(ctx context.Context, query Query) Result {
	return callForResult(ctx, r, opQuery, query.Ref, query)
}

// Decline is [Decliner.Decline].
func (r *Remote) Decline(ctx context.Context, decline Decline) Result {
	return callForResult(ctx, r, opDecline, decline.Ref, decline)
}

// Statement is [Connector.Statement].
func (r *Remote) Statement(ctx context.Context, request StatementRequest) (StatementPage, error) {
	return ask[StatementPage](ctx, r.box, r.subjects.Call+opStatement, opStatement, request, toBank)
}

// CreateMandate is [Mandater.CreateMandate].
func (r *Remote) CreateMandate(ctx context.Context, mandate Mandate) MandateResult {
	return r.callForMandate(ctx, opCreateMandate, mandate)
}

// QueryMandate is [Mandater.QueryMandate].
func (r *Remote) QueryMandate(ctx context.Context, mandate Mandate) MandateResult {
	return r.callForMandate(ctx, opQueryMandate, mandate)
}

// CancelMandate is [Connector.CancelMandate].
func (r *Remote) CancelMandate(ctx context.Context, mandate Mandate) MandateResult {
	return r.callForMandate(ctx, opCancelMandate, mandate)
}

// ConfirmOTP is [OTPConfirmer.ConfirmOTP].
func (r *Remote) ConfirmOTP(ctx context.Context, mandate Mandate) MandateResult {
	return r.callForMandate(ctx, opConfirmOTP, mandate)
}

// ResendOTP is [OTPConfirmer.ResendOTP].
func (r *Remote) ResendOTP(ctx context.Context, mandate Mandate) MandateResult {
	return r.callForMandate(ctx, opResendOTP, mandate)
}

// State is [Connector.State]. Its error wraps [protocol.ErrNotSent] if no connector is active.
func (r *Remote) State(ctx context.Context) (State, error) {
	return ask[State](ctx, r.box, r.subjects.Call+opState, opState, struct{}{}, toBank)
}

func callForResult[In any](ctx context.Context, r *Remote, op string, ref Ref, body In) Result {
	result, clock, err := askWithClock[Result](ctx, r.box, r.subjects.Call+op, op, body, toBank)
	if err == nil && !isOutcome(result.Outcome) {
		err = errNoOutcome
	}
	if err != nil {
		return Result{Ref: ref, Outcome: outcomeOfError(err), Detail: err.Error()}
	}
	// The connector measured the bank against its own clock. Core judges the order's deadline by this one.
	if op == opQuery {
		result.ClockBehindMillis += int(clock.lag().Milliseconds())
	}
	return result
}

func (r *Remote) callForMandate(ctx context.Context, op string, mandate Mandate) MandateResult {
	result, err := ask[MandateResult](ctx, r.box, r.subjects.Call+op, op, mandate, toBank)
	if err == nil && !isOutcome(result.Outcome) {
		err = errNoOutcome
	}
	if err != nil {
		return MandateResult{Ref: mandate.Ref, Outcome: outcomeOfError(err), Detail: err.Error()}
	}
	return result
}

var errNoOutcome = errors.New("the connector's reply has no outcome")

func outcomeOfError(err error) bus.Outcome {
	if errors.Is(err, protocol.ErrNotSent) {
		return bus.NotSent
	}
	return bus.Unknown
}

func isOutcome(outcome bus.Outcome) bool {
	return isBanksWord(outcome) || outcome == bus.NotSent || outcome == bus.Unknown
}

// isBanksWord reports whether an outcome is something that a bank said.
func isBanksWord(outcome bus.Outcome) bool {
	return outcome == bus.Succeeded || outcome == bus.Pending || outcome == bus.Rejected
}
