package hase

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/jsonfields"
	"github.com/bankgate/bankgate/protocol/turns"
	"github.com/bankgate/bankgate/protocol/web"
)

// manner says how a request is sent.
type manner struct {
	class turns.Class
	// repeatable requests are tried again after a reset or a 5xx.
	repeatable bool
	// writeBy, if set, is when an unwritten request is dropped.
	writeBy time.Time
	// late, if set, gets an authentic reply that came after the caller had gone.
	late func(context.Context, wire.Reply)
}

// call signs a request, waits its turn, and returns the bank's authentic answer to that very request.
func (c *connector) call(ctx context.Context, operation wire.Operation, request wire.Request, how manner) (wire.Reply, error) {
	request.Header = wire.Header{Operation: operation, MerchantID: c.cfg.MerchantID, MessageID: rand.Text()}
	wireLog := c.wireLog.For(ctx)
	x := newExchange(web.Request{Path: operation.Path(), Deadline: how.writeBy, Build: func() (http.Header, []byte, error) {
		request.SentAt = time.Now().In(protocol.HongKong()).Truncate(time.Millisecond)
		envelope, err := wire.Seal(c.keys.Load().Keys, request)
		if err != nil {
			return nil, nil, err
		}
		wireLog.Write("sent", operation.Path(), envelope.Message)
		return http.Header{"Content-Type": {"application/json"}}, envelope.Bytes(), nil
	}}, how.repeatable)
	header := request.Header
	if how.late != nil {
		x.late = func(ctx context.Context, answer web.Reply) {
			if reply, err := c.open(wireLog, header, answer); err == nil {
				how.late(ctx, reply)
			}
		}
	}
	answer, err := c.await(ctx, how.class, x)
	if err != nil {
		return wire.Reply{}, err
	}
	return c.open(wireLog, header, answer)
}

func (c *connector) open(wireLog jsonfields.Log, asked wire.Header, answer web.Reply) (wire.Reply, error) {
	envelope, err := wire.ParseEnvelope(answer.Body)
	wireLog.Write("received", asked.Operation.Path(), envelope.Message)
	switch {
	case answer.Status == http.StatusUnauthorized:
		return wire.Reply{}, errors.New("the bank answered HTTP 401: check hase.merchant_id, hase.key, the SM2 settings and this host's clock")
	case !answer.OK():
		return wire.Reply{}, fmt.Errorf("the bank answered HTTP %d", answer.Status)
	case err != nil:
		return wire.Reply{}, fmt.Errorf("reading the bank's reply: %w", err)
	}
	reply, err := wire.Open[wire.Reply](c.keys.Load().Keys, envelope)
	switch {
	case err != nil:
		return wire.Reply{}, fmt.Errorf("reading the bank's reply with hase.bank_keys: %w", err)
	case reply.Header != asked:
		return wire.Reply{}, errors.New("the bank's reply answers another request")
	case reply.Result != wire.Accepted && reply.Result != wire.Refused:
		return wire.Reply{}, fmt.Errorf("the result %.12q is not one that we know", reply.Result)
	}
	return reply, nil
}

// codeOf joins a reply's code and sub-code, unless only the code alone is listed.
func codeOf(codes edda.Codes, reply wire.Reply) string {
	code := fmt.Sprintf("%.32s", reply.Code)
	if reply.SubCode == "" {
		return code
	}
	joined := fmt.Sprintf("%s+%.32s", code, reply.SubCode)
	_, joinedListed := codes.Reason(joined)
	if _, listed := codes.Reason(code); listed && !joinedListed {
		return code
	}
	return joined
}
