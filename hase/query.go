package hase

import (
	"context"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hase/wire"
)

func (c *connector) Query(ctx context.Context, query link.Query) link.Result {
	reply, err := c.ask(ctx, wire.QueryDebit, wire.Request{Ref: query.Ref})
	switch {
	case err != nil:
		return edda.Unanswered(query.Ref, err)
	case reply.Debit.Ref == query.Ref && reply.Debit.Status == wire.NoSuchDebit:
		return link.Result{Ref: query.Ref, Outcome: bus.Unknown, NoSuchOrder: true}
	case reply.Result == wire.Refused:
		return link.Result{Ref: query.Ref, Outcome: bus.Unknown, Code: codeOf(c.codes, reply), Detail: "the bank refused the query"}
	}
	return c.debitResult(query.Ref, reply)
}
