package cmb

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmb/wire"
)

// Pull hands over notices one at a time, in the bank's order, so that an
// agreement reaches core before the transfers made under it.
func (c *connector) Pull(ctx context.Context) error {
	return relay.Pull[wire.Notice, wire.Answer]{Page: c.unanswered, Hear: c.answer, Acknowledge: c.acknowledge}.Run(ctx)
}

func (c *connector) unanswered(ctx context.Context, cursor string) ([]wire.Notice, string, error) {
	var page wire.PullPage
	err := c.call(ctx, time.Time{}, wire.Pull, &wire.PullRequest{After: link.Ref(cursor)}, &page)
	return page.Notices, string(page.Next), expectSuccess(err, page.Code)
}

func (c *connector) acknowledge(ctx context.Context, answers []wire.Answer) error {
	var receipt wire.Receipt
	err := c.call(ctx, time.Time{}, wire.Acknowledge, (*wire.Answers)(&answers), &receipt)
	return expectSuccess(err, receipt.Code)
}
