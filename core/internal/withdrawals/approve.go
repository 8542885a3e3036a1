package withdrawals

import (
	"cmp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// CheckApprove says why an operator cannot pass a step of a withdrawal.
func CheckApprove(v work.View, t *store.Transfer, operator *store.Operator, step bus.Step) error {
	switch {
	case !operator.Has(bus.Role(step)):
		return bus.ErrForbidden.At("step", "%s does not have the %s role", operator.Name, step)
	case t.Step == "" || t.Step == bus.StepRemittance && t.Approved:
		return bus.ErrWrongState.At("step", "the withdrawal is %s and awaits no approval", t.Status)
	case t.Step != step:
		return bus.ErrWrongState.At("step", "the withdrawal awaits %s", t.Step)
	case operator.Name == t.Creator:
		return bus.ErrForbidden.At("step", "you made this withdrawal, so another operator must approve it")
	case step == bus.StepRemittance && (operator.Name == t.Auditor || operator.Name == t.Confirmer):
		return bus.ErrForbidden.At("step", "you passed an earlier step of this withdrawal, so another operator must do its Remittance")
	}
	return v.CheckNotRestoring()
}

// Approve passes the step that a withdrawal awaits.
func (d *Desk) Approve(tx work.Tx, approve *bus.Approve, operator *store.Operator) (*store.Transfer, error) {
	var chosen route
	return tx.Act(bus.Withdrawal, approve.ID, func(v work.View, t *store.Transfer) (err error) {
		if err := CheckApprove(v, t, operator, approve.Step); err != nil {
			return err
		}
		switch {
		case approve.Step == bus.StepConfirm:
			chosen, err = checkConfirm(v, t, cmp.Or(approve.Method, t.Method))
		case approve.Method != "" && approve.Method != t.Method:
			err = bus.ErrInvalidRequest.At("method", "is chosen at Confirm; ops.withdrawals.retry goes back there")
		case approve.Step == bus.StepRemittance:
			err = checkRemittance(v, t, approve.BankReference)
		}
		return err
	}, func(t *store.Transfer) {
		t.Notef(tx.Actor, "%s", work.WithNote("Passed "+string(t.Step), approve.Note))
		switch {
		case t.Step == bus.StepAudit:
			t.Step, t.Auditor = bus.StepConfirm, operator.Name
		case t.Step == bus.StepConfirm:
			confirm(tx, t, chosen)
		case t.Method == bus.MethodAutoBS:
			t.Approved = true
		default:
			d.PaidByHand(tx, t, t.Payable(), approve.BankReference)
		}
		d.Advance(tx, t)
	})
}

func checkConfirm(v work.View, t *store.Transfer, method bus.Method) (route, error) {
	if method == "" {
		return route{}, bus.ErrInvalidRequest.At("method", "is required: this withdrawal has none yet")
	}
	if method == bus.MethodTeleTransfer && t.Screening == store.CheckFailed {
		return route{}, bus.ErrPrerequisite.At("id", "name screening has not cleared the payee")
	}
	if method != bus.MethodAutoBS {
		if err := checkUnbarred(v, t); err != nil {
			return route{}, err
		}
	}
	chosen, err := reroute(v, t, method)
	if method == t.Method && err == nil {
		chosen.fee = t.Fee // The fee that the client was quoted stands.
	}
	return chosen, err
}

func confirm(tx work.Tx, t *store.Transfer, chosen route) {
	if chosen.method != t.Method {
		t.Notef(tx.Actor, "Method: %s", chosen.method)
	}
	chosen.apply(tx.View(), t)
	if t.Step, t.Confirmer = bus.StepRemittance, tx.Actor; t.Method != bus.MethodAutoBS {
		t.Manual.ConfirmedAt = tx.Now
	}
}

func checkRemittance(v work.View, t *store.Transfer, bankReference string) error {
	switch missing := prerequisite(t); {
	case missing != "":
		return bus.ErrPrerequisite.At("id", "%s", missing)
	case t.Method == bus.MethodAutoBS && payingMandate(v, t) == nil:
		return bus.ErrMandateRequired.At("id", "the card has no usable agreement or mandate for this withdrawal")
	case t.Method != bus.MethodAutoBS && bankReference == "":
		return bus.ErrInvalidRequest.At("bank_reference", "is required for a manual Remittance")
	}
	return nil
}

// CheckRetry says why a withdrawal cannot be sent back to Confirm.
func CheckRetry(v work.View, t *store.Transfer) error {
	switch err := CheckInHand(v, t); {
	case err != nil:
		return err
	case t.Status != bus.StatusProcessing || t.Step == bus.StepAudit || t.Step == bus.StepConfirm:
		return bus.ErrWrongState.At("id", "the withdrawal has not passed Confirm")
	case len(t.Past) >= store.MaxOrders-1:
		return bus.ErrWrongState.At("id", "the bank has refused it %d times; reject it", store.MaxOrders)
	}
	return nil
}

// Retry sends a withdrawal that cannot be at the bank back to Confirm, its money still frozen.
func (d *Desk) Retry(tx work.Tx, retry *bus.Retry) (*store.Transfer, error) {
	var chosen route
	return tx.Act(bus.Withdrawal, retry.ID, func(v work.View, t *store.Transfer) (err error) {
		if err = CheckRetry(v, t); err == nil && (retry.Method != "" || t.Source == bus.SourceBank) {
			chosen, err = reroute(v, t, cmp.Or(retry.Method, t.Method))
		}
		return err
	}, func(t *store.Transfer) {
		t.Notef(tx.Actor, "%s", work.WithNote("Sent back to Confirm", retry.Note))
		alerts.About(bus.AlertFreezeNotReleased, t).Clear(tx)
		orders.Withdraw(tx, t)
		chosen.apply(tx.View(), t)
		d.backToConfirm(tx, t)
	})
}

func (d *Desk) backToConfirm(tx work.Tx, t *store.Transfer) {
	t.Step, t.Retried, t.Approved, t.Confirmer = bus.StepConfirm, true, false, ""
	t.Manual, t.PaymentFileID = store.Manual{}, ""
	d.Advance(tx, t)
}
