package cmb

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/cmb/wire"
)

// maxPullPages bounds one pull. What is left waits for the next.
const maxPullPages = 1000

// Pull hands over notices one at a time, in the bank's order, so that an
// agreement reaches core before the transfers made under it.
func (c *connector) Pull(ctx context.Context) error {
	var (
		request wire.PullRequest
		skipped int
		why     error
	)
	for range maxPullPages {
		var page wire.PullPage
		err := c.call(ctx, time.Time{}, wire.Pull, &request, &page)
		if err := expectSuccess(err, page.Code); err != nil {
			return fmt.Errorf("pulling notices: %w", err)
		}
		var answers wire.Answers
		for i := 0; i < len(page.Notices) && ctx.Err() == nil; i++ {
			if answer, err := c.answer(ctx, &page.Notices[i]); err != nil {
				skipped, why = skipped+1, cmp.Or(why, err)
			} else {
				answers = append(answers, answer)
			}
		}
		if err := cmp.Or(ctx.Err(), c.acknowledge(ctx, answers)); err != nil {
			return fmt.Errorf("answering pulled notices: %w", err)
		}
		if page.Next == "" || page.Next == request.After {
			break
		}
		request.After = page.Next
	}
	if skipped > 0 {
		return fmt.Errorf("%d pulled notices were left unanswered, the first being %w", skipped, why)
	}
	return nil
}

func (c *connector) acknowledge(ctx context.Context, answers wire.Answers) error {
	if len(answers) == 0 {
		return nil
	}
	var receipt wire.Receipt
	err := c.call(ctx, time.Time{}, wire.Acknowledge, &answers, &receipt)
	return expectSuccess(err, receipt.Code)
}
