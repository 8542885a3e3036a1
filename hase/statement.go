package hase

import (
	"context"
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hase/wire"
)

var lineStatuses = map[wire.DebitStatus]link.LineStatus{wire.Success: link.LineBooked, wire.Failure: link.LineRejected, wire.Pending: link.LinePending}

func (c *connector) Statement(ctx context.Context, request link.StatementRequest) (link.StatementPage, error) {
	reply, err := c.ask(ctx, wire.Statement, wire.Request{Date: request.Date, Cursor: request.Cursor})
	if err != nil {
		return link.StatementPage{}, err
	}
	if reply.Date != request.Date || len(reply.Lines) > link.MaxStatementPage {
		return link.StatementPage{}, fmt.Errorf("asked for up to %d lines of %s, and got %d of %q", link.MaxStatementPage, request.Date, len(reply.Lines), reply.Date)
	}
	page := link.StatementPage{Lines: make([]link.Line, len(reply.Lines)), Next: reply.Next}
	for i, debit := range reply.Lines {
		page.Lines[i] = link.Line{
			Ref: debit.Ref, Direction: bus.Deposit, Number: debit.Account, Currency: debit.Currency,
			Amount: debit.Amount, Status: lineStatuses[debit.Status], At: debit.ReceivedAt,
		}
		if err := edda.CheckLine(page.Lines[i]); err != nil {
			return link.StatementPage{}, fmt.Errorf("line %d of the page: %w", i+1, err)
		}
	}
	return page, nil
}
