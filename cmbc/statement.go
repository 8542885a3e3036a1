package cmbc

import (
	"context"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmbc/wire"
)

func (c *connector) Statement(ctx context.Context, request link.StatementRequest) (link.StatementPage, error) {
	var page wire.StatementPage
	err := c.call(ctx, time.Time{}, wire.Statement, (*wire.PageRequest)(&request), &page)
	if err := expectSuccess(err, page.Code); err != nil {
		return link.StatementPage{}, fmt.Errorf("fetching the statement of %s: %w", request.Date, err)
	}
	if page.Next != "" && page.Next == request.Cursor {
		return link.StatementPage{}, fmt.Errorf("fetching the statement of %s: the bank's cursor does not advance", request.Date)
	}
	return page.StatementPage, nil
}
