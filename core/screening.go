package core

import (
	"context"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/internal/servicesubject"
)

// maxScreeners is how many answers to one question are taken without complaint. The first decides.
const maxScreeners = 8

// screen asks the name-screening service over NATS.
func (c *Core) screen(ctx context.Context, question bus.Screening) (result bus.ScreeningResult, err error) {
	body, err := json.Marshal(&question)
	if err != nil {
		return result, err
	}
	inbox, replies := servicesubject.ScreeningReplies+nats.NewInbox()[len(nats.InboxPrefix):], make(chan *nats.Msg, maxScreeners)
	// The shared login's answer comes on the inbox itself, and another's with its name after it.
	for _, subject := range []string{inbox, inbox + ".*"} {
		subscription, err := c.conn.ChanSubscribe(subject, replies)
		if err != nil {
			return result, err
		}
		defer subscription.Unsubscribe() //nolint:errcheck // It fails only on a closed connection, which has no subscriptions.
	}
	if err := c.conn.PublishRequest(bus.ScreeningSubject, inbox, body); err != nil {
		return result, err
	}
	select {
	case <-ctx.Done():
		return result, ctx.Err()
	case reply := <-replies:
		if name, named := strings.CutPrefix(reply.Subject, inbox+"."); named {
			result.Actor = store.ServiceNamed(name)
		}
		// NATS's word that nobody listens has no body, so it fails here too.
		err = json.Unmarshal(reply.Data, &result)
		return result, err
	}
}
