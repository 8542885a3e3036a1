package orders

import (
	"cmp"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/pain"
)

// An order that goes over a host-to-host link has the phases of any other, but it leaves in a file with
// others, and the bank cannot be asked about it. Package submissions sends the file, and watches the time.

// File gives a withdrawal an order that waits for its submission's upload.
func File(tx work.Tx, pass *gate.Pass, s *store.Submission) {
	t := pass.Transfer()
	VoidProposal(tx, t) // Its author did not know this.
	t.Order = store.Order{Ref: tx.NextRef(t, pain.MaxRef), Link: s.Link, SubmissionID: s.ID, Method: t.Method}
	phases.Move(tx, &t.Order.Phase, store.Queued)
	t.BankReference, t.SubmissionID = string(t.Order.Ref), s.ID
	t.Await(bus.WaitingTurn, store.Due{})
}

// BeginUpload records that an order's file is about to leave.
func (r *Runner) BeginUpload(tx work.Tx, pass *gate.Pass, deadline time.Time) {
	t := pass.Transfer()
	o := &t.Order
	phases.Move(tx, &o.Phase, store.Sending)
	VoidProposal(tx, t) // It was about the uploads before this one.
	o.Attempts++
	o.Written++
	o.Deadline, o.SentAt = deadline, tx.Now
	if t.Outcome != bus.NotSent {
		t.Notef(store.System, "Attempt %d: order %s to %s, in submission %s", o.Attempts, o.Ref, o.Link, o.SubmissionID)
	}
	t.Await(bus.WaitingBank, store.Due{})
	r.log(tx, t, true, "sending an order in a file")
}

// Uploaded takes the end of an upload, for an order that is still waiting for it.
// That the file is on the bank's server is not yet the bank's word that it has the order.
func (r *Runner) Uploaded(tx work.Tx, t *store.Transfer, outcome bus.Outcome) {
	o := &t.Order
	if outcome == bus.NotSent {
		o.Written--
	}
	switch {
	case outcome == bus.NotSent && o.Written == 0:
		phases.Move(tx, &o.Phase, store.Queued)
		t.Outcome = bus.NotSent
		t.Await(bus.WaitingTurn, store.Due{})
	case outcome == bus.NotSent:
		Overdue(tx, t, "The file is to be sent again, and has yet to leave.")
	case outcome == bus.Pending:
		phases.Move(tx, &o.Phase, store.Asking)
		if t.Outcome == bus.NotSent {
			t.Outcome = ""
		}
	default:
		phases.Move(tx, &o.Phase, store.Asking)
		t.Notef(store.System, "The upload broke off, so the bank may or may not have the file")
		r.doubt(tx, t)
	}
}

// Overdue hands an order in a file to operators. Its submission has the alert. The bank's word still settles it.
func Overdue(tx work.Tx, t *store.Transfer, detail string) {
	phases.Move(tx, &t.Order.Phase, store.Parked)
	t.Order.DoubtSince = cmp.Or(t.Order.DoubtSince, tx.Now)
	if t.Outcome != bus.Pending {
		t.Outcome, t.BankResult = bus.Unknown, new(resultUnknown)
	}
	t.Need(bus.AttentionUnknownOutcome, detail)
	t.Notef(store.System, "%s", detail)
}

// nudgeSubmission has the submission of an order that has changed look at its payments again.
func nudgeSubmission(tx work.Tx, t *store.Transfer) {
	s := tx.Submission(t.Order.SubmissionID)
	if s == nil || s.Unsent() || !s.Due.At.IsZero() && !s.Due.At.After(tx.Now) {
		return
	}
	s.Due = store.Due{Lane: store.SubmissionLane(s.Link), At: tx.Now}
	tx.SaveSubmission(s)
}
