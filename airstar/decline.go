package airstar

import (
	"context"
	"errors"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
)

func (c *connector) Decline(ctx context.Context, decline link.Decline) link.Result {
	reply, err := send[wire.Head](ctx, c, call{path: wire.PathDecline}, wire.Lookup{Ref: decline.Ref})
	reason, listed := reply.Code.Reason("")
	switch {
	case err != nil:
		return relay.Failed(decline.Ref, err)
	case reply.Ref != decline.Ref:
		return relay.Failed(decline.Ref, errors.New("the reply is about another request"))
	case reply.Code == wire.OK:
		return link.Result{Ref: decline.Ref, Outcome: bus.Succeeded}
	case listed:
		return link.Result{Ref: decline.Ref, Outcome: bus.Rejected, Code: string(reply.Code), Reason: reason}
	}
	return relay.Failed(decline.Ref, refusal(reply.Code))
}
