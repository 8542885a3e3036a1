// Package submissions sends confirmed withdrawals to their paying bank in files, over a
// host-to-host link, and applies the reports and the statements that come back.
package submissions

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

type next = []bus.SubmissionStatus

// states lets a submission that is done or overdue go back, since a late word can reopen or settle its payments.
var states = work.States[bus.SubmissionStatus]{
	"":                    {Next: next{bus.SubmissionQueued}},
	bus.SubmissionQueued:  {Next: next{bus.SubmissionSending, bus.SubmissionOverdue, bus.SubmissionDone}},
	bus.SubmissionSending: {Next: next{bus.SubmissionQueued, bus.SubmissionSent, bus.SubmissionUnknown}},
	bus.SubmissionUnknown: {Next: next{bus.SubmissionSent, bus.SubmissionOverdue, bus.SubmissionDone}},
	bus.SubmissionSent:    {Next: next{bus.SubmissionOverdue, bus.SubmissionDone}},
	bus.SubmissionOverdue: {Next: next{bus.SubmissionQueued, bus.SubmissionSent, bus.SubmissionDone}},
	bus.SubmissionDone:    {Next: next{bus.SubmissionSent, bus.SubmissionOverdue}},
}

func move(tx work.Tx, s *store.Submission, to bus.SubmissionStatus) {
	if s.Status != to {
		states.Move(tx, &s.Status, to)
	}
}

// Desk handles submissions.
type Desk struct {
	orders *orders.Runner
}

// NewDesk adds each link's lanes.
func NewDesk(env *work.Env, dispatcher *dispatch.Dispatcher, runner *orders.Runner) *Desk {
	d := &Desk{orders: runner}
	for _, link := range env.Links {
		dispatcher.Add(dispatch.Spec{Name: store.SubmissionLane(link.Name), Slots: 1, Claim: func(tx *store.Tx, lane *dispatch.Lane, limit int) {
			for _, s := range tx.DueSubmissions(lane.Name, limit) {
				d.claim(work.Tx{Env: env, Tx: tx}, lane, link, s)
			}
		}})
		dispatcher.Add(dispatch.Spec{Name: store.BankFileLane(link.Name), Slots: 1, Claim: func(tx *store.Tx, lane *dispatch.Lane, limit int) {
			for _, file := range tx.DueBankFiles(lane.Name, limit) {
				(&reading{env: env, orders: runner, link: link}).claim(work.Tx{Env: env, Tx: tx}, lane, file)
			}
		}})
	}
	return d
}

// CheckSubmit says why an operator cannot submit a withdrawal, the gate apart.
func CheckSubmit(v work.View, t *store.Transfer, operator string) error {
	switch {
	case t.Status.Final():
		return bus.ErrWrongState.At("id", "the withdrawal is %s already", t.Status)
	case t.Stage != store.AtRemittance:
		return bus.ErrWrongState.At("id", "the withdrawal has not passed Confirm")
	case v.LinkFor(t.Method, t.Currency) == nil:
		return bus.ErrMethodUnavailable.At("id", "no host-to-host link that is enabled pays %s by %s", t.Currency, t.Method)
	case t.Order.Phase == store.Refused:
		return bus.ErrWrongState.At("id", "the bank did not pay it; retry it, and confirm it again")
	case t.Order.Filed():
		return bus.ErrWrongState.At("id", "it was submitted already, in %s", t.SubmissionID)
	case t.Order.Phase != "":
		return bus.ErrMayBeAtBank.At("id", "it has been handed out to be paid by hand")
	case t.ProposalID != "":
		return bus.ErrWrongState.At("id", "proposal %s says that it has been paid; decide on that first", t.ProposalID)
	case operator == t.Creator:
		return bus.ErrForbidden.At("id", "you made this withdrawal, so another operator must submit it")
	case slices.Contains(t.Approvers(bus.StepAudit, bus.StepConfirm), operator):
		return bus.ErrForbidden.At("id", "you passed an earlier step of this withdrawal, so another operator must submit it")
	}
	return cmp.Or(v.CheckNotRestoring(), withdrawals.CheckFit(v, t, true))
}

// Submit puts each withdrawal that may go into a file for its link, and says of each other one why it may not.
func (*Desk) Submit(tx work.Tx, batch *bus.Batch) (refusals []error, made []*store.Submission) {
	type draft struct {
		*store.Submission
		withdrawals.Room
	}
	drafts := map[bus.Link]*draft{}
	refusals = make([]error, len(batch.Items))
	for i, item := range batch.Items {
		pass, err := passFor(tx, item)
		if refusals[i] = err; err != nil {
			continue
		}
		t := pass.Transfer()
		link := tx.LinkFor(t.Method, t.Currency).Name
		for drafts[link] == nil || !drafts[link].Take(t) {
			drafts[link] = &draft{Submission: begun(tx, link, batch.Note)}
			made = append(made, drafts[link].Submission)
		}
		s := drafts[link].Submission
		orders.File(tx, pass, s)
		t.Notef(tx.Actor, "%s", work.WithNote(fmt.Sprintf("Submitted to %s, in %s", link, s.ID), batch.Note))
		tx.SaveTransfer(t)
		s.Payments, s.Totals = append(s.Payments, t.ID), work.AddTo(s.Totals, t.Currency, t.Payable())
		s.Open++
	}
	for _, s := range made {
		tx.SaveSubmission(s)
	}
	return refusals, made
}

func passFor(tx work.Tx, item bus.BatchItem) (*gate.Pass, error) {
	v := tx.View()
	t, err := v.TransferOf(bus.Withdrawal, item.ID)
	if err != nil {
		return nil, err
	}
	if err := CheckSubmit(v, t, tx.Actor); err != nil {
		return nil, err
	}
	if _, err := withdrawals.ShownTo(v, t, item.Shown); err != nil {
		return nil, err
	}
	pass, findings := gate.Open(tx, t)
	return pass, findings.Standing().Objection()
}

func begun(tx work.Tx, link bus.Link, note string) *store.Submission {
	s := &store.Submission{Submission: bus.Submission{Link: link, SubmittedBy: tx.Actor}}
	tx.NewSubmission(s)
	move(tx, s, bus.SubmissionQueued)
	s.Notef(tx.Actor, "%s", work.WithNote("Submitted", note))
	dueAt(s, tx.Now)
	return s
}

func dueAt(s *store.Submission, at time.Time) {
	s.Due = store.Due{Lane: store.SubmissionLane(s.Link), At: at}
}

// payments yields the withdrawals whose current order is a submission's.
func payments(v work.View, s *store.Submission) iter.Seq[*store.Transfer] {
	return func(yield func(*store.Transfer) bool) {
		for _, id := range s.Payments {
			if t := v.Transfer(id); t != nil && t.Order.SubmissionID == s.ID && !yield(t) {
				return
			}
		}
	}
}
