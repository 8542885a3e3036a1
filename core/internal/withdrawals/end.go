package withdrawals

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Paid settles what the bank has paid and the fee, and releases any rest.
func (*Desk) Paid(tx work.Tx, t *store.Transfer) {
	rest := t.Payable() - t.Moved
	unfreeze(tx, t, bus.StatusDone, rest,
		store.Entry{Kind: store.EntrySettle, From: store.Frozen, To: store.BankBook(t.Route()), Amount: t.Moved},
		store.Entry{Kind: store.EntryFee, From: store.Frozen, To: store.Fees, Amount: t.Fee})
	if rest > 0 {
		t.Notef(store.System, "Paid %s, and released the other %s", t.Moved.Grouped(), rest.Grouped())
	}
}

// Refused keeps the money frozen for an operator, unless the channel is set to release it.
func (*Desk) Refused(tx work.Tx, t *store.Transfer) {
	if channel := tx.Channel(t.Channel); channel != nil && channel.Config.ReleaseOnRejection {
		t.Notef(store.System, "Not paid, so its amount is released")
		unfreeze(tx, t, bus.StatusRejected, t.Amount)
		return
	}
	t.Need(bus.AttentionBankRejected, "The bank did not pay. Retry it, by another method if need be, or reject it.")
	t.Due = store.Due{Lane: store.TimerLane, At: tx.Now.Add(tx.Config.Alerts.FreezeAfter.Std())}
}

// Refunded implements [orders.Flow]. Only two operators can reverse a withdrawal.
func (*Desk) Refunded(work.Tx, *store.Transfer) bool { return false }

// unfreeze ends a withdrawal. It is the one place where a freeze ends: by the entries given, and by the release of the rest.
func unfreeze(tx work.Tx, t *store.Transfer, to bus.Status, release bus.Amount, entries ...store.Entry) {
	move(tx, t, to)
	t.Step = ""
	t.Proceed()
	orders.VoidProposal(tx, t)
	orders.Tally(tx, t)
	if t.Frozen {
		balance := tx.Balances(t.UID).In(t.Currency)
		accounts.Undraw(tx, balance, acceptedAt(t), release)
		t.Frozen = false
		ledger.Post(tx, t.ID, balance, append(entries, store.Entry{Kind: store.EntryRelease, From: store.Frozen, To: store.Available, Amount: release})...)
	}
	if to != bus.StatusDone {
		orders.Decline(tx, t)
	}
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
		if t.UID != cancel.UID {
			return bus.ErrNotFound.At("id", "client %q has no withdrawal with this id", cancel.UID)
		}
		return CheckInHand(v, t)
	}, func(t *store.Transfer) {
		t.Notef(tx.Actor, "Cancelled by the client")
		abandon(tx, t, bus.StatusCancelled)
	})
}

// Reject ends a withdrawal at an operator's word, while it cannot be at the bank.
func Reject(tx work.Tx, reject *bus.Justified) (*store.Transfer, error) {
	return tx.Act(bus.Withdrawal, reject.ID, CheckInHand, func(t *store.Transfer) {
		t.Notef(tx.Actor, "Rejected: %s", reject.Reason)
		abandon(tx, t, bus.StatusRejected)
	})
}

func abandon(tx work.Tx, t *store.Transfer, to bus.Status) {
	if t.Order.Phase == store.Refused {
		alerts.About(bus.AlertFreezeNotReleased, t).Clear(tx)
	} else {
		orders.Withdraw(tx, t)
	}
	unfreeze(tx, t, to, t.Amount)
}

// CheckReverse says why a withdrawal cannot be reversed.
func CheckReverse(_ work.View, t *store.Transfer) error {
	if t.Direction != bus.Withdrawal || t.Status != bus.StatusDone {
		return bus.ErrWrongState.At("id", "only a done withdrawal can be reversed, and this one is %s", t.Status)
	}
	return nil
}

// Reverse gives the client back what a done withdrawal took, fee included.
func Reverse(tx work.Tx, t *store.Transfer, reason string) {
	move(tx, t, bus.StatusReversed)
	balance := tx.Balances(t.UID).In(t.Currency)
	accounts.Undraw(tx, balance, acceptedAt(t), t.Moved+t.Fee)
	ledger.Post(tx, t.ID, balance,
		store.Entry{Kind: store.EntryReverse, From: store.BankBook(t.Route()), To: store.Available, Amount: t.Moved, Memo: reason},
		store.Entry{Kind: store.EntryReverse, From: store.Fees, To: store.Available, Amount: t.Fee, Memo: reason})
}
