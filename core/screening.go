package core

import (
	"context"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus"
)

// screeningReplies is the one place where a service may answer core.
const screeningReplies = "bankgate.screening.v1.reply."

// screen asks the name-screening service over NATS.
func (c *Core) screen(ctx context.Context, question bus.Screening) (result bus.ScreeningResult, err error) {
	body, err := json.Marshal(&question)
	if err != nil {
		return result, err
	}
	replies, err := c.conn.SubscribeSync(screeningReplies + nats.NewInbox()[len(nats.InboxPrefix):])
	if err != nil {
		return result, err
	}
	defer replies.Unsubscribe() //nolint:errcheck // It fails only on a closed connection, which has no subscriptions.
	if err := c.conn.PublishRequest(bus.ScreeningSubject, replies.Subject, body); err != nil {
		return result, err
	}
	reply, err := replies.NextMsgWithContext(ctx)
	if err == nil {
		err = json.Unmarshal(reply.Data, &result)
	}
	return result, err
}
