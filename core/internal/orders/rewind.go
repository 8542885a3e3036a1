package orders

import (
	"context"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// forwardedPerCommit keeps the writer free for other work.
const forwardedPerCommit = 100

// bringForward has the open transfers that a fast clock saved last looked at now, and not when that clock's time comes.
// An order's deadline stays as it is, since the bank may honour it.
func (r *Runner) bringForward(ctx context.Context) error {
	var ids []bus.ID
	err := r.env.Read(ctx, func(v work.View) error {
		for _, status := range []bus.Status{bus.StatusPending, bus.StatusProcessing} {
			list := func(page bus.Page) ([]*store.Transfer, bus.More) {
				return v.Transfers(bus.ListTransfers{Status: status, Page: page})
			}
			for t := range store.All(list) {
				if putOffByFastClock(v, t) {
					ids = append(ids, t.ID)
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for some := range slices.Chunk(ids, forwardedPerCommit) {
		err := r.env.Write(ctx, store.System, func(tx work.Tx) error {
			for _, id := range some {
				r.forward(tx, tx.Transfer(id))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func putOffByFastClock(v work.View, t *store.Transfer) bool {
	return t.Due.At.After(v.Now) && t.UpdatedAt.After(v.Now.Add(dispatch.ClockSlack))
}

func (r *Runner) forward(tx work.Tx, t *store.Transfer) {
	switch {
	case t == nil || !putOffByFastClock(tx.View(), t):
	case t.Due.Lane == store.SendLane(t.Channel) || t.Due.Lane == store.AskLane(t.Channel):
		t.Due.At = tx.Now
		tx.SaveTransfer(t)
	default:
		r.Review(tx, t) // It works out anew when the bank opens, or the cut-off ends.
	}
}
