// Package withdrawals holds the rules of money that goes out to a client's
// bank account. This file is a withdrawal's path, from top to bottom.
package withdrawals

import (
	"cmp"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/calendar"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/risk"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

type next = []store.Stage

// stages are the moves that a withdrawal can make, with the status code that each stage shows.
// Any frozen stage may go straight to Remittance, when a bank turns out to have paid it.
var stages = work.States[store.Stage]{
	"":                       {Next: next{store.AwaitingRedemption, store.AwaitingStart, store.Rejected}},
	store.AwaitingRedemption: {Code: 0, Next: next{store.AwaitingStart, store.Rejected, store.Cancelled}},
	store.AwaitingStart:      {Code: 0, Next: next{store.AtAudit, store.AtConfirm, store.AtRemittance, store.Rejected, store.Cancelled}},
	store.AtAudit:            {Code: 1, Next: next{store.AtConfirm, store.AtRemittance, store.Rejected, store.Cancelled}},
	store.AtConfirm:          {Code: 1, Next: next{store.AtRemittance, store.AtAudit, store.Rejected, store.Cancelled}},
	store.AtRemittance:       {Code: 1, Next: next{store.Done, store.AtConfirm, store.AtAudit, store.Rejected, store.Cancelled}},
	store.Done:               {Code: 2, Next: next{store.Reversed}},
	store.Rejected:           {Code: 3},
	store.Cancelled:          {Code: 4},
	store.Reversed:           {Code: 5},
}

// statuses are the words for those codes.
var statuses = []bus.Status{bus.StatusPending, bus.StatusProcessing, bus.StatusDone, bus.StatusRejected, bus.StatusCancelled, bus.StatusReversed}

// move is the only way in which a withdrawal's stage, and so its status, changes.
func move(tx work.Tx, t *store.Transfer, to store.Stage) {
	if t.Stage == to {
		return
	}
	t.StatusCode = stages.Move(tx, &t.Stage, to)
	t.Status = statuses[t.StatusCode]
	t.Proceed()
}

// Desk handles withdrawals.
type Desk struct {
	orders *orders.Runner
}

// NewDesk returns a desk whose orders the runner sends.
func NewDesk(runner *orders.Runner) *Desk {
	d := &Desk{orders: runner}
	runner.Handle(bus.Withdrawal, d)
	runner.GoesBy = goesBy
	return d
}

// Advance takes a withdrawal through every step that needs no person, and says what it then waits for.
func (d *Desk) Advance(tx work.Tx, t *store.Transfer) {
	if t.Stage == store.AwaitingRedemption {
		awaitRedemption(tx, t)
	}
	if !t.Frozen() {
		return
	}
	if t.Order.Phase == store.Refused {
		askAfterRefusal(tx, t)
		alertIfForgotten(tx, t)
		return
	}
	followCard(tx, t)
	if t.Method == bus.MethodTeleTransfer {
		t.Screening = cmp.Or(t.Screening, store.CheckAwaited)
	}

	if t.Stage == store.AwaitingStart {
		start(tx, t)
	}
	if t.Stage == store.AtRemittance && !orders.Follow(tx, t) {
		d.remit(tx, t)
	}
	if t.Stage == store.AtAudit || t.Stage == store.AtConfirm {
		awaitApproval(tx, t)
	}
	screenMeanwhile(tx, t)
}

// start begins the approvals, unless the card's review or the cut-off keeps the withdrawal pending.
func start(tx work.Tx, t *store.Transfer) {
	findings := gate.Check(tx.View(), t)
	noteRisk(tx, t, findings)
	opens := tx.Now
	if t.ByHand() && !t.Expedited {
		opens = ReleaseTime(tx.Calendar, tx.Config.Withdrawals, acceptedAt(t))
	}
	switch {
	case len(findings.Named(bus.CausePayeeChanged, bus.CauseCardUnverified, bus.CauseCardInReview)) > 0:
		gate.Ask(t, bus.AttentionCardReview, "", findings)
	case opens.After(tx.Now):
		if t.WaitingFor != bus.WaitingCutoff {
			t.Notef(store.System, "Made after the day's cut-off; goes to operators at %s", opens.Format(work.Minute))
		}
		t.Await(bus.WaitingCutoff, store.Due{Lane: store.TimerLane, At: opens})
	case t.Template == bus.TemplateUnusual:
		move(tx, t, store.AtAudit)
	case t.ByHand():
		move(tx, t, store.AtConfirm)
	default:
		t.Notef(store.System, "Confirmed automatically")
		move(tx, t, store.AtRemittance)
	}
}

// awaitApproval waits for Audit or Confirm. A risk that no auditor has seen sends it back to Audit.
func awaitApproval(tx work.Tx, t *store.Transfer) {
	findings := gate.Check(tx.View(), t)
	noteRisk(tx, t, findings)
	if len(findings.Needing(bus.RemedyAudit)) > 0 {
		move(tx, t, store.AtAudit)
	}
	attention, wanted := bus.AttentionApproval, "Awaits Confirm."
	if t.Stage == store.AtAudit {
		wanted = "Awaits Audit, being unusual."
	} else if t.Method == "" {
		wanted = "Awaits Confirm, and the choice of a method."
	}
	if impossible := findings.Needing(bus.RemedyNone); len(impossible) > 0 {
		attention = impossible.Attention()
	}
	gate.Ask(t, attention, wanted, findings)
}

// remit lets the money go, if the gate does: as an order to its bank, or to the staff who pay it.
func (d *Desk) remit(tx work.Tx, t *store.Transfer) {
	pass, findings := gate.Open(tx, t)
	noteRisk(tx, t, findings)
	switch {
	case len(findings.Needing(bus.RemedyAudit, bus.RemedyConfirm)) > 0:
		t.Notef(store.System, "Sent back, since its approvals did not cover all that now stands against it")
		backToConfirm(tx, t)
	case !t.ByHand() && findings.AllowOrder():
		d.orders.Place(tx, t, pass)
	case pass == nil:
		gate.Hold(tx, t, findings)
		timeDeduction(tx, t)
	case prerequisite(tx.View(), t) != "":
		t.Need(bus.AttentionApproval, prerequisite(tx.View(), t))
	default:
		// Staff key this method in themselves, so to let them is to hand it out.
		orders.HandOut(tx, pass)
		orders.Follow(tx, t)
	}
}

// backToConfirm takes back all but the Audit of a withdrawal that cannot be at a bank. Its money stays frozen.
func backToConfirm(tx work.Tx, t *store.Transfer) {
	orders.VoidProposal(tx, t)
	orders.Withdraw(tx, t)
	t.Approvals = slices.DeleteFunc(slices.Clone(t.Approvals), func(a store.Approval) bool { return a.Step != bus.StepAudit })
	t.PaymentFileID = ""
	move(tx, t, store.AtConfirm)
}

// noteRisk records the risk factors that a withdrawal has hit, and makes it unusual if it needs Audit.
func noteRisk(tx work.Tx, t *store.Transfer, findings gate.Findings) {
	if len(findings.Needing(bus.RemedyAudit)) > 0 {
		t.Template = bus.TemplateUnusual
	}
	if len(findings) == 0 {
		return
	}
	hit := risk.Assess(tx.RiskRules(), tx.Account(t.UID), tx.Card(t.CardID), t.Currency, t.Amount, t.Nth) & risk.Unusual
	if fresh := hit &^ t.Risk; fresh != 0 {
		t.Risk |= fresh
		t.Notef(store.System, "Risk factors: %v", fresh.Names())
	}
}

// followCard takes over what has been filled in on the card, such as a BIC, for
// as long as it is the same account and no bank has been given the old details.
func followCard(tx work.Tx, t *store.Transfer) {
	card, was := tx.Card(t.CardID), t.Party.Bank
	given := t.PaymentFileID != "" || t.Order.Submission != "" || t.Order.Phase != "" && t.Order.Phase != store.HandedOut
	if given || card.BankDetails == was || !cards.SameAccount(t.Party.Number, was, card.Number, card.BankDetails) {
		return
	}
	t.Party.Bank = card.BankDetails
	t.Notef(store.System, "Took over the card's corrected bank details")
	asked := t.Screening != "" && t.Screening != store.CheckFailed
	if asked && (card.BankName != was.BankName || card.BankSWIFT != was.BankSWIFT) {
		t.Screening, t.ScreenBy = store.CheckAwaited, time.Time{} // That was about another description of the payee.
	}
}

// CheckExpedite says why a withdrawal cannot be let past the cut-off.
func CheckExpedite(_ work.View, t *store.Transfer) error {
	if t.WaitingFor != bus.WaitingCutoff {
		return bus.ErrWrongState.At("id", "the withdrawal does not wait for the next business day")
	}
	return nil
}

// Expedite hands operators a withdrawal that was made after the cut-off. It needs the same approvals as any other.
func (d *Desk) Expedite(tx work.Tx, expedite *bus.Justified) (*store.Transfer, error) {
	return tx.Act(bus.Withdrawal, expedite.ID, CheckExpedite, func(t *store.Transfer) {
		t.Expedited = true
		t.Notef(tx.Actor, "Expedited past the cut-off: %s", expedite.Reason)
		d.Advance(tx, t)
	})
}

// acceptedAt returns when a withdrawal's money was frozen.
func acceptedAt(t *store.Transfer) time.Time { return cmp.Or(t.ArrivedAt, t.CreatedAt) }

// ReleaseTime returns when operators may start on a manual withdrawal accepted at a time.
func ReleaseTime(days *calendar.Calendar, rules conf.Withdrawals, accepted time.Time) time.Time {
	day := protocol.DateOf(accepted)
	if !rules.Cutoff || days.IsBusinessDay(day) && accepted.Before(day.Start().Add(time.Duration(rules.CutoffAt))) {
		return accepted
	}
	return days.NextBusinessDay(day).Start().Add(time.Duration(rules.ReleaseAt))
}
