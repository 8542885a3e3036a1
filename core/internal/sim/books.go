package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/protocol"
)

func (w *world) importAny(*client) {
	if len(w.office.accounts) > 0 {
		w.importStatement(pick(w.dice(), w.office.accounts...))
	}
}

func (w *world) importAll() {
	for _, a := range w.office.accounts {
		w.importStatement(a)
	}
}

// importStatement imports all of an account's days so far. Each has credits that are no business of the gateway's.
func (w *world) importStatement(a *account) {
	content := []byte("Date,Reference,Debit,Credit\n")
	for day := a.first; day <= a.last; day = day.AddDays(1) {
		content = fmt.Appendf(content, "%s,MORNING%s,,0.01\n", day, day)
		if day < protocol.DateOf(w.now) {
			content = fmt.Appendf(content, "%s,EVENING%s,,0.01\n", day, day)
		}
	}
	for _, p := range w.office.payments {
		if p.account == a && p.Direction == bus.Withdrawal {
			content = fmt.Appendf(content, "%s,%s,%s,\n", protocol.DateOf(p.at), p.Ref, p.Amount)
		} else if p.account == a {
			content = fmt.Appendf(content, "%s,%s,,%s\n", protocol.DateOf(p.at), p.Ref, p.Amount)
		}
	}
	asked := bus.ImportStatement{Change: w.change(), Method: a.method, Currency: a.currency, Content: content}
	asked.ProposeRemittances = w.dice().chance(40)
	if w.dice().IntN(4) == 0 {
		// An upload or a mapping that a restore loses would refuse the import, so it does not rest on them.
		attempt(w, w.someone(), bus.OpsStatementsUpload, bus.UploadStatement{Change: w.change(), Content: content})
		attempt(w, w.someone(), bus.OpsMappingsSet, bus.SetMapping{Change: w.change(), Method: a.method, Column: "Reference", Role: "reference"})
	}
	if _, err := do(w, w.someone(), bus.OpsStatementsImport, asked); err != nil {
		w.judge.Find(judge.Faulted, "", "a statement was refused: %v", err)
	}
}

func (w *world) reconcileAny(*client) {
	d := w.dice()
	attempt(w, w.someone(), bus.OpsReconciliationsRun, bus.Reconcile{
		Change: w.change(), Channel: pick(d, w.banks...).Channel(), Date: protocol.DateOf(w.now).AddDays(-d.IntN(2)),
	})
}

func (w *world) breaks(status bus.BreakStatus) []bus.Break {
	return all(func(page bus.Page) ([]bus.Break, bus.More) {
		reply := read(w, bus.OpsBreaksList, bus.ListBreaks{Status: status, Page: page})
		return reply.Breaks, reply.More
	})
}

// workBreaks has staff close each break, with a correction if they can tell whose money it is.
// They leave one whose transfer has yet to end.
func (w *world) workBreaks(*client) {
	if w.host.recovery == recovering {
		return
	}
	for _, found := range w.breaks(bus.BreakOpen) {
		r := w.requestOf(link.Ref(found.BankReference))
		for _, p := range w.office.payments {
			if p.Ref == found.BankReference {
				r = w.requests[p.Key]
			}
		}
		if r.id != "" {
			if f, known := w.look(r); known && !f.Transfer.Status.Final() {
				continue
			}
		}
		w.judge.Lift(judge.Bar{Cause: bus.CauseOpenBreak, UID: r.UID, Over: r.Key})
		excess := found.BankAmount - found.OurAmount
		if found.Direction == bus.Withdrawal {
			excess = -excess
		}
		correction := bus.Correct{UID: cmp.Or(found.UID, r.UID), Currency: found.Currency, Amount: excess, BreakID: found.ID}
		if correction.UID == "" || excess == 0 || !w.correct(correction) {
			attempt(w, w.someone(), bus.OpsBreaksClose, w.because(found.ID))
		}
		w.wait(time.Second)
	}
}

func (w *world) correctBalance(c *client) {
	d := w.dice()
	w.correct(bus.Correct{UID: c.uid, Currency: bus.HKD, Amount: pick[bus.Amount](d, 1, -1) * d.amount(1_00, 1_000_00)})
}

func (w *world) correct(asked bus.Correct) bool {
	by := w.someone()
	asked.Change, asked.Reason = w.change(), "sample"
	p, err := do(w, by, bus.OpsCorrectionsCreate, asked)
	if err != nil {
		return false
	}
	if p.Amount != asked.Amount || p.UID != asked.UID || p.Currency != asked.Currency {
		w.judge.Find(judge.WrongBooks, asked.UID, "a correction of %s %s was asked for, and %v proposed", asked.Currency, asked.Amount, p)
	}
	w.judge.Proposed(p.ID, by.Name)
	return w.decide(p)
}
