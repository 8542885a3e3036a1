package submissions

import (
	"fmt"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// maxUploads bounds the times that one file may reach a bank.
const maxUploads = 4

// bankHasIt reports whether anything shows that the bank has had a file.
func bankHasIt(v work.View, s *store.Submission) bool {
	for t := range payments(v, s) {
		s.Acknowledged = s.Acknowledged || t.Order.Acknowledged || t.Order.Phase == store.Paid
	}
	return s.Acknowledged
}

// review counts the payments of a file that has left, and hands operators those that have waited too long.
// Nothing fails for lack of news.
func review(tx work.Tx, link *work.Link, s *store.Submission) {
	v := tx.View()
	wait, why := link.Config.AnswerWithin, "The bank has said nothing of submission %s for %s. Ask it whether it has the file."
	if bankHasIt(v, s) {
		wait, why = link.Config.SettleWithin, "The bank has submission %s, and has neither paid nor refused this payment in %s."
		s.ResendProposedBy, s.Problem = "", ""
	}
	deadline := s.SentAt.Add(wait.Std())
	var watched, parked int
	s.Paid = 0
	for t := range payments(v, s) {
		before := t.Order
		if t.MayBeAtBank() && s.Acknowledged && !t.Order.Acknowledged {
			orders.Acknowledge(tx, t)
		}
		if t.Order.Phase == store.Asking && !tx.Now.Before(deadline) {
			orders.Overdue(tx, t, fmt.Sprintf(why, s.ID, wait))
		}
		if t.Order != before {
			tx.SaveTransfer(t)
		}
		switch t.Order.Phase {
		case store.Asking:
			watched++
		case store.Parked:
			parked++
		case store.Paid:
			s.Paid++
		default:
		}
	}
	s.Open = watched + parked
	s.Unpaid = len(s.Payments) - s.Open - s.Paid
	if s.Due = (store.Due{}); watched > 0 {
		dueAt(s, deadline)
	}
	unsent(s).Clear(tx)
	announce(tx, s, parked)
}

func announce(tx work.Tx, s *store.Submission, parked int) {
	overdue := alerts.Cause{Kind: bus.AlertUnknownOutcome, Subject: string(s.ID)}
	switch {
	case parked > 0:
		if s.Status != bus.SubmissionOverdue {
			overdue.Raise(tx, "%d payments of submission %s to %s need operators. Pay them no other way", parked, s.ID, s.Link)
		}
		move(tx, s, bus.SubmissionOverdue)
		return
	case s.Open == 0:
		move(tx, s, bus.SubmissionDone)
	case s.Acknowledged:
		move(tx, s, bus.SubmissionSent)
	}
	s.ResendProposedBy = ""
	overdue.Clear(tx)
}

// CheckResend says why a file cannot be sent again.
func CheckResend(v work.View, s *store.Submission) error {
	switch {
	case bankHasIt(v, s):
		return bus.ErrMayBeAtBank.At("id", "the bank has shown that it has this file; resolve its open payments one by one")
	case s.Unsent():
		return bus.ErrWrongState.At("id", "the submission is on its way already")
	case s.Status != bus.SubmissionOverdue:
		return bus.ErrWrongState.At("id", "the submission is %s; only one that the bank has long been silent on is sent again", s.Status)
	case v.Link(s.Link) == nil:
		return bus.ErrChannelUnavailable.At("id", "the link %s is not enabled", s.Link)
	case s.Uploads >= maxUploads:
		return bus.ErrWrongState.At("id", "it has been sent %d times; resolve its payments instead", s.Uploads)
	}
	return v.CheckNotRestoring()
}

func act(tx work.Tx, id bus.ID, change func(*store.Submission) error) (*store.Submission, error) {
	s, err := work.Found(tx.Submission(id), "submission")
	if err != nil {
		return nil, err
	}
	if err := change(s); err != nil {
		return nil, err
	}
	tx.SaveSubmission(s)
	return s, nil
}

// ProposeResend is the first operator's word that the bank never had a file. That it has vanished from the server proves nothing.
func ProposeResend(tx work.Tx, propose *bus.Justified) (*store.Submission, error) {
	return act(tx, propose.ID, func(s *store.Submission) error {
		if err := CheckResend(tx.View(), s); err != nil {
			return err
		}
		if s.ResendProposedBy != "" {
			return bus.ErrWrongState.At("id", "%s has proposed that already; another operator approves it", s.ResendProposedBy)
		}
		s.ResendProposedBy = tx.Actor
		s.Notef(tx.Actor, "Proposed to send it again: %s", propose.Reason)
		return nil
	})
}

var errNoProposal = bus.ErrWrongState.At("id", "nobody has proposed to send it again")

// ApproveResend is the second operator's. The file keeps its ids, so that a bank which had it after all refuses it.
func ApproveResend(tx work.Tx, approve *bus.Act) (*store.Submission, error) {
	return act(tx, approve.ID, func(s *store.Submission) error {
		switch err := CheckResend(tx.View(), s); {
		case err != nil:
			return err
		case s.ResendProposedBy == "":
			return errNoProposal
		case s.ResendProposedBy == tx.Actor:
			return bus.ErrForbidden.At("id", "you proposed this, so another operator must approve it")
		}
		s.ResendProposedBy, s.BusyUntil = "", time.Time{}
		s.Notef(tx.Actor, "%s", work.WithNote("Approved sending it again", approve.Note))
		move(tx, s, bus.SubmissionQueued)
		dueAt(s, tx.Now)
		return nil
	})
}

// RejectResend turns the proposal down, which its own author may do too.
func RejectResend(tx work.Tx, reject *bus.Justified) (*store.Submission, error) {
	return act(tx, reject.ID, func(s *store.Submission) error {
		if s.ResendProposedBy == "" {
			return errNoProposal
		}
		s.ResendProposedBy = ""
		s.Notef(tx.Actor, "Turned down sending it again: %s", reject.Reason)
		return nil
	})
}
