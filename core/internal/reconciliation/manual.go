package reconciliation

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/proposals"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// compareManual compares an imported reference's lines with the withdrawals
// that were recorded under it, which are several if they were paid as one batch.
func (j *job) compareManual(tx work.Tx, run *store.Run, line store.Line) {
	payment := breaks.FindPayment(tx.View(), j.run.Method, j.run.Currency, line.Ref)
	for _, t := range payment.Transfers {
		if payment.Debits > 0 && withdrawals.SeenPaid(tx, t, j.run.Method) {
			tx.SaveTransfer(t)
		}
	}
	subject := payment.Subject(j.run.Method, line)
	if len(payment.Transfers) == 0 {
		found := j.judgeUnknown(tx, run, payment, &subject)
		j.record(tx, run, subject, found)
		return
	}
	j.record(tx, run, subject, payment.Difference())
	if run.Proposer != "" && payment.PaidOnce() {
		j.propose(tx, run, payment)
	}
}

// judgeUnknown judges a reference that names no withdrawal. Nothing shows that its payments
// on other days are the same one, so each day has its own break. A return belongs to the day of its payment.
func (j *job) judgeUnknown(tx work.Tx, run *store.Run, payment breaks.Payment, subject *breaks.Subject) breaks.Difference {
	debits := payment.DebitLines()
	if len(debits) == 0 {
		return breaks.Difference{} // Money that comes in is matched by another system.
	}
	if !slices.ContainsFunc(debits, func(line store.Line) bool { return line.Day == run.Date }) {
		// What this day had as a payment may have been imported again as something else.
		j.record(tx, run, *subject, breaks.Difference{})
		subject.Date = debits[0].Day
	}
	var paid bus.Amount
	for _, line := range debits {
		if line.Day == subject.Date {
			paid, subject.Line = paid+line.Amount, line.Line
		}
	}
	ours := store.IsOwnRef(subject.Line.Ref)
	if payment.Returned == 0 && !ours && !run.Strict && !tx.MayHaveLost(run.Date) && j.awaitsRemittance(tx, paid) {
		run.Excused = true
		return breaks.Difference{}
	}
	found := breaks.Difference{Kind: bus.OnlyAtBank, Theirs: paid, Detail: "The bank has a payment of which we have no record."}
	if payment.Returned > 0 {
		found.Detail += " " + payment.Returned.Grouped() + " came back under its reference."
	}
	return found
}

func manualQueue(v work.View, method bus.Method) iter.Seq[*store.Transfer] {
	return store.All(func(page bus.Page) ([]*store.Transfer, bus.More) {
		return v.TransfersNeedingPerson(store.ManualRoute(method), page)
	})
}

// awaitsRemittance reports whether a handed-out withdrawal of an amount has yet to have its bank reference recorded.
func (j *job) awaitsRemittance(tx work.Tx, amount bus.Amount) bool {
	if j.unrecorded == nil {
		j.unrecorded = map[bus.Amount]int{}
		for t := range manualQueue(tx.View(), j.run.Method) {
			if t.MayBeAtBank() && t.Currency == j.run.Currency {
				j.unrecorded[t.Payable()]++
			}
		}
	}
	if j.unrecorded[amount] == 0 {
		return false
	}
	j.unrecorded[amount]--
	tx.OnAbandon(func() { j.unrecorded[amount]++ })
	return true
}

// propose proposes, in the importing operator's name, that a payment's withdrawals which await Remittance were paid.
func (j *job) propose(tx work.Tx, run *store.Run, payment breaks.Payment) {
	line := slices.MaxFunc(payment.DebitLines(), func(a, b store.Line) int { return cmp.Compare(a.Amount, b.Amount) })
	ref := cmp.Or(line.BankRef, string(line.Ref))
	// A return may bear only the bank's reference, which nothing ties to the withdrawal yet.
	if slices.ContainsFunc(tx.LinesByRef(line.Source, link.Ref(ref)), func(other store.Line) bool { return other.Direction == bus.Deposit }) {
		return
	}
	actor := tx.Actor
	tx.Actor = run.Proposer
	defer func() { tx.Actor = actor }()
	for _, t := range payment.Transfers {
		if !t.MayBeAtBank() || t.ProposalID != "" || !payment.Carries(t) {
			continue
		}
		reason := fmt.Sprintf("The statement of %s for %s shows it paid (reconciliation %s).", run.Method, line.Day, run.ID)
		proposal, err := proposals.Resolve(tx, &bus.Resolve{Justified: justified(t.ID, reason), Paid: new(true), Amount: t.Payable(), BankReference: ref})
		if err != nil {
			continue // It stays in the work queue, marked as paid by the bank.
		}
		run.Proposed++
		tx.Audit(bus.AuditEntry{Operator: run.Proposer, Action: bus.OpsTransfersResolve.Name(), Item: proposal.ID, Detail: reason})
	}
}

func justified(id bus.ID, reason string) (j bus.Justified) {
	j.ID, j.Reason = id, reason
	return j
}

// retract takes back what an earlier import of the day said under the references that this one lacks.
func (j *job) retract(tx work.Tx, dropped []store.Line) {
	seen := map[link.Ref]bool{}
	for _, line := range dropped {
		if seen[line.Ref] {
			continue
		}
		seen[line.Ref] = true
		if tx.HasLine(tx.CurrentStatement(line.Source, line.Day), line.Ref) {
			continue // It is compared with this import's lines.
		}
		payment := breaks.FindPayment(tx.View(), j.run.Method, j.run.Currency, line.Ref)
		var found breaks.Difference
		if len(payment.Transfers) > 0 {
			found = payment.Difference()
		}
		if fresh := payment.Subject(j.run.Method, line).Report(tx, found, false); fresh != nil {
			breaks.Alert(tx, fresh)
		}
		for _, t := range payment.Transfers {
			if len(payment.Lines) == 0 && t.Moved > 0 {
				j.lookAgainFor(tx, t)
			}
		}
	}
}

// lookAgainFor has the day of a withdrawal's Remittance reconciled again, since that is where it is missed.
func (j *job) lookAgainFor(tx work.Tx, t *store.Transfer) {
	latest := tx.LatestRun(j.statement.Source, protocol.DateOf(t.PaidAt))
	if latest != nil && (latest.Status != bus.RunRunning || latest.Strict) {
		breaks.RunAgain(tx, latest, time.Second, false)
	}
}
