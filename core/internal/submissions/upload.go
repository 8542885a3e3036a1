package submissions

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	buslink "github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/pain"
)

const (
	fileSuffix = ".xml"
	// firstRetry and lastRetry pace a file that could not leave.
	firstRetry = 250 * time.Millisecond
	lastRetry  = time.Minute
	// recordMargin is the time that a job has to commit how its upload went, before that counts as unknown.
	recordMargin = 2 * time.Second
)

func (d *Desk) claim(tx work.Tx, lane *dispatch.Lane, link *work.Link, s *store.Submission) {
	wall := tx.Clock.Wall()
	switch {
	case s.Unsent() && wall.Before(s.BusyUntil):
		dueAt(s, tx.Now.Add(s.BusyUntil.Sub(wall)))
	case s.Status == bus.SubmissionSending:
		d.uploaded(tx, link, s, bus.Unknown, "no end of the upload was recorded")
	case s.Status == bus.SubmissionQueued && tx.Depth(store.BankFileLane(link.Name)) > 0:
		dueAt(s, tx.Now.Add(firstRetry)) // A try would sign on at the bank only to find that it must wait.
	case s.Status == bus.SubmissionQueued:
		s.Tries++
		busy(tx, link, s)
		env, id, try := tx.Env, s.ID, s.Tries
		lane.Start(tx.Tx, func(ctx context.Context) { d.upload(ctx, env, link, id, try) })
	default:
		review(tx, link, s)
	}
	tx.SaveSubmission(s)
}

func busy(tx work.Tx, link *work.Link, s *store.Submission) {
	s.BusyUntil = tx.Clock.Wall().Add(link.Patience() + recordMargin)
	dueAt(s, tx.Now.Add(link.Patience()+recordMargin))
}

// upload makes one try at sending a file.
//
// It first fetches the bank's files. They may say that it has these payments, and a
// server that cannot be reached is found out before any order has an attempt on record.
func (d *Desk) upload(ctx context.Context, env *work.Env, link *work.Link, id bus.ID, try int) {
	// ours runs a step of this try, unless a later one has taken over.
	ours := func(status bus.SubmissionStatus, step func(work.Tx, *store.Submission)) func(work.Tx) {
		return func(tx work.Tx) {
			if s := tx.Submission(id); s != nil && s.Tries == try && s.Status == status {
				step(tx, s)
				tx.SaveSubmission(s)
			}
		}
	}
	pulling, cancel := context.WithTimeout(ctx, link.Patience())
	defer cancel()
	waiting, pullErr := link.Remote.Waiting(pulling)
	if pullErr == nil {
		pullErr = link.Remote.Pull(pulling)
	}

	var file buslink.PaymentFile
	env.Record(ctx, "the start of an upload", ours(bus.SubmissionQueued, func(tx work.Tx, s *store.Submission) {
		if ready := d.begin(tx, link, s, waiting, cmp.Or(pullErr, ctx.Err())); ready != nil {
			tx.OnCommit(func() { file = *ready })
		}
	}))
	if file.Content == nil {
		return
	}
	sending, cancel := context.WithTimeout(ctx, link.Patience())
	defer cancel()
	started := env.Clock.Wall()
	result := link.Remote.Upload(sending, file)
	env.Observe(buslink.FilesChannel(link.Name), "upload", started, result.Outcome)
	env.Record(ctx, "the end of an upload", ours(bus.SubmissionSending, func(tx work.Tx, s *store.Submission) {
		d.uploaded(tx, link, s, result.Outcome, result.Detail)
	}))
}

// begin records an attempt for each payment that the gate still lets go, and returns their file, or nil if none is to leave now.
func (d *Desk) begin(tx work.Tx, link *work.Link, s *store.Submission, waiting []string, unreachable error) *buslink.PaymentFile {
	v := tx.View()
	if v.Depth(store.BankFileLane(link.Name)) > 0 && unreachable == nil {
		s.BusyUntil = time.Time{}
		dueAt(s, tx.Now.Add(firstRetry))
		return nil
	}
	if obstacle := cmp.Or(unreachable, v.CheckNotRestoring(), awaitRivals(v, link, s, waiting)); obstacle != nil {
		putOff(tx, link, s, obstacle.Error())
		return nil
	}
	passes := d.choose(tx, s)
	if len(passes) == 0 {
		s.Notef(store.System, "Nothing of it is left to send")
		move(tx, s, bus.SubmissionDone)
		review(tx, link, s)
		return nil
	}
	deadline := tx.Clock.Wall().Add(link.Config.SendWithin.Std())
	kept := bus.File{
		ID: tx.NewFileID(), Kind: bus.FileSubmitted, Name: s.MessageID + fileSuffix, MediaType: withdrawals.ISOMediaType,
		Payments: len(passes), CreatedBy: s.SubmittedBy, CreatedAt: tx.Now,
	}
	for _, pass := range passes {
		d.orders.BeginUpload(tx, pass, deadline)
		tx.SaveTransfer(pass.Transfer())
		kept.Withdrawals = append(kept.Withdrawals, pass.Transfer().ID)
	}
	var err error
	kept.Content, err = withdrawals.WriteISO(v, passes, pain.Version(link.Config.Format), pain.File{ID: s.MessageID, CustomerID: link.Config.CustomerID})
	if err != nil {
		tx.Failf("writing submission %s: %v", s.ID, err)
	}
	tx.AddFile(kept)
	move(tx, s, bus.SubmissionSending)
	s.Uploads, s.SentAt, s.FileID = s.Uploads+1, tx.Now, kept.ID
	busy(tx, link, s)
	return &buslink.PaymentFile{Name: kept.Name, Content: kept.Content, Deadline: deadline, Traceparent: s.Traceparent}
}

// toLeave returns the payments that have never left or, in a file that the bank never had, wait to go again.
func toLeave(v work.View, s *store.Submission) []*store.Transfer {
	again := s.Uploads > 0 && !bankHasIt(v, s)
	return slices.DeleteFunc(slices.Collect(payments(v, s)), func(t *store.Transfer) bool {
		return t.Order.Phase != store.Queued && (!again || t.Order.Phase != store.Parked)
	})
}

// choose puts each payment that is to leave to the gate. One that has never left, and may not now, is taken out.
func (d *Desk) choose(tx work.Tx, s *store.Submission) (passes []*gate.Pass) {
	v := tx.View()
	for _, t := range toLeave(v, s) {
		first := t.Order.Phase == store.Queued
		pass, _ := gate.Open(tx, t)
		// The config may have changed since it was submitted.
		link := v.LinkFor(t.Method, t.Currency)
		if pass != nil && link != nil && link.Name == s.Link && withdrawals.CheckFit(v, t, true) == nil {
			passes = append(passes, pass)
		} else if first {
			orders.Withdraw(tx, t)
			t.Notef(store.System, "Taken out of submission %s before that left", s.ID)
			d.orders.Review(tx, t)
			tx.SaveTransfer(t)
		}
	}
	return passes
}

// putOff has a file that has not left tried again.
func putOff(tx work.Tx, link *work.Link, s *store.Submission, problem string) {
	if problem = fmt.Sprintf("%.300s", problem); problem != s.Problem {
		s.Notef(store.System, "Not sent, and to be tried again: %s", problem)
	}
	s.Problem, s.BusyUntil = problem, time.Time{}
	dueAt(s, tx.Now.Add(work.Backoff(s.Tries, firstRetry, min(lastRetry, link.Config.PullInterval.Std()))))
	if tx.Now.Sub(s.CreatedAt) >= link.Config.AnswerWithin.Std() && unsent(s).Live(tx.View()) == nil {
		unsent(s).Raise(tx, "submission %s has yet to leave for %s: %s", s.ID, s.Link, problem)
	}
}

func unsent(s *store.Submission) alerts.Cause {
	return alerts.Cause{Kind: bus.AlertLinkDown, Subject: string(s.ID)}
}

// uploaded takes the end of an upload. Only one of which no byte left is simply made again.
func (d *Desk) uploaded(tx work.Tx, link *work.Link, s *store.Submission, outcome bus.Outcome, detail string) {
	for t := range payments(tx.View(), s) {
		if t.Order.Phase == store.Sending {
			d.orders.Uploaded(tx, t, outcome)
			tx.SaveTransfer(t)
		}
	}
	switch outcome {
	case bus.NotSent:
		s.Uploads--
		move(tx, s, bus.SubmissionQueued)
		putOff(tx, link, s, detail)
		return
	case bus.Pending:
		move(tx, s, bus.SubmissionSent)
		s.Problem = ""
		s.Notef(store.System, "Uploaded")
	default:
		move(tx, s, bus.SubmissionUnknown)
		s.Problem = fmt.Sprintf("%.300s", detail)
		s.Notef(store.System, "The bank may or may not have the file: %s", s.Problem)
	}
	review(tx, link, s)
}
