package airstar

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/airstar/wire"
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
	var exchange wire.Exchange
	response, err := post(ctx, web.Request{Path: string(how.path), Deadline: how.deadline, Build: func() (http.Header, []byte, error) {
		c.wireLog.Write("sent", string(how.path), plaintext)
		message, try, err := c.codec.SealRequest(how.path, plaintext, time.Now())
		exchange = try
		return message.Header, message.Body, err
	}})
	switch {
	case err != nil:
		return reply, err
	case response.Status == http.StatusUnauthorized:
		return reply, errors.New("the bank answered HTTP 401: check airstar.broker_id, the keys, the OAEP settings and our clock")
	case response.Status != http.StatusOK:
		return reply, fmt.Errorf("the bank answered HTTP %d", response.Status)
	}
	answer, err := c.codec.OpenReply(exchange, wire.Message{Header: response.Header, Body: response.Body})
	if err != nil {
		return reply, fmt.Errorf("opening the bank's reply: %w", err)
	}
	c.wireLog.Write("received", string(how.path), answer)
	return wire.Unmarshal[Reply](answer)
}

// refusal is the error for any code but OK, on a call where only OK is of use.
func refusal(code wire.Code) error {
	if code == wire.OK {
		return nil
	}
	return fmt.Errorf("the bank answered with code %.32q", code)
}
