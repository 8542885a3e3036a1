package withdrawals

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// CheckApprove says why an operator cannot pass a step of a withdrawal.
func CheckApprove(v work.View, t *store.Transfer, operator *store.Operator, step bus.Step) error {
	awaited := t.AwaitedStep()
	remitted := t.Attention == "" && len(t.Approvers(bus.StepRemittance)) > 0
	switch {
	case !operator.Has(bus.Role(step)):
		return bus.ErrForbidden.At("step", "%s does not have the %s role", operator.Name, step)
	case awaited == "" || remitted:
		return bus.ErrWrongState.At("step", "the withdrawal is %s and awaits no approval", t.Status)
	case awaited != step:
		return bus.ErrWrongState.At("step", "the withdrawal awaits %s", awaited)
	case operator.Name == t.Creator:
		return bus.ErrForbidden.At("step", "you made this withdrawal, so another operator must approve it")
	case step == bus.StepRemittance && slices.Contains(t.Approvers(bus.StepAudit, bus.StepConfirm), operator.Name):
		return bus.ErrForbidden.At("step", "you passed an earlier step of this withdrawal, so another operator must do its Remittance")
	}
	return v.CheckNotRestoring()
}

// Approve passes the step that a withdrawal awaits. It covers the causes that the operator was shown, and no others.
func (d *Desk) Approve(tx work.Tx, approve *bus.Approve, operator *store.Operator) (*store.Transfer, error) {
	v := tx.View()
	t, err := v.TransferOf(bus.Withdrawal, approve.ID)
	if err != nil {
		return nil, err
	}
	if err := CheckApprove(v, t, operator, approve.Step); err != nil {
		return nil, err
	}
	shown, err := ShownTo(v, t, approve.Shown)
	if err != nil {
		return nil, err
	}
	if approve.Step != bus.StepConfirm && approve.Method != "" && approve.Method != t.Method {
		return nil, bus.ErrInvalidRequest.At("method", "is chosen at Confirm; ops.withdrawals.retry goes back there")
	}

	t.Notef(tx.Actor, "%s", work.WithNote("Passed "+string(approve.Step), approve.Note))
	switch {
	case approve.Step == bus.StepAudit:
		accept(t, gate.Check(v, t), bus.RemedyAudit, operator, shown)
		move(tx, t, store.AtConfirm)
	case approve.Step == bus.StepConfirm:
		err = confirm(tx, t, cmp.Or(approve.Method, t.Method), operator, shown)
	case t.ByHand():
		err = d.recordRemittance(tx, t, approve.BankReference)
	default:
		err = passRemittance(v, t, operator, shown)
	}
	if err != nil {
		return nil, err
	}
	d.Advance(tx, t)
	tx.SaveTransfer(t)
	return t, nil
}

// ShownTo returns the causes that an approver has seen, who may quote the digest of what they saw.
func ShownTo(v work.View, t *store.Transfer, shown string) ([]store.Mention, error) {
	if shown == "" {
		return t.Shown, nil
	}
	findings := gate.Check(v, t)
	if findings.Shown(t) != shown {
		return nil, bus.ErrWrongState.At("shown", "the %s, or what stands against it, has changed since you saw it; look again", t.Direction)
	}
	return findings.Mentions(), nil
}

// accept records an approval. The withdrawal leaves the queue, and whatever brings it back is shown anew.
func accept(t *store.Transfer, findings gate.Findings, remedy bus.Remedy, operator *store.Operator, shown []store.Mention) {
	t.Approvals = append(t.Approvals, findings.Approval(remedy, operator.Name, shown))
	t.Proceed()
}

func confirm(tx work.Tx, t *store.Transfer, method bus.Method, operator *store.Operator, shown []store.Mention) error {
	if method == "" {
		return bus.ErrInvalidRequest.At("method", "is required: this withdrawal has none yet")
	}
	chosen, err := reroute(tx.View(), t, method)
	if err != nil {
		return err
	}
	if chosen.method != t.Method {
		t.Notef(tx.Actor, "Method: %s", chosen.method)
	}
	chosen.apply(tx.View(), t)
	findings := gate.Check(tx.View(), t)
	if err := findings.Needing(bus.RemedyNone).Objection(); err != nil {
		return err
	}
	accept(t, findings, bus.RemedyConfirm, operator, shown)
	if len(findings.Needing(bus.RemedyAudit)) == 0 {
		move(tx, t, store.AtRemittance)
	}
	return nil
}

// passRemittance is an operator's leave for an order that may not go by itself.
func passRemittance(v work.View, t *store.Transfer, operator *store.Operator, shown []store.Mention) error {
	findings := gate.Check(v, t)
	if err := checkRemittable(findings); err != nil {
		return err
	}
	accept(t, findings, bus.RemedyRemittance, operator, shown)
	return nil
}

func checkRemittable(findings gate.Findings) error {
	tooSoon := findings.Named(bus.CauseDeductionAwaited, bus.CauseScreeningAwaited)
	return cmp.Or(findings.Needing(bus.RemedyNone).Objection(), tooSoon.Objection())
}

// CanPass reports whether anything that an operator could enter would pass the step that a withdrawal awaits.
func CanPass(v work.View, t *store.Transfer) bool {
	switch {
	case t.Step == bus.StepConfirm:
		return slices.ContainsFunc(Offers(v, v.Card(t.CardID), t.Currency), func(offer bus.MethodOffer) bool {
			trial := *t
			chosen, err := reroute(v, t, offer.Method)
			chosen.apply(v, &trial)
			return err == nil && len(gate.Check(v, &trial).Needing(bus.RemedyNone)) == 0
		})
	case t.Step == bus.StepRemittance && t.ByHand():
		return checkRecordable(v, t) == nil
	case t.Step == bus.StepRemittance:
		return checkRemittable(gate.Check(v, t)) == nil
	}
	return t.Step == bus.StepAudit
}

// CheckRetry says why a withdrawal cannot be sent back to Confirm.
func CheckRetry(v work.View, t *store.Transfer) error {
	switch err := CheckInHand(v, t); {
	case err != nil:
		return err
	case t.Stage != store.AtRemittance:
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
		backToConfirm(tx, t)
		chosen.apply(tx.View(), t)
		d.Advance(tx, t)
	})
}
