package airstar

import (
	"context"
	"fmt"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
)

func (c *connector) Query(ctx context.Context, query link.Query) link.Result {
	result, _ := c.query(ctx, query.Ref)
	return result
}

func (c *connector) query(ctx context.Context, ref link.Ref) (link.Result, wire.Status) {
	reply, err := send[wire.TransferReply](ctx, c, call{path: wire.PathQueryTransfer}, wire.Lookup{Ref: ref})
	switch {
	case err != nil:
		return relay.Failed(ref, err), ""
	case reply.Ref == ref && reply.Code == wire.NoSuchOrder && reply.Status == "":
		return link.Result{Ref: ref, Outcome: bus.Unknown, NoSuchOrder: true, Code: string(reply.Code), Detail: "the bank has no such order"}, ""
	case reply.Code.In(wire.FamilyQueryTransfer):
		return link.Result{Ref: ref, Outcome: bus.Unknown, Code: fmt.Sprintf("%.32s", reply.Code), Detail: "the bank refused the query"}, ""
	}
	return c.resultOf(ref, reply), reply.Status
}
