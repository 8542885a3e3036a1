package reconciliation

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// findMissing goes through the day's paid transfers, and looks for each one's line.
func (j *job) findMissing(ctx context.Context) error {
	route := store.Route(j.run.Channel)
	if j.channel == nil {
		route = store.ManualRoute(j.run.Method)
	}
	from, after, end := j.run.Date.Start(), bus.ID(""), j.run.Date.AddDays(1).Start()
	for {
		var page, missing []*store.Transfer
		err := j.env.Read(ctx, func(v work.View) error {
			page = v.PaidBetween(route, from, after, end, pageSize)
			for _, t := range page {
				if t.Status != bus.StatusReversed && j.isMissing(v, t) && !j.changedSince(t) {
					missing = append(missing, t)
				}
			}
			return nil
		})
		if err != nil || len(page) == 0 {
			return err
		}
		if err := j.reportMissing(ctx, missing); err != nil {
			return err
		}
		from, after = page[len(page)-1].PaidAt, page[len(page)-1].ID
	}
}

func (j *job) isMissing(v work.View, t *store.Transfer) bool {
	if j.channel != nil {
		lines := v.LinesByRef(j.statement.Source, t.Order.Ref)
		return sum(lines).moved == 0 && (len(lines) == 0 || lines[len(lines)-1].Statement != j.statement)
	}
	source := j.statement.Source
	shows := func(line store.Line) bool { return line.Source == source && breaks.Concerns(line, t) }
	if t.Currency != j.run.Currency || slices.ContainsFunc(slices.Concat(v.LinesByRef(source, breaks.RecordedRef(t)), v.LinesOf(t)), shows) {
		return false
	}
	// It was paid on some day from its handing out to Remittance, so each of those must have been imported.
	for day := protocol.DateOf(t.Order.SentAt); day < j.run.Date; day = day.AddDays(1) {
		if run := v.LatestRun(source, day); (run == nil || run.Partial) && v.Calendar.IsBusinessDay(day) {
			return false
		}
	}
	return true
}

func (j *job) reportMissing(ctx context.Context, missing []*store.Transfer) error {
	var certain []*store.Transfer
	for _, t := range missing {
		if j.mayBeOnAnotherDay(t) {
			call, cancel := context.WithTimeout(ctx, j.channel.Patience())
			result := j.channel.Remote.Query(call, link.Query{Ref: t.Order.Ref, Traceparent: t.Traceparent})
			if cancel(); !result.NoSuchOrder && (result.Outcome == bus.Unknown || result.Outcome == bus.NotSent) {
				return fmt.Errorf("asking about %s, which is not on the statement: no answer", t.Order.Ref)
			}
			if err := j.step(ctx, func(work.Tx, *store.Run) {}); err != nil {
				return err
			}
			if result.Outcome == bus.Succeeded {
				continue
			}
		}
		certain = append(certain, t)
	}
	return j.step(ctx, func(tx work.Tx, run *store.Run) {
		for _, t := range certain {
			line := link.Line{Ref: t.Order.Ref, Direction: t.Direction, Number: t.Party.Number, Currency: t.Currency}
			if j.channel == nil {
				line.Ref = breaks.RecordedRef(t)
			}
			detail := fmt.Sprintf("Our %s is %s, and the statement does not have it.", t.Direction, t.Status)
			j.record(tx, run, j.subject(line, t), breaks.Difference{Kind: bus.OnlyWithUs, Ours: t.Moved, Detail: detail})
		}
	})
}

// mayBeOnAnotherDay reports whether the bank may have booked a transfer on
// another day than we have it: one near midnight, or one that we heard of late.
func (j *job) mayBeOnAnotherDay(t *store.Transfer) bool {
	if j.channel == nil {
		return false
	}
	within := func(offset time.Duration) bool { return protocol.DateOf(t.PaidAt.Add(offset)) == j.run.Date }
	heardLate := t.Source == bus.SourceBank && t.Direction == bus.Deposit || !t.Order.DoubtSince.IsZero()
	return heardLate || !within(-j.channel.BookingMargin()) || !within(j.channel.BookingMargin())
}
