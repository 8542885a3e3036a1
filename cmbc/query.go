package cmbc

import (
	"context"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmbc/wire"
)

func (c *connector) Query(ctx context.Context, query link.Query) link.Result {
	var reply wire.Result
	encode, decode := c.exchange(ctx, wire.Query, &wire.Reference{Ref: query.Ref}, &reply)
	err := c.link.Ask(ctx, encode, decode)
	if err == nil && reply.Ref == query.Ref && reply.Code == wire.NoSuchOrder {
		return link.Result{Ref: query.Ref, Outcome: bus.Unknown, NoSuchOrder: true}
	}
	return relay.Complete(c.resultOf(query.Ref, &reply, err))
}
