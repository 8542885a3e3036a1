package overdue

import (
	"cmp"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// level is an alert, and how long a wait lasts before it is raised.
type level struct {
	kind  bus.AlertKind
	after conf.Duration
}

// levelsOf returns the alerts of a wait that begins with one, in the order in which they come.
func levelsOf(first bus.AlertKind, config conf.Alerts) []level {
	switch first {
	case bus.AlertDepositUncredited:
		return []level{{first, config.DeductedAfter}, {bus.AlertDepositEscalated, config.EscalateAfter}}
	case bus.AlertRefundOverdue:
		return []level{{first, config.RefundAfter}}
	case bus.AlertApprovalOverdue:
		return []level{{first, config.ApprovalAfter}}
	default:
		return nil
	}
}

// waitOf returns the wait that a transfer is in, but for its time.
func waitOf(t *store.Transfer) store.Wait {
	switch t.Attention {
	case "", bus.AttentionBankRejected, bus.AttentionUnknownOutcome, bus.AttentionAmountMismatch:
		return store.Wait{} // It needs nobody, or has an alert of its own.
	case bus.AttentionRefundOwed, bus.AttentionDeductionOwed:
		return store.Wait{Alert: bus.AlertRefundOverdue}
	default:
	}
	if t.Status == bus.StatusDeducted {
		return store.Wait{Alert: bus.AlertDepositUncredited}
	}
	return store.Wait{Alert: bus.AlertApprovalOverdue, Step: t.Step}
}

func begunAnew(t *store.Transfer) bool {
	now := waitOf(t)
	return now.Alert != t.Wait.Alert || now.Step != t.Wait.Step
}

func (l level) of(t *store.Transfer) alerts.Cause {
	return alerts.Cause{Kind: l.kind, Subject: string(t.ID)}
}

// Transfer implements [store.Timekeeper].
func (k *Keeper) Transfer(tx *store.Tx, t *store.Transfer) {
	if begunAnew(t) {
		for _, raised := range levelsOf(t.Wait.Alert, k.env.Config.Alerts)[:t.Wait.Raised] {
			raised.of(t).Clear(work.Tx{Env: k.env, Tx: tx})
		}
		if t.Wait = waitOf(t); t.Wait.Alert != "" {
			t.Wait.Since = tx.Now
		}
	}
	k.plan(tx, t)
}

// plan sets a transfer's deadline to its next alert or its send_by, whichever comes first.
func (k *Keeper) plan(tx *store.Tx, t *store.Transfer) {
	var times []time.Time
	if left := levelsOf(t.Wait.Alert, k.env.Config.Alerts)[t.Wait.Raised:]; len(left) > 0 {
		times = append(times, t.Wait.Since.Add(left[0].after.Std()))
	}
	if unsent(t) && !t.SendBy.Before(tx.Now) {
		times = append(times, t.SendBy.Add(time.Millisecond))
	}
	if len(times) > 0 {
		tx.SetDeadline(t.ID, slices.MinFunc(times, time.Time.Compare))
	}
}

func unsent(t *store.Transfer) bool {
	return t.Direction == bus.Deposit && !t.Status.Final() && (t.Order.Phase == "" || t.Order.Phase == store.Queued)
}

func (k *Keeper) lookAtTransfer(tx work.Tx, t *store.Transfer) {
	if unsent(t) {
		k.orders.Review(tx, t) // The gate fails it if it is too late.
	}
	changed := begunAnew(t) // Format 1 kept no wait.
	for _, next := range levelsOf(t.Wait.Alert, tx.Config.Alerts)[t.Wait.Raised:] {
		if tx.Now.Before(t.Wait.Since.Add(next.after.Std())) {
			break
		}
		// The message leaves out why it waits, which can name the client.
		next.of(t).Raise(tx, "%s %s, %s %s of client %q, is %s and has needed a person for over %s: %s",
			t.Direction, t.ID, t.Currency, t.Amount.Grouped(), t.UID, t.Status, next.after, cmp.Or(string(t.Step), string(t.Attention)))
		t.Wait.Raised++
		changed = true
	}
	if changed {
		tx.SaveTransfer(t)
	} else {
		k.plan(tx.Tx, t)
	}
}
