package airstar

import (
	"cmp"
	"context"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus/link/relay"
)

// pullWorkers is how many pulled notices are asked about at once. Their order
// is of no account, since each query shows the present state.
const pullWorkers = 8

func (c *connector) Pull(ctx context.Context) error {
	return relay.Pull[wire.Notice, wire.Answer]{Page: c.unanswered, Hear: c.hear, Acknowledge: c.acknowledge, Workers: pullWorkers}.Run(ctx)
}

func (c *connector) unanswered(ctx context.Context, cursor string) ([]wire.Notice, string, error) {
	page, err := send[wire.NoticesReply](ctx, c, call{path: wire.PathNotices}, wire.PageRequest{Cursor: cursor})
	return page.Notices, page.Next, cmp.Or(err, refusal(page.Code))
}

func (c *connector) acknowledge(ctx context.Context, answers []wire.Answer) error {
	reply, err := send[wire.Head](ctx, c, call{path: wire.PathAnswers}, wire.Answers{Answers: answers})
	return cmp.Or(err, refusal(reply.Code))
}
