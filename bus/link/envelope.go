package link

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus/internal/plainjson"
	"github.com/bankgate/bankgate/protocol"
)

// The operations, each the last token of its subject.
const (
	opTransfer      = "transfer"
	opQuery         = "query"
	opDecline       = "decline"
	opStatement     = "statement"
	opCreateMandate = "create_mandate"
	opQueryMandate  = "query_mandate"
	opCancelMandate = "cancel_mandate"
	opConfirmOTP    = "confirm_otp"
	opResendOTP     = "resend_otp"
	opUpload        = "upload"
	opWaiting       = "waiting"
	opPull          = "pull"
	opState         = "state"
)

const (
	// maxWork bounds the work on a request whose sender set no deadline.
	maxWork = 5 * time.Minute
	// drainWait bounds the wait for a server to confirm that a subscription has ended.
	drainWait  = time.Second
	queueGroup = "bankgate"
)

// request and reply ignore fields that they do not know, so that parts can be upgraded one at a time.
type request[T any] struct {
	// Until is when the sender stops waiting, in Unix microseconds.
	Until int64 `json:"until,omitzero"`
	Body  T     `json:"body"`
}

type reply[T any] struct {
	Body T `json:"body,omitzero"`
	// Refused says why no work was begun; Failed says why it did not end well.
	Refused string `json:"refused,omitzero"`
	Failed  string `json:"failed,omitzero"`
	// At is when the request was taken up, by the answering side's clock, in Unix microseconds.
	At int64 `json:"at,omitzero"`
}

// encoding writes a message.
type encoding func(message any) ([]byte, error)

var (
	// toBank crosses exactly or not at all.
	toBank encoding = plainjson.WriteExactly
	// fromBank lets a bank's broken bytes cross as U+FFFD, since a name or an
	// error text that is not UTF-8 must not lose the result round it.
	fromBank encoding = plainjson.Write
)

// ask sends a request and waits until ctx ends. Its error wraps
// [protocol.ErrNotSent] only if the other side certainly did nothing.
func ask[Out, In any](ctx context.Context, box *mailbox, subject, op string, body In, encode encoding) (Out, error) {
	out, _, err := askWithClock[Out](ctx, box, subject, op, body, encode)
	return out, err
}

// askWithClock is ask, and also returns what the reply showed of the other side's clock.
func askWithClock[Out, In any](ctx context.Context, box *mailbox, subject, op string, body In, encode encoding) (
	out Out, clock reading, err error,
) {
	message := request[In]{Body: body}
	// A state does no harm however late, and must get through to tell of a clock that is wrong.
	if deadline, ok := ctx.Deadline(); ok && op != opState {
		message.Until = deadline.UnixMicro()
	}
	data, err := encode(&message)
	if err != nil {
		return out, clock, fmt.Errorf("%w: the %s request cannot be written as JSON", protocol.ErrNotSent, op)
	}
	clock.asked = time.Now().UnixMicro()
	if data, err = box.exchange(ctx, subject, op, data); err != nil {
		return out, clock, err
	}
	clock.answered = time.Now().UnixMicro()
	out, clock.theirs, err = readReply[Out](data)
	return out, clock, err
}

// readReply also returns when the other side took the request up, by its own clock, or zero.
func readReply[T any](data []byte) (body T, at int64, err error) {
	var message reply[T]
	switch err := json.Unmarshal(data, &message); {
	case err != nil:
		return body, 0, fmt.Errorf("the reply is unreadable%s", where(err))
	case message.Refused != "":
		return body, message.At, fmt.Errorf("%w: %s", protocol.ErrNotSent, message.Refused)
	case message.Failed != "":
		return body, message.At, errors.New(message.Failed)
	}
	return message.Body, message.At, nil
}

// where names the field of a JSON error. The error's own text may quote a value.
func where(err error) string {
	if misfit, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return " at " + misfit.Field
	}
	return ""
}

// work answers a request with what do makes of it, under the sender's deadline.
func work[In, Out any](ctx context.Context, msg *nats.Msg, do func(context.Context, In) (Out, error)) {
	var message request[In]
	if err := json.Unmarshal(msg.Data, &message); err != nil {
		refuse(msg, "the request is unreadable"+where(err))
		return
	}
	began := time.Now()
	deadline := began.Add(maxWork)
	if until := time.UnixMicro(message.Until); message.Until != 0 && until.Before(deadline) {
		deadline = until
	}
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	if err := ctx.Err(); err != nil {
		refuse(msg, "the request came too late, or the two hosts' clocks differ: "+err.Error())
		return
	}
	out, err := do(ctx, message.Body)
	if err == nil {
		err = respond(msg, &reply[Out]{Body: out, At: began.UnixMicro()})
	}
	if err != nil {
		_ = respond(msg, &reply[struct{}]{Failed: "failed: " + err.Error()})
	}
}

// refuse says that no work was begun. If that is lost too, the sender times out.
func refuse(msg *nats.Msg, why string) {
	_ = respond(msg, &reply[struct{}]{Refused: why, At: time.Now().UnixMicro()})
}

func respond[T any](msg *nats.Msg, message *reply[T]) error {
	data, err := fromBank(message)
	if err != nil {
		return fmt.Errorf("the reply cannot be written as JSON%s", where(err))
	}
	return msg.Respond(data)
}

// drain ends subscriptions once what the server has already sent them has been
// handled. A request dropped unanswered would leave its sender not knowing.
func drain(subscriptions ...*nats.Subscription) {
	var ends []<-chan nats.SubStatus
	for _, subscription := range subscriptions {
		if end := subscription.StatusChanged(nats.SubscriptionClosed); subscription.Drain() == nil {
			ends = append(ends, end)
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), drainWait)
	defer cancel()
	for _, end := range ends {
		select {
		case <-end:
		case <-ctx.Done():
		}
	}
}

// pause reports whether d passed before ctx ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
