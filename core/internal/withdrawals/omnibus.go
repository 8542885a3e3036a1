package withdrawals

import (
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// An omnibus account's sub-account is kept by another system. The event that shows a withdrawal waiting for
// its deduction asks that system to deduct, and the event that shows deduction_owed asks it to give back.

// timeDeduction notes that the deduction has just been asked for, and sets when a person is if no report comes.
func timeDeduction(tx work.Tx, t *store.Transfer) {
	if t.WaitingFor == bus.WaitingOmnibus && t.DeductBy.IsZero() {
		t.DeductBy = tx.Now.Add(tx.Config.Alerts.FreezeAfter.Std())
		t.Await(bus.WaitingOmnibus, store.Due{Lane: store.TimerLane, At: t.DeductBy})
	}
}

// CheckReportDeduction says why a withdrawal takes no report of its deduction. One that was
// asked for may be reported even after the withdrawal has ended, since the two can cross.
func CheckReportDeduction(t *store.Transfer) error {
	asked := !t.DeductBy.IsZero() || t.WaitingFor == bus.WaitingOmnibus || t.Deduction == store.CheckFailed
	switch {
	case t.Deduction == "" || t.Deduction == store.CheckPassed:
		return bus.ErrWrongState.At("id", "the withdrawal waits for no omnibus deduction")
	case !asked:
		return bus.ErrWrongState.At("id", "its deduction has not been asked for; deduct only once it shows waiting_for: omnibus_deduction")
	}
	return nil
}

// CheckRecordDeduction is [CheckReportDeduction] for an operator, whose word lets the money go.
func CheckRecordDeduction(t *store.Transfer, operator string) error {
	if operator == t.Creator {
		return bus.ErrForbidden.At("id", "you made this withdrawal, so another operator must record its deduction")
	}
	return CheckReportDeduction(t)
}

// ReportDeduction records how the deduction went. A failed one may be reported again.
func (d *Desk) ReportDeduction(tx work.Tx, report *bus.Report) (*store.Transfer, error) {
	check := func(_ work.View, t *store.Transfer) error { return CheckRecordDeduction(t, tx.Actor) }
	return tx.Act(bus.Withdrawal, report.ID, check, func(t *store.Transfer) {
		t.Deduction = store.CheckFailed
		if *report.Succeeded {
			t.Deduction = store.CheckPassed
		}
		t.Notef(tx.Actor, "%s", work.WithNote("Omnibus deduction "+string(t.Deduction), report.Note))
		if t.Status.Final() {
			oweDeduction(tx, t, t.Amount-kept(t))
		}
		d.Advance(tx, t)
	})
}

// kept returns what a withdrawal that has ended has cost the client.
func kept(t *store.Transfer) bus.Amount {
	if t.Moved == 0 {
		return 0
	}
	cost := t.Moved + t.Fee
	if t.Status == bus.StatusReversed {
		fromBank, fee := t.Reversal()
		cost -= fromBank + fee
	}
	return cost
}

// oweDeduction notes that an amount which the client has got back is owed to their sub-account, if that was deducted.
func oweDeduction(tx work.Tx, t *store.Transfer, amount bus.Amount) {
	if t.Deduction != store.CheckPassed || amount == 0 {
		return
	}
	t.DeductionOwed += amount
	t.DeductionRefund = bus.RefundOwed
	t.Notef(store.System, "%s %s is owed back to the omnibus sub-account", t.Currency, amount.Grouped())
	gate.Remind(tx.View(), t, bus.AttentionDeductionOwed,
		fmt.Sprintf("The omnibus sub-account is owed back %s %s. Give it back, then record that.", t.Currency, t.DeductionOwed.Grouped()))
}

// CheckDeductionRefund says why no refund of a deduction can be recorded.
func CheckDeductionRefund(_ work.View, t *store.Transfer) error {
	if t.DeductionRefund != bus.RefundOwed {
		return bus.ErrWrongState.At("id", "the withdrawal owes no deduction back")
	}
	return nil
}

// RefundDeduction records that the sub-account has been given back all that it was owed.
func RefundDeduction(tx work.Tx, refund *bus.Act) (*store.Transfer, error) {
	return tx.Act(bus.Withdrawal, refund.ID, CheckDeductionRefund, func(t *store.Transfer) {
		t.Notef(tx.Actor, "%s", work.WithNote(t.DeductionOwed.Grouped()+" was given back to the omnibus sub-account", refund.Note))
		t.DeductionOwed, t.DeductionRefund = 0, bus.RefundPaid
		due := t.Due // The bank may have yet to be told that no order will follow.
		t.Proceed()
		t.Due = due
	})
}
