package hsbc

import (
	"cmp"
	"context"
	"time"

	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hsbc/wire"
)

func (c *connector) Statement(ctx context.Context, request link.StatementRequest) (link.StatementPage, error) {
	reply, err := c.call(ctx, wire.Statement, wire.Request{CreditorAccount: c.creditor, StatementDate: request.Date, Cursor: request.Cursor}, time.Time{})
	if err = cmp.Or(err, c.refusalOf(reply)); err != nil {
		return link.StatementPage{}, err
	}
	return edda.Page(request, reply.StatementDate, reply.Transactions, lineOf, reply.NextCursor)
}
