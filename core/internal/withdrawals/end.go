package withdrawals

import (
	"cmp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Underway implements [orders.Flow].
func (*Desk) Underway(tx work.Tx, t *store.Transfer) {
	move(tx, t, store.AtRemittance)
	t.Method, t.Fee, t.PaymentFileID = bus.MethodAutoBS, 0, ""
}

// Paid settles what the bank has paid and the fee, and releases any rest.
func (*Desk) Paid(tx work.Tx, t *store.Transfer) {
	rest := t.Payable() - t.Moved
	unfreeze(tx, t, store.Done, rest,
		store.Entry{Kind: store.EntrySettle, From: store.Frozen, To: store.BankBook(t.Route()), Amount: t.Moved},
		store.Entry{Kind: store.EntryFee, From: store.Frozen, To: store.Fees, Amount: t.Fee})
	if rest > 0 {
		t.Notef(store.System, "Paid %s, and released the other %s", t.Moved.Grouped(), rest.Grouped())
	}
}

// Refused keeps the money frozen for an operator, unless the channel is set to release it.
// A payment by hand goes back to Confirm.
func (d *Desk) Refused(tx work.Tx, t *store.Transfer) {
	if t.WithStaff() {
		backToConfirm(tx, t)
		d.Advance(tx, t)
		return
	}
	if channel := tx.Channel(t.Channel); channel != nil && channel.Config.ReleaseOnRejection {
		t.Notef(store.System, "Not paid, so its amount is released")
		unfreeze(tx, t, store.Rejected, t.Amount)
		return
	}
	askAfterRefusal(tx, t)
	t.Due = store.Due{Lane: store.TimerLane, At: tx.Now.Add(tx.Config.Alerts.FreezeAfter.Std())}
}

func askAfterRefusal(tx work.Tx, t *store.Transfer) {
	gate.Remind(tx.View(), t, bus.AttentionBankRejected, "The bank did not pay. Retry it, by another method if need be, or reject it.")
}

// alertIfForgotten raises the alert that [Desk.Refused] set the time for.
func alertIfForgotten(tx work.Tx, t *store.Transfer) {
	if t.Due.Lane != store.TimerLane || tx.Now.Before(t.Due.At) {
		return
	}
	t.Due = store.Due{}
	alerts.About(bus.AlertFreezeNotReleased, t).Raise(tx, "withdrawal %s was not paid by %s, and its %s %s is still frozen; retry or reject it",
		t.ID, t.Route(), t.Currency, t.Amount.Grouped())
}

// Refunded implements [orders.Flow]. Only two operators can reverse a withdrawal.
func (*Desk) Refunded(work.Tx, *store.Transfer) bool { return false }

// unfreeze ends a withdrawal. It is the one place where a freeze ends: by the entries given, and by the release of the rest.
func unfreeze(tx work.Tx, t *store.Transfer, to store.Stage, release bus.Amount, entries ...store.Entry) {
	wasFrozen := t.Frozen()
	move(tx, t, to)
	orders.VoidProposal(tx, t)
	orders.Tally(tx, t)
	if wasFrozen {
		balance := tx.Balances(t.UID).In(t.Currency)
		accounts.Undraw(tx, balance, acceptedAt(t), release)
		ledger.Post(tx, t.ID, balance, append(entries, store.Entry{Kind: store.EntryRelease, From: store.Frozen, To: store.Available, Amount: release})...)
	}
	if to != store.Done {
		orders.Decline(tx, t)
	}
	oweDeduction(tx, t, release)
}

// CheckInHand says why a withdrawal cannot be cancelled, rejected or moved to another method.
func CheckInHand(v work.View, t *store.Transfer) error {
	if t.Status.Final() {
		return bus.ErrWrongState.At("id", "the withdrawal is %s already", t.Status)
	}
	return orders.CheckInHand(v, t)
}

// Cancel ends a withdrawal at the client's wish, while nothing has left.
func Cancel(tx work.Tx, cancel *bus.Owned) (*store.Transfer, error) {
	return tx.Act(bus.Withdrawal, cancel.ID, func(v work.View, t *store.Transfer) error {
		if err := CheckInHand(v, t); err != nil {
			return err
		}
		if len(gate.Check(v, t).Named(bus.CauseRestored)) > 0 {
			return bus.ErrMayBeAtBank.At("id", "the store was restored, and the withdrawal may have been paid since the backup; an operator must reject it")
		}
		return nil
	}, func(t *store.Transfer) {
		t.Notef(tx.Actor, "Cancelled by the client")
		abandon(tx, t, store.Cancelled, work.Explain(bus.Withdrawal, "", bus.ReasonCancelled))
	})
}

// Reject ends a withdrawal at an operator's word, while it cannot be at the bank.
func Reject(tx work.Tx, reject *bus.Reject) (*store.Transfer, error) {
	return tx.Act(bus.Withdrawal, reject.ID, CheckInHand, func(t *store.Transfer) {
		t.Notef(tx.Actor, "Rejected: %s", reject.Reason)
		refusal := cmp.Or(t.Refusal, work.Explain(bus.Withdrawal, work.RejectedByOperator, bus.ReasonRejectedByBroker))
		t.Refusal = work.Reworded(refusal, reject.Prompt)
		abandon(tx, t, store.Rejected, t.Refusal)
	})
}

// abandon ends a withdrawal unpaid. One that its bank has refused keeps the bank's reason.
func abandon(tx work.Tx, t *store.Transfer, to store.Stage, why *bus.BankRefusal) {
	if t.Order.Phase == store.Refused {
		alerts.About(bus.AlertFreezeNotReleased, t).Clear(tx)
	} else {
		orders.Withdraw(tx, t)
		t.Refusal = why
	}
	unfreeze(tx, t, to, t.Amount)
}
