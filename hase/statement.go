package hase

import (
	"context"

	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hase/wire"
)

func (c *connector) Statement(ctx context.Context, request link.StatementRequest) (link.StatementPage, error) {
	reply, err := c.ask(ctx, wire.Statement, wire.Request{Date: request.Date, Cursor: request.Cursor})
	if err != nil {
		return link.StatementPage{}, err
	}
	return edda.Page(request, reply.Date, reply.Lines, lineOf, reply.Next)
}
