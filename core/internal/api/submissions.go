package api

import (
	"cmp"
	"context"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/batches"
	"github.com/bankgate/bankgate/core/internal/monitor"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/submissions"
	"github.com/bankgate/bankgate/core/internal/work"
)

var submissionKind = kind[store.Submission, bus.Submission]{
	noun: "submission", load: (*store.Reader).Submission, item: (*store.Submission).Item,
	id: func(s *store.Submission) bus.ID { return s.ID },
	atRest: func(s *store.Submission) bool {
		return s.Status == bus.SubmissionDone || s.Status == bus.SubmissionOverdue
	},
}

func (a *API) addSubmissions() {
	add(a, bus.OpsBatchesSubmit, a.submit)
	get(a, bus.OpsSubmissionsGet, submissionKind, func(v work.View, s *store.Submission, _ *caller) bus.Submission {
		s.Withdrawals, s.History = s.Payments, v.History(s.ID)
		return s.Submission
	})
	read(a, bus.OpsSubmissionsList, func(v work.View, page *bus.Page) (bus.Submissions, error) {
		found, more := v.Submissions(*page)
		return bus.Submissions{Submissions: store.Items(found), More: more}, nil
	})
	change(a, bus.OpsSubmissionsProposeResend, submissionKind, submissions.ProposeResend)
	change(a, bus.OpsSubmissionsApproveResend, submissionKind, submissions.ApproveResend)
	change(a, bus.OpsSubmissionsRejectResend, submissionKind, submissions.RejectResend)
	read(a, bus.OpsBankFilesList, func(v work.View, page *bus.Page) (bus.BankFiles, error) {
		found, more := v.BankFiles(*page)
		return bus.BankFiles{Files: store.Items(found), More: more}, nil
	})
	add(a, bus.LinksList, func(ctx context.Context, _ *caller, _ *bus.Empty) (reply bus.LinkStatuses, err error) {
		states := monitor.LinkStates(ctx, a.env)
		err = a.view(ctx, func(v work.View) error {
			for i, link := range v.Links {
				reply.Links = append(reply.Links, bus.LinkStatus{
					Link: link.Name, Up: states[i].Up, Server: states[i].Server, Problem: states[i].Problem,
					Methods: v.MethodsOver(link.Name), Open: v.Depth(store.SubmissionLane(link.Name)),
				})
			}
			return nil
		})
		return reply, err
	})
}

// submitted is the stored result of ops.batches.submit.
type submitted struct {
	Refusals    []*bus.Error `json:"refusals"`
	Submissions []bus.ID     `json:"submissions"`
}

// submit is one commit, unlike the other batches, since its items share their files.
func (a *API) submit(ctx context.Context, c *caller, batch *bus.Batch) (reply bus.BatchResult, err error) {
	if err := checkItems(batch.Items); err != nil {
		return reply, err
	}
	unanswered := a.askAll(ctx, batch.Items, a.desks.Orders.AskOnceMore)
	r := idempotent(c, bus.OpsBatchesSubmit.Name(), batch)
	r.Again = func(tx work.Tx, result string) error {
		var stored submitted
		if err := json.Unmarshal([]byte(result), &stored); err != nil {
			return err
		}
		reply = bus.BatchResult{}
		for i, item := range batch.Items {
			batches.Tell(&reply, bus.ItemResult{ID: item.ID, Error: stored.Refusals[i]}, tx.Transfer(item.ID))
		}
		for _, id := range stored.Submissions {
			reply.Submissions = append(reply.Submissions, tx.Submission(id).Submission)
		}
		return nil
	}
	r.First = func(tx work.Tx) (string, error) {
		// The result stands for ever, so it must not hold a refusal that only says "try again".
		if err := cmp.Or(append(unanswered, tx.View().CheckNotRestoring())...); err != nil {
			return "", err
		}
		var stored submitted
		refusals, made := a.desks.Submissions.Submit(tx, batch)
		for _, err := range refusals {
			stored.Refusals = append(stored.Refusals, a.refusalOf(err))
		}
		for _, s := range made {
			stored.Submissions = append(stored.Submissions, s.ID)
		}
		result, err := json.Marshal(stored)
		if err != nil {
			return "", err
		}
		return string(result), r.Again(tx, string(result))
	}
	err = r.Do(ctx, a.env)
	return reply, err
}
