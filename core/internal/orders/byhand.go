package orders

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// HandOut gives a payment to the staff who make it, or gives it to them once more in another form.
// From here on it may be at the bank, as an order is from its first attempt.
func HandOut(tx work.Tx, pass *gate.Pass) {
	t := pass.Transfer()
	VoidProposal(tx, t) // Its author did not know this.
	if t.Order.Phase == store.HandedOut {
		return
	}
	t.Order = store.Order{Ref: t.FirstRef(), SentAt: tx.Now}
	phases.Move(tx, &t.Order.Phase, store.HandedOut)
}

// watchHandedOut alerts as soon as the gate has anything new against a payment that staff may be making.
func watchHandedOut(tx work.Tx, t *store.Transfer) {
	findings, known := gate.Check(tx.View(), t), t.Causes
	stopping := findings.Stopping()
	if len(stopping) == 0 {
		if len(known) > 0 {
			stopPayment(t).Clear(tx)
		}
		t.Need(bus.AttentionApproval, "It has been handed out for payment. Once it is paid, record its Remittance.")
		return
	}
	gate.Ask(t, stopping.Attention(), "Do not pay it. If it has been paid, record its Remittance; if not, resolve it as not paid.", findings)
	if slices.ContainsFunc(t.Causes, func(cause bus.Cause) bool { return !slices.Contains(known, cause) }) {
		stopPayment(t).Raise(tx, "stop withdrawal %s, %s %s, which has been handed out for payment by %s: %s",
			t.ID, t.Currency, t.Payable().Grouped(), t.Method, stopping)
	}
}

func stopPayment(t *store.Transfer) alerts.Cause {
	return alerts.Cause{Kind: bus.AlertStopPayment, Subject: string(t.ID)}
}

// SeenOnStatement takes a manual method's statement's word that it has paid a
// withdrawal, which a restored store may not even know to have been handed out.
// It then goes to no bank again, and can only be recorded as paid, or resolved.
func SeenOnStatement(tx work.Tx, t *store.Transfer) {
	if t.Order.Phase == store.HandedOut && slices.ContainsFunc(t.Past, func(o store.Order) bool { return o.Channel == "" }) {
		stopPayment(t).Raise(tx,
			"stop withdrawal %s, %s %s, unless this is its only payment: it was handed out again, and a statement of %s shows it paid",
			t.ID, t.Currency, t.Payable().Grouped(), t.Method)
	}
	VoidProposal(tx, t)
	parkByHand(tx, t)
	t.Order.Acknowledged = true
	t.Notef(store.Bank, "The statement of %s shows it paid", t.Method)
	t.Need(bus.AttentionApproval, "A bank has paid it. Do not pay it again: record its Remittance, or resolve it.")
}

// parkByHand parks a payment by hand, whether or not we know it to have been handed out.
func parkByHand(tx work.Tx, t *store.Transfer) {
	if t.Order.Phase == "" {
		t.Order = store.Order{Ref: t.FirstRef(), SentAt: tx.Now}
	}
	phases.Move(tx, &t.Order.Phase, store.Parked)
}

// PaidByHand settles a payment of which staff have made an amount, under the bank's reference.
func (r *Runner) PaidByHand(tx work.Tx, t *store.Transfer, amount bus.Amount, bankReference string) {
	t.BankReference = bankReference
	r.pay(tx, t, amount)
	tx.SaveTransfer(t)
	breaks.CompareAgain(tx, t)
}
