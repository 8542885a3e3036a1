package relay

import (
	"cmp"
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"
)

// maxPullPages bounds one pull. What is left waits for the next.
const maxPullPages = 1000

// Pull is a [link.Puller] for a bank that lists, in pages, the notices it has no answer to.
type Pull[Notice, Answer any] struct {
	// Page fetches the page after a cursor, which is empty for the first. next is empty on the last.
	Page func(ctx context.Context, cursor string) (notices []Notice, next string, err error)
	// Hear hands core a notice. After an error it stays unanswered, and the others go on.
	Hear func(context.Context, Notice) (Answer, error)
	// Acknowledge gives the bank one or more answers.
	Acknowledge func(context.Context, []Answer) error
	// Workers is how many notices are heard at once. The default is one, which keeps the bank's order.
	Workers int
}

// Run answers every notice that it can. Its error counts those that it left.
func (p Pull[Notice, Answer]) Run(ctx context.Context) error {
	var (
		cursor string
		left   int
		why    error
	)
	for range maxPullPages {
		notices, next, err := p.Page(ctx, cursor)
		if err != nil {
			return fmt.Errorf("pulling notices: %w", err)
		}
		answers, err := p.hearAll(ctx, notices)
		left, why = left+len(notices)-len(answers), cmp.Or(why, err)
		if len(answers) > 0 {
			if err := p.Acknowledge(ctx, answers); err != nil {
				return fmt.Errorf("answering pulled notices: %w", err)
			}
		}
		if next == "" || next == cursor {
			break
		}
		cursor = next
	}
	if left > 0 {
		return fmt.Errorf("%d pulled notices were left unanswered, the first being %w", left, why)
	}
	return nil
}

func (p Pull[Notice, Answer]) hearAll(ctx context.Context, notices []Notice) (answers []Answer, first error) {
	heard := make([]*Answer, len(notices))
	var workers errgroup.Group
	workers.SetLimit(max(p.Workers, 1))
	for i, notice := range notices {
		workers.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			answer, err := p.Hear(ctx, notice)
			if err == nil {
				heard[i] = &answer
			}
			return err
		})
	}
	first = workers.Wait()
	for _, answer := range heard {
		if answer != nil {
			answers = append(answers, *answer)
		}
	}
	return answers, first
}
