package deposits

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// CheckApprove says why a deposit cannot be approved.
func CheckApprove(v work.View, t *store.Transfer) error {
	if t.Status == bus.StatusDeducted {
		_, err := v.Client(t.UID)
		return err
	}
	unsent := t.Order.Phase == "" || t.Order.Phase == store.Resending
	if t.Status.Final() || !unsent || t.Attention == "" {
		return bus.ErrWrongState.At("id", "the deposit is %s and awaits no approval", t.Status)
	}
	return gate.Check(v, t).Needing(bus.RemedyNone).Objection()
}

// Approve sends a deposit that the gate stopped, or credits one that rests at deducted.
// It covers the causes that the deposit stopped with; a later one stops it again.
func (d *Desk) Approve(tx work.Tx, approve *bus.Act) (*store.Transfer, error) {
	return tx.Act(bus.Deposit, approve.ID, CheckApprove, func(t *store.Transfer) {
		t.Notef(tx.Actor, "%s", work.WithNote("Approved", approve.Note))
		t.Approvals = append(t.Approvals, gate.Check(tx.View(), t).Approval(bus.RemedyApproval, tx.Actor, t.Shown))
		t.Proceed()
		if t.Status == bus.StatusDeducted && len(gate.Check(tx.View(), t).Standing()) == 0 {
			credit(tx, t, store.Suspense)
			return
		}
		d.Advance(tx, t)
	})
}

// CheckReject says why a deposit cannot be rejected.
func CheckReject(v work.View, t *store.Transfer) error {
	if t.Status.Final() {
		return bus.ErrWrongState.At("id", "the deposit is %s already", t.Status)
	}
	return orders.CheckInHand(v, t)
}

// Reject fails a deposit that has not been sent, or one that was deducted, whose money is then owed back.
func Reject(tx work.Tx, reject *bus.Reject) (*store.Transfer, error) {
	return tx.Act(bus.Deposit, reject.ID, CheckReject, func(t *store.Transfer) {
		t.Notef(tx.Actor, "Rejected: %s", reject.Reason)
		refusal := work.Reworded(work.Explain(bus.Deposit, work.RejectedByOperator, bus.ReasonRejectedByBroker), reject.Prompt)
		if t.Status != bus.StatusDeducted {
			orders.Withdraw(tx, t)
			fail(tx, t, refusal)
			return
		}
		move(tx, t, bus.StatusFailed)
		t.Refusal, t.Refund = refusal, bus.RefundOwed
		askForRefund(tx, t)
	})
}

func askForRefund(tx work.Tx, t *store.Transfer) {
	gate.Remind(tx.View(), t, bus.AttentionRefundOwed, "The bank took this money and it was not credited. Pay it back, then record the refund.")
}

// CheckRecordRefund says why no refund can be recorded for a deposit.
func CheckRecordRefund(_ work.View, t *store.Transfer) error {
	if t.Refund != bus.RefundOwed {
		return bus.ErrWrongState.At("id", "the deposit owes no refund")
	}
	return nil
}

// RecordRefund records that a rejected deposit's money was paid back.
func RecordRefund(tx work.Tx, record *bus.Record) (*store.Transfer, error) {
	return tx.Act(bus.Deposit, record.ID, CheckRecordRefund, func(t *store.Transfer) {
		t.Refund = bus.RefundPaid
		t.Proceed()
		ledger.PostFor(tx, t, store.Entry{Kind: store.EntryRefund, From: store.Suspense, To: store.BankBook(t.Route()), Amount: t.Moved, Memo: record.BankReference})
		orders.Uncount(tx, t)
		t.Notef(tx.Actor, "%s", work.WithNote("Paid back under "+record.BankReference, record.Note))
	})
}
