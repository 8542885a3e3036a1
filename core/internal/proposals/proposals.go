// Package proposals holds the decisions that take two operators: resolving an
// order that may be at the bank, reversing a withdrawal, and correcting a balance.
package proposals

import (
	"cmp"
	"context"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

var states = work.States[bus.ProposalStatus]{
	"":               {Next: []bus.ProposalStatus{bus.ProposalOpen}},
	bus.ProposalOpen: {Next: []bus.ProposalStatus{bus.ProposalApproved, bus.ProposalRejected, bus.ProposalVoid}},
}

// Desk handles proposals.
type Desk struct {
	Orders *orders.Runner
}

// CheckResolve says why an operator cannot propose what became of a transfer.
func CheckResolve(_ work.View, t *store.Transfer) error {
	// Staff can take a confirmed payment to the bank without our knowing, and must then be able to say so.
	confirmed := t.WithStaff() && t.Stage == store.AtRemittance
	if !t.MayBeAtBank() && !confirmed {
		return bus.ErrWrongState.At("id", "the %s is %s, and nothing of it is in doubt", t.Direction, t.Status)
	}
	return nil
}

// Resolve proposes what became of an order that may be at the bank.
func Resolve(tx work.Tx, resolve *bus.Resolve) (*store.Proposal, error) {
	t, err := work.Found(tx.Transfer(resolve.ID), "transfer")
	if err != nil {
		return nil, err
	}
	p := &store.Proposal{Proposal: bus.Proposal{Kind: bus.ProposeResolution, Reason: resolve.Reason, BankReference: resolve.BankReference}}
	switch {
	case *resolve.Paid && resolve.OverruleBank:
		return nil, bus.ErrInvalidRequest.At("overrule_bank", "goes only with paid: false")
	case *resolve.Paid:
		p.Amount = cmp.Or(resolve.Amount, t.BankAmount, t.Payable())
	case resolve.Amount != 0:
		return nil, bus.ErrInvalidRequest.At("amount", "goes only with paid: true")
	default:
		p.OverruleBank = resolve.OverruleBank && t.Order.Acknowledged
	}
	return open(tx, p, t)
}

// Reverse proposes to give a client back a done withdrawal, or a part of it.
func Reverse(tx work.Tx, reverse *bus.Reverse) (*store.Proposal, error) {
	t, err := tx.View().TransferOf(bus.Withdrawal, reverse.ID)
	if err != nil {
		return nil, err
	}
	p := reversal(t, reverse.Reason)
	if reverse.Amount != nil {
		if p.Amount = *reverse.Amount; p.Amount == 0 {
			return nil, bus.ErrInvalidRequest.At("amount", "may not be zero; leave it out to reverse the whole")
		}
	}
	return open(tx, p, t)
}

func reversal(t *store.Transfer, reason string) *store.Proposal {
	fromBank, fee := withdrawals.Reversible(t)
	cameBack := t.Status == bus.StatusDone && t.Returned > 0
	return &store.Proposal{Proposal: bus.Proposal{Kind: bus.ProposeReversal, Reason: reason, Amount: fromBank + fee, Returned: cameBack}}
}

// Returned takes a bank's signed word that an amount of a done withdrawal has come back, and proposes to give the client that.
// The word stands in for the first operator. It saves the withdrawal.
func Returned(tx work.Tx, t *store.Transfer, amount bus.Amount, reason string) error {
	orders.VoidProposal(tx, t) // Its author did not know this.
	t.Returned = amount
	_, err := open(tx, reversal(t, reason), t)
	return err
}

func open(tx work.Tx, p *store.Proposal, t *store.Transfer) (*store.Proposal, error) {
	if t != nil {
		p.UID, p.TransferID, p.Currency = t.UID, t.ID, t.Currency
		if t.ProposalID != "" {
			return nil, bus.ErrWrongState.At("id", "proposal %s about it is open; another operator approves that with ops.proposals.approve", t.ProposalID)
		}
	}
	if err := check(tx.View(), p, t); err != nil {
		return nil, err
	}
	p.ProposedBy, p.CreatedAt = tx.Actor, tx.Now
	states.Move(tx, &p.Status, bus.ProposalOpen)
	tx.SaveProposal(p)
	if t != nil {
		t.ProposalID = p.ID
		t.Notef(tx.Actor, "Proposed %s: %s", describe(p), p.Reason)
		tx.SaveTransfer(t)
	}
	return p, nil
}

// check runs when a proposal is made, and again when it is approved.
func check(v work.View, p *store.Proposal, t *store.Transfer) error {
	switch {
	case p.Kind == bus.ProposeCorrection:
		return checkCorrection(v, p, t)
	case p.Returned && debitedTwice(v, t):
		return bus.ErrWrongState.At("id", "the bank has debited it twice, so the client may still have the money; ask the bank, and use a correction")
	case p.Kind == bus.ProposeReversal:
		return withdrawals.CheckReverse(t, p.Amount)
	case CheckResolve(v, t) != nil:
		return CheckResolve(v, t)
	case t.Direction == bus.Withdrawal && p.Amount > t.Payable():
		return bus.ErrInvalidRequest.At("amount", "is above the %s that was ordered; resolve that much, and correct the rest", t.Payable())
	case t.WithStaff() && p.Amount > 0 && p.BankReference == "":
		return bus.ErrInvalidRequest.At("bank_reference", "is required for a manual withdrawal that was paid")
	case p.Amount == 0:
		return orders.CheckUnpaid(v, t, p.OverruleBank)
	case p.Amount < t.Payable() && t.Order.Phase != store.Parked && !t.WithStaff():
		// To settle a part is to say that the rest was not paid.
		return orders.CheckUnpaid(v, t, false)
	}
	return nil
}

func debitedTwice(v work.View, t *store.Transfer) bool {
	payment := breaks.FindPayment(v, t.Method, t.Currency, t.FirstRef())
	return t.Order.DebitedTwice || len(payment.Transfers) > 0 && payment.Difference().Kind == bus.BookedTwice
}

func describe(p *store.Proposal) string {
	amount := string(p.Currency) + " " + p.Amount.Grouped()
	switch {
	case p.Kind != bus.ProposeResolution:
		return "a " + string(p.Kind) + " of " + amount
	case p.OverruleBank:
		return "that the bank moved nothing, though it has said that it has the order"
	case p.Amount == 0:
		return "that the bank moved nothing"
	}
	return "that the bank moved " + amount
}

func find(tx work.Tx, id bus.ID) (*store.Proposal, *store.Transfer, error) {
	p, err := work.Found(tx.Proposal(id), "proposal")
	if err != nil {
		return nil, nil, err
	}
	if p.Status != bus.ProposalOpen {
		return nil, nil, bus.ErrWrongState.At("id", "the proposal is %s already", p.Status)
	}
	return p, tx.Transfer(p.TransferID), nil
}

// CheckApprover says why an operator cannot be a proposal's second.
func CheckApprover(p *store.Proposal, t *store.Transfer, operator string) error {
	if p.ProposedBy == operator {
		return bus.ErrForbidden.At("id", "you made this proposal, so another operator must approve it")
	}
	if t != nil && t.Creator == operator && p.Kind == bus.ProposeResolution {
		return bus.ErrForbidden.At("id", "you made this withdrawal, so another operator must approve its resolution")
	}
	return nil
}

// AskFirst has the bank asked once more about an order that a proposal calls unpaid, in whole or in part.
func (d *Desk) AskFirst(ctx context.Context, env *work.Env, id bus.ID) error {
	p, err := store.Get(ctx, env.Store, func(r *store.Reader) *store.Proposal { return r.Proposal(id) })
	if err != nil || p == nil || p.Kind != bus.ProposeResolution || p.Status != bus.ProposalOpen {
		return err
	}
	return d.Orders.AskBeforeResolving(ctx, p.TransferID, p.Amount)
}

// Approve carries out another operator's proposal.
func (d *Desk) Approve(tx work.Tx, approve *bus.Act) (*store.Proposal, error) {
	p, t, err := find(tx, approve.ID)
	if err != nil {
		return nil, err
	}
	if err := CheckApprover(p, t, tx.Actor); err != nil {
		return nil, err
	}
	if err := check(tx.View(), p, t); err != nil {
		return nil, err
	}
	decide(tx, p, t, bus.ProposalApproved, approve.Note)
	switch p.Kind {
	case bus.ProposeCorrection:
		correct(tx, p)
	case bus.ProposeReversal:
		withdrawals.Reverse(tx, t, p.Amount, p.Reason)
	default:
		d.Orders.Resolve(tx, t, p.Amount, p.BankReference)
	}
	if t != nil {
		tx.SaveTransfer(t)
	}
	return p, nil
}

// Reject turns down a proposal, which its own author may do too.
func Reject(tx work.Tx, reject *bus.Justified) (*store.Proposal, error) {
	p, t, err := find(tx, reject.ID)
	if err != nil {
		return nil, err
	}
	if decide(tx, p, t, bus.ProposalRejected, reject.Reason); t != nil {
		tx.SaveTransfer(t)
	}
	return p, nil
}

func decide(tx work.Tx, p *store.Proposal, t *store.Transfer, to bus.ProposalStatus, note string) {
	states.Move(tx, &p.Status, to)
	p.DecidedBy = tx.Actor
	p.Notef(tx.Actor, "%s", work.WithNote(string(to), note))
	if tx.SaveProposal(p); t != nil {
		t.ProposalID = ""
		t.Notef(tx.Actor, "%s", work.WithNote("Proposal "+string(to)+", "+describe(p), note))
	}
}
