package orders

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// planResend decides where an order waits that the bank has twice denied having.
//
// If the gate is open, that is in the send queue, in the place that it had at
// first. If not, it may be at the bank all the same, so the bank goes on being asked.
func planResend(tx work.Tx, t *store.Transfer) {
	inLine := store.Due{Lane: store.SendLane(t.Channel), At: earliest(t.CreatedAt, tx.Now)}
	pass, findings := gate.Open(tx, t)
	if pass != nil || tx.Channel(t.Channel) == nil {
		t.Await(bus.WaitingTurn, inLine)
		return
	}
	planned := t.Due
	gate.Hold(tx, t, findings)
	schedule, waited := pollsOf(tx, t), tx.Now.Sub(t.Order.DeniedAt)
	if waited >= schedule.SlowFor.Std() {
		if t.WaitingFor == bus.WaitingTurn {
			t.Due = inLine
		}
		return
	}
	interval := schedule.SlowInterval.Std()
	if fast := schedule.FastInterval.Std(); waited < time.Duration(schedule.Fast)*fast {
		interval = fast
	}
	ask := store.Due{Lane: store.AskLane(t.Channel), At: earliest(tx.Now.Add(interval), t.Due.At)}
	if planned.Lane == ask.Lane {
		ask.At = earliest(ask.At, planned.At)
	}
	t.Due = ask
}

// Reopen has a channel's orders looked at again, after a pause or a hold has begun or ended.
func (r *Runner) Reopen(tx work.Tx, channel bus.Channel) {
	for _, t := range slices.Collect(store.All(func(page bus.Page) ([]*store.Transfer, bus.More) { return tx.Resends(channel, page) })) {
		r.Review(tx, t)
	}
	tx.OnCommit(r.sending[channel].Wake)
}

// earliest returns the earlier of two times, of which the second may be zero for never.
func earliest(a, b time.Time) time.Time {
	if !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
