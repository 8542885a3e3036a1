package airstar

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/bankgate/bankgate/airstar/wire"
)

const (
	// maxPullPages bounds one pull. The next one goes on with what is left.
	maxPullPages = 100
	// pullWorkers is how many pulled notices are asked about at once. Their
	// order is of no account, since each query shows the present state.
	pullWorkers = 8
)

func (c *connector) Pull(ctx context.Context) error {
	var (
		cursor  string
		problem error
	)
	for range maxPullPages {
		page, err := send[wire.NoticesReply](ctx, c, call{path: wire.PathNotices}, wire.PageRequest{Cursor: cursor})
		if err := cmp.Or(err, refusal(page.Code)); err != nil {
			return errors.Join(problem, fmt.Errorf("listing the unanswered notices: %w", err))
		}
		for notices := range slices.Chunk(page.Notices, wire.MaxPageItems) {
			problem = cmp.Or(problem, c.answerAll(ctx, notices))
		}
		if page.Next == "" || page.Next == cursor {
			break
		}
		cursor = page.Next
	}
	return problem
}

// answerAll answers every notice that it can, and returns the first reason for leaving one.
func (c *connector) answerAll(ctx context.Context, notices []wire.Notice) error {
	answers := make([]wire.Answer, len(notices))
	var workers errgroup.Group
	workers.SetLimit(pullWorkers)
	for i, notice := range notices {
		workers.Go(func() error {
			answer, err := c.hear(ctx, notice)
			if err == nil {
				answers[i] = answer
			}
			return err
		})
	}
	problem := workers.Wait()
	if answers = slices.DeleteFunc(answers, func(a wire.Answer) bool { return a.Code == "" }); len(answers) == 0 {
		return problem
	}
	reply, err := send[wire.Head](ctx, c, call{path: wire.PathAnswers}, wire.Answers{Answers: answers})
	if err := cmp.Or(err, refusal(reply.Code)); err != nil {
		return errors.Join(problem, fmt.Errorf("answering notices: %w", err))
	}
	return problem
}
