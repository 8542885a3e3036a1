package airstar

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/web"
)

// call is how a request is to be sent.
type call struct {
	path wire.Path
	// once forbids retries.
	once     bool
	deadline time.Time
}

// send returns the bank's authentic reply to this very request.
func send[Reply, Request any](ctx context.Context, c *connector, how call, request Request) (reply Reply, err error) {
	plaintext, err := json.Marshal(request)
	if err != nil {
		return reply, fmt.Errorf("%w: the request holds broken text", protocol.ErrNotSent)
	}
	post := c.sender.Query
	if how.once {
		post = c.sender.Order
	}
	var (
		codec    *wire.Codec
		exchange wire.Exchange
		asked    time.Time
	)
	wireLog := c.wireLog.For(ctx)
	response, err := post(ctx, web.Request{Path: string(how.path), Deadline: how.deadline, Build: func() (http.Header, []byte, error) {
		wireLog.Write("sent", string(how.path), plaintext)
		codec, asked = c.keys.Load().codec, time.Now()
		message, try, err := codec.SealRequest(how.path, plaintext, asked)
		exchange = try
		return message.Header, message.Body, err
	}})
	switch {
	case err != nil:
		return reply, err
	case response.Status == http.StatusUnauthorized:
		c.clock.ObserveDate(asked, response.Header) // The clocks may be the cause.
		return reply, errors.New("the bank answered HTTP 401: check airstar.broker_id, the keys, the OAEP settings and our clock")
	case !response.OK():
		return reply, fmt.Errorf("the bank answered HTTP %d", response.Status)
	}
	message := wire.Message{Header: response.Header, Body: response.Body}
	answer, err := codec.OpenReply(exchange, message)
	if err != nil {
		return reply, fmt.Errorf("opening the bank's reply: %w", err)
	}
	c.clock.Observe(asked, message.SignedAt(), time.Millisecond)
	wireLog.Write("received", string(how.path), answer)
	return wire.Unmarshal[Reply](answer)
}

// refusal is the error for any code but OK, on a call where only OK is of use.
func refusal(code wire.Code) error {
	if code == wire.OK {
		return nil
	}
	return fmt.Errorf("the bank answered with code %.32q", code)
}

// meansNoRefusal reports whether the wire has its own use for a code.
func meansNoRefusal(text string) bool {
	own := []wire.Code{wire.OK, wire.NoSuchMandate, wire.AlreadyEnded, wire.NoSuchOrder, wire.BadQuery}
	code := lenient.Code(wire.Code(text), own...)
	return slices.Contains(own, code) || code.IsLater()
}

// explain returns a code as the config spells it, with its reason if it is one of refusal.
// ofFamily is true if that is a refusal of a call in the family; the config's codes are so in each.
func (c *connector) explain(code wire.Code, family wire.Family) (spelt string, reason bus.Reason, ofFamily bool) {
	spelt = fmt.Sprintf("%.32s", code)
	reason, listed := code.Reason("")
	if added, meaning := c.added.Find(string(code)); added != "" {
		return added, meaning, !listed || code.In(family)
	}
	return spelt, reason, listed && code.In(family)
}
