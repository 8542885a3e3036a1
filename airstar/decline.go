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
	code, reason, _ := c.explain(reply.Code, wire.FamilyTransfer)
	switch {
	case err != nil:
		return relay.Failed(decline.Ref, err)
	case reply.Ref != decline.Ref:
		return relay.Failed(decline.Ref, errors.New("the reply is about another request"))
	case reply.Code == wire.OK:
		return link.Result{Ref: decline.Ref, Outcome: bus.Succeeded}
	case reason != "":
		return link.Result{Ref: decline.Ref, Outcome: bus.Rejected, Code: code, Reason: reason}
	}
	return relay.Failed(decline.Ref, refusal(reply.Code))
}
