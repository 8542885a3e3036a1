package main

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/core/internal/store"
)

// payOut takes some new FPS withdrawals, of several clients, all the way to the paying bank.
func (w *world) payOut(c *client) {
	d := w.dice()
	var ids []bus.ID
	for range 1 + d.IntN(6) {
		t := w.askToWithdraw(c, service, inHongKong, func(asked *bus.CreateWithdrawal) { asked.Method = bus.MethodBOCFPS })
		if t.WaitingFor == bus.WaitingCutoff && d.chance(80) || t.ID != "" && d.chance(5) {
			attempt(w, w.someone(), bus.OpsWithdrawalsExpedite, w.because(t.ID))
		}
		if c = pick(d, w.clients...); t.ID != "" {
			ids = append(ids, t.ID)
		}
	}
	if len(ids) == 0 {
		return
	}
	w.wait(d.within(5*time.Second, 10*time.Minute))
	w.withSelection(bus.SelectBatch{IDs: ids, Step: bus.StepConfirm}, w.approveAll)
	for range 2 { // The first to try may be the one who confirmed them.
		w.withSelection(bus.SelectBatch{IDs: ids, Step: bus.StepRemittance}, w.submitAll)
	}
	w.wait(d.within(40*time.Minute, 2*longestStage))
	if d.chance(40) {
		w.withSelection(bus.SelectBatch{IDs: ids, Attention: bus.AttentionUnknownOutcome}, w.resolveAll)
		w.withSelection(bus.SelectBatch{IDs: ids, Attention: bus.AttentionBankRejected}, w.retryAll)
	}
	if w.host.recovery != recovering {
		for _, item := range read(w, bus.OpsBatchesSelect, bus.SelectBatch{IDs: ids}).Items {
			if r := w.requestWith(item); r != nil {
				w.visit(r, w.seeTo)
			}
		}
	}
}

func inHongKong(card bus.Card) bool { return card.ClearingCode != "" }

// submitAll sends withdrawals over the link, which takes the place of their Remittance.
func (w *world) submitAll(chosen []selected) {
	by, asked := w.someone(), w.batchOf(chosen)
	for _, item := range done(chosen, doBatch(w, by, bus.OpsBatchesSubmit, asked)) {
		w.judge.Passed(item.request.Key, bus.StepRemittance, by.Name)
	}
}

// isFiled reports whether a withdrawal's order went over the link. A restored store may know that, and not know in which submission.
func (f dossier) isFiled() bool {
	t := f.Transfer
	return t.SubmissionID != "" || slices.ContainsFunc(f.request.instructions, func(in *instruction) bool { return in.ref == t.BankReference })
}

// seeToFiled has a file sent again, or says what became of one of its payments. Staff ask the bank, or in haste they guess.
func (w *world) seeToFiled(f dossier) bool {
	t, d := f.Transfer, w.dice()
	if t.SubmissionID != "" && d.chance(60) && w.resend(t.SubmissionID) {
		return false
	}
	if now, found := w.look(f.request); !found || now.Transfer.BankReference != t.BankReference {
		return found
	}
	w.useAccount(t.Method, t.Currency, t.CreatedAt)
	truth := f.request.fateUnder(t.BankReference)
	asked := bus.Resolve{Justified: w.because(t.ID), Paid: new(truth == paidOut), OverruleBank: truth == neverPaid}
	if !w.careless() {
		return truth != undecided && w.propose(f, asked, 0)
	}
	asked.Paid = new(d.chance(40))
	asked.OverruleBank = !*asked.Paid && d.chance(50)
	switch {
	case *asked.Paid && truth != paidOut:
		return w.propose(f, asked, judge.Slip)
	case !*asked.Paid && truth != neverPaid:
		return w.propose(f, asked, judge.Misled)
	}
	return w.propose(f, asked, 0) // A lucky guess.
}

// resend has operators decide on sending a file again, and reports whether it is to go.
func (w *world) resend(id bus.ID) bool {
	if w.office.visiting[judge.Key(id)] {
		return false
	}
	w.office.visiting[judge.Key(id)] = true
	defer delete(w.office.visiting, judge.Key(id))
	s, err := do(w, w.someone(), bus.OpsSubmissionsGet, bus.Get{ID: id})
	if err != nil {
		return false
	}
	atBank, d := w.heldOf(s), w.dice()
	if len(atBank) > 0 && !w.careless() {
		return false
	}
	if by := w.someone(); d.chance(90) && attempt(w, by, bus.OpsSubmissionsProposeResend, w.because(id)) {
		w.judge.ProposedResend(s.MessageID, by.Name)
	}
	for range 3 {
		if d.chance(30) {
			break
		}
		by := w.someone()
		undo := []func(){w.judge.Resending(s.MessageID)}
		for _, r := range atBank {
			undo = append(undo, w.judge.Excuse(r.Key, judge.Misled))
		}
		if attempt(w, by, bus.OpsSubmissionsApproveResend, w.act(id)) {
			w.judge.SecondedResend(s.MessageID, by.Name)
			return true
		}
		for _, takeBack := range undo {
			takeBack()
		}
	}
	attempt(w, w.someone(), bus.OpsSubmissionsRejectResend, w.because(id))
	return false
}

// heldOf asks the bank which of a submission's payments it has paid, or may yet.
func (w *world) heldOf(s bus.Submission) (held []*request) {
	for _, id := range s.Withdrawals {
		file, _ := w.lookAt(id)
		if r := w.requests[judge.Key(file.Transfer.RequestID)]; r != nil && r.fateUnder(file.Transfer.BankReference) != neverPaid {
			held = append(held, r)
		}
	}
	return held
}

// workReturns has operators decide on what the gateway proposes for the payments that came back.
func (w *world) workReturns(*client) {
	for _, p := range all(func(page bus.Page) ([]bus.Proposal, bus.More) {
		reply := read(w, bus.OpsProposalsList, bus.ListProposals{Status: bus.ProposalOpen, Page: page})
		return reply.Proposals, reply.More
	}) {
		if p.ProposedBy != store.Bank {
			continue
		}
		file, found := w.lookAt(p.TransferID)
		if !found {
			continue
		}
		if w.careless() {
			w.judge.Excuse(judge.Key(file.Transfer.RequestID), judge.Slip)
			attempt(w, w.someone(), bus.OpsProposalsReject, w.because(p.ID))
		} else {
			attempt(w, w.someone(), bus.OpsProposalsApprove, w.act(p.ID))
		}
	}
}
