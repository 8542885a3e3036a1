package hsbc

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hsbc/wire"
)

func (c *connector) Query(ctx context.Context, query link.Query) link.Result {
	reply, err := c.call(ctx, wire.DebitEnquiry, wire.Request{MerchantRequestIdentification: query.Ref, CreditorAccount: c.creditor}, time.Time{})
	switch {
	case err != nil:
		return edda.Unanswered(query.Ref, err)
	case !refused(reply):
		return c.debitResult(query.Ref, reply)
	case c.codeOf(reply) == wire.NoSuchItem && reply.MerchantRequestIdentification == query.Ref && reply.Transaction == wire.Transaction{}:
		return link.Result{Ref: query.Ref, Outcome: bus.Unknown, NoSuchOrder: true}
	}
	return edda.Unanswered(query.Ref, c.refusalOf(reply))
}
