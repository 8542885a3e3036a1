package main

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
)

// These moves lead straight to work that chance alone would seldom bring about.

// payPlan debits a client for a plan, whose money is held and then invested.
func (w *world) payPlan(c *client) {
	defer w.alone(c)()
	if card, found := w.someCard(c, func(card bus.Card) bool { return card.AccountType&bus.TypeEDDA != 0 }); found {
		r := w.newRequest(c, bus.Deposit, card)
		r.Currency = bus.HKD
		w.depositFrom(c, card, r, bus.FundPlanHeld)
	}
}

// authoriseByCode applies for a mandate at the bank that sends its customers a code.
func (w *world) authoriseByCode(c *client) {
	if card, added := w.addCard(c, w.newNumber(), bus.BankDetails{ClearingCode: "004"}); added {
		w.applyForMandate(c, w.bank(bus.HSBC), card)
	}
}

// payByFPS takes withdrawals through Confirm and their submission, in batches.
func (w *world) payByFPS(c *client) {
	inHongKong := func(card bus.Card) bool { return card.Area == bus.AreaHK }
	w.askToWithdraw(c, service, inHongKong, func(asked *bus.CreateWithdrawal) { asked.Method = bus.MethodBOCFPS })
	w.withSelection(bus.SelectBatch{Step: bus.StepConfirm, Method: bus.MethodBOCFPS}, w.approveAll)
	w.withSelection(bus.SelectBatch{Step: bus.StepRemittance, Method: bus.MethodBOCFPS}, w.recordAll)
}

// wire has a payee screened, and clears one that was not.
func (w *world) wire(c *client) {
	t := w.askToWithdraw(c, service, anyCard, func(asked *bus.CreateWithdrawal) { asked.Method = bus.MethodTeleTransfer })
	if t.ID == "" {
		return
	}
	w.wait(time.Minute)
	if f, found := w.look(w.requests[judge.Key(t.RequestID)]); found && f.shows(bus.CauseScreeningFailed) && w.host.recovery != recovering {
		w.clearScreening(f)
	}
}

// depositWhileRestricted has money come in that cannot be credited, which staff then reject and pay back.
func (w *world) depositWhileRestricted(c *client) {
	w.makeTrue(c, facts[0])
	before := len(c.requests)
	for range 3 {
		w.startAtBank(c)
	}
	made := slices.Clone(c.requests[before:])
	w.wait(time.Minute)
	for _, t := range read(w, bus.DepositsList, bus.ListTransfers{UID: c.uid, Status: bus.StatusDeducted}).Deposits {
		if r := w.requests[judge.Key(t.RequestID)]; slices.Contains(made, r) && w.host.recovery != recovering {
			r.id = t.ID
			attempt(w, w.someone(), bus.OpsDepositsReject, w.because(t.ID))
			w.visit(r, w.seeTo)
		}
	}
}
