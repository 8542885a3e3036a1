package airstar

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/protocol"
)

func (c *connector) Statement(ctx context.Context, request link.StatementRequest) (link.StatementPage, error) {
	reply, err := send[wire.StatementReply](ctx, c, call{path: wire.PathStatement}, wire.PageRequest(request))
	if err := cmp.Or(err, refusal(reply.Code)); err != nil {
		return link.StatementPage{}, fmt.Errorf("fetching the statement of %s: %w", request.Date, err)
	}
	if len(reply.Lines) > link.MaxStatementPage {
		return link.StatementPage{}, fmt.Errorf("a page of the statement of %s has more than %d lines", request.Date, link.MaxStatementPage)
	}
	page := link.StatementPage{Lines: make([]link.Line, len(reply.Lines)), Next: reply.Next}
	for i, line := range reply.Lines {
		page.Lines[i] = link.Line{
			Ref: line.Ref, Direction: line.Direction.Bus(), Number: line.Account, Currency: line.Currency, Amount: line.Amount,
			Status: line.Status.Line(), At: time.UnixMicro(line.At).In(protocol.HongKong()),
		}
		// A line left out would pass for a booking that the bank never made.
		if line.Ref == "" || !line.Whole() || line.At <= 0 || page.Lines[i].Direction == "" || page.Lines[i].Status == "" {
			return link.StatementPage{}, fmt.Errorf("line %d of a page of the statement of %s is incomplete or has an unknown word", i+1, request.Date)
		}
	}
	return page, nil
}
