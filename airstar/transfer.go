package airstar

import (
	"cmp"
	"context"
	"fmt"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/protocol"
)

func (c *connector) Transfer(ctx context.Context, order link.Order) link.Result {
	if err := checkParty(link.Party{UID: order.UID, Name: order.Name, Number: order.Number}); err != nil {
		return relay.Failed(order.Ref, fmt.Errorf("%w: %w", protocol.ErrNotSent, err))
	}
	if order.Deadline.IsZero() {
		return relay.Failed(order.Ref, fmt.Errorf("%w: the order has no deadline", protocol.ErrNotSent))
	}
	reply, err := send[wire.TransferReply](ctx, c, call{path: wire.PathTransfer, once: true, deadline: order.Deadline}, wire.Order{
		Ref: order.Ref, Direction: wire.DirectionOf(order.Direction), UID: string(order.UID), Name: order.Name,
		Money:     wire.Money{Account: order.Number, Currency: order.Currency, Amount: order.Amount},
		MandateID: order.MandateID, Quotes: order.Quotes, ExpireAt: order.Deadline.UnixMilli(),
	})
	if err != nil {
		return relay.Failed(order.Ref, err)
	}
	// A listed code refuses an order by itself. In the reply to a query it would only refuse the query.
	if _, _, refuses := c.explain(reply.Code, wire.FamilyTransfer); refuses && reply.Status == "" {
		reply.Status = wire.Failed
	}
	return c.resultOf(order.Ref, reply)
}

// resultOf reads a reply about ref. Whatever is not plain is Unknown.
func (c *connector) resultOf(ref link.Ref, reply wire.TransferReply) link.Result {
	code, reason, _ := c.explain(reply.Code, wire.FamilyTransfer)
	result := link.Result{Ref: ref, Outcome: bus.Unknown, Code: code}
	switch status := reply.Status.Line(); {
	case reply.Ref != ref:
		return link.Result{Ref: ref, Outcome: bus.Unknown, Detail: "the reply is about another order"}
	case status == link.LineRejected:
		result.Outcome, result.Reason = bus.Rejected, cmp.Or(reason, bus.ReasonOther)
	case reply.Code != wire.OK || status == "":
		result.Detail = fmt.Sprintf("the bank answered with code %.32q and status %.20q, which settle nothing", reply.Code, reply.Status)
		return result
	case status == link.LinePending:
		result.Outcome = bus.Pending
	default:
		result.Outcome, result.Refunded = bus.Succeeded, status == link.LineRefunded
	}
	result.Number, result.Currency, result.Amount = reply.Account, reply.Currency, reply.Amount
	return relay.Complete(result)
}
