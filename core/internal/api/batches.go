package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/batches"
	"github.com/bankgate/bankgate/core/internal/once"
	"github.com/bankgate/bankgate/core/internal/proposals"
	"github.com/bankgate/bankgate/core/internal/request"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	// commitSize is how many items of a batch hold the writer together.
	commitSize = 100
	// askTimeout bounds all the questions to banks that come before a batch.
	askTimeout = 20 * time.Second
)

// addBatches registers each batch as its single call, made for every item under a request id of the item's own.
// So an item meets the same rules and leaves the same records, and a batch that broke off is finished by its repeat.
func (a *API) addBatches() {
	out, ask := a.desks.Withdrawals, a.desks.Orders.AskOnceMore
	read(a, bus.OpsBatchesSelect, batches.Select)
	each(a, bus.OpsBatchesApprove, bus.OpsWithdrawalsApprove.Name(), ask, out.Approve,
		func(b *bus.ApproveBatch, item bus.BatchItem, act bus.Act) bus.Approve {
			reference := cmp.Or(item.BankReference, b.BankReference)
			return bus.Approve{Act: act, Step: b.Step, Method: b.Method, BankReference: reference, Shown: item.Shown}
		})
	each(a, bus.OpsBatchesRecordSubmission, bus.OpsWithdrawalsRecordSubmission.Name(), nil, anyone(out.RecordSubmission),
		func(b *bus.RecordBatch, item bus.BatchItem, act bus.Act) bus.Record {
			return bus.Record{Act: act, BankReference: cmp.Or(item.BankReference, b.BankReference)}
		})
	each(a, bus.OpsBatchesReject, bus.OpsWithdrawalsReject.Name(), ask, anyone(withdrawals.Reject),
		func(_ *bus.Batch, _ bus.BatchItem, act bus.Act) bus.Reject {
			return bus.Reject{Justified: justified(act)}
		})
	each(a, bus.OpsBatchesRetry, bus.OpsWithdrawalsRetry.Name(), ask, anyone(out.Retry),
		func(b *bus.RetryBatch, _ bus.BatchItem, act bus.Act) bus.Retry {
			return bus.Retry{Act: act, Method: b.Method}
		})
	each(a, bus.OpsBatchesRelease, bus.OpsBatchesRelease.Name()+".item", ask, batches.Release(out, a.desks.Deposits),
		func(_ *bus.Batch, item bus.BatchItem, act bus.Act) bus.Approve {
			return bus.Approve{Act: act, Step: bus.StepRemittance, Shown: item.Shown}
		})
	each(a, bus.OpsBatchesResolve, bus.OpsTransfersResolve.Name(), nil, anyone(proposals.Resolve),
		func(b *bus.ResolveBatch, item bus.BatchItem, act bus.Act) bus.Resolve {
			reference := cmp.Or(item.BankReference, b.BankReference)
			return bus.Resolve{Justified: justified(act), Paid: b.Paid, BankReference: reference, OverruleBank: b.OverruleBank}
		})
	each(a, bus.OpsBatchesApproveProposals, bus.OpsProposalsApprove.Name(),
		func(ctx context.Context, id bus.ID) error { return a.desks.Proposals.AskFirst(ctx, a.env, id) }, anyone(a.desks.Proposals.Approve),
		func(_ *bus.Batch, _ bus.BatchItem, act bus.Act) bus.Act { return act })
	read(a, bus.OpsBatchesPreview, batches.Preview)
	add(a, bus.OpsBatchesCreate, a.createAll)
}

func justified(act bus.Act) bus.Justified {
	return bus.Justified{Change: act.Change, ID: act.ID, Reason: act.Note}
}

// batched is a request that embeds [bus.Batch].
type batched interface {
	keyed
	Whole() bus.Batch
}

// each registers a batch whose items are each asked about, if ask is set, and then carried out as the single call of a name.
func each[Whole batched, Single keyed, Record any](a *API, call bus.Call[Whole, bus.BatchResult], name string,
	ask func(context.Context, bus.ID) error, do func(work.Tx, *Single, *store.Operator) (*Record, error),
	single func(*Whole, bus.BatchItem, bus.Act) Single,
) {
	add(a, call, func(ctx context.Context, c *caller, asked *Whole) (reply bus.BatchResult, err error) {
		batch, whole := (*asked).Whole(), idempotent(c, call.Name(), asked)
		if err := checkItems(batch.Items); err != nil {
			return reply, err
		}
		singles := make([]Single, len(batch.Items))
		for i, item := range batch.Items {
			change := bus.Change{RequestID: fmt.Sprintf("batch/%s/%s", whole.Digest, item.ID)}
			singles[i] = single(asked, item, bus.Act{Change: change, ID: item.ID, Note: batch.Note})
			if err := request.Check(&singles[i]); err != nil {
				return reply, asBatchField(err)
			}
		}
		if err := a.record(ctx, whole); err != nil {
			return reply, err
		}
		unanswered := a.askAll(ctx, batch.Items, ask)
		requests, results := make([]once.Request, len(singles)), make([]bus.ItemResult, len(singles))
		for i, item := range batch.Items {
			results[i].ID, requests[i] = item.ID, idempotent(c, name, &singles[i])
			requests[i].Again = func(work.Tx, string) error { return nil }
			requests[i].First = func(tx work.Tx) (string, error) {
				if unanswered[i] != nil {
					return "", unanswered[i]
				}
				if t := tx.Transfer(item.ID); t != nil && !t.Status.Final() {
					if _, err := withdrawals.ShownTo(tx.View(), t, item.Shown); err != nil {
						return "", err
					}
				}
				_, err := do(tx, &singles[i], c.operator)
				return string(item.ID), err
			}
		}
		return a.carryOut(ctx, requests, results)
	})
}

// asBatchField names a single call's field as the batch has it.
func asBatchField(err error) error {
	if refusal, ok := errors.AsType[*bus.Error](err); ok && refusal.Field == "reason" {
		refusal.Field = "note"
	}
	return err
}

func checkItems(items []bus.BatchItem) error {
	if len(items) > bus.MaxBatch {
		return bus.ErrInvalidRequest.At("items", "may have at most %d entries", bus.MaxBatch)
	}
	seen := map[bus.ID]bool{}
	for i, item := range items {
		if !store.IsID(item.ID) {
			return bus.ErrInvalidRequest.At("items", "entry %d: %.30q is not an id", i+1, item.ID)
		} else if seen[item.ID] {
			return bus.ErrInvalidRequest.At("items", "entry %d: %s is listed twice", i+1, item.ID)
		}
		seen[item.ID] = true
	}
	return nil
}

// record stores a batch's own request, so that its id cannot be used again for other items.
func (a *API) record(ctx context.Context, whole once.Request) error {
	whole.First = func(work.Tx) (string, error) { return "", nil }
	whole.Again = func(work.Tx, string) error { return nil }
	return whole.Do(ctx, a.env)
}

// askAll returns, for each item, why its bank has not been asked once more, or nil.
func (a *API) askAll(ctx context.Context, items []bus.BatchItem, ask func(context.Context, bus.ID) error) []error {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	unanswered := make([]error, len(items))
	for i := 0; i < len(items) && ask != nil; i++ {
		unanswered[i] = ask(ctx, items[i].ID)
		if _, refused := errors.AsType[*bus.Error](unanswered[i]); unanswered[i] != nil && !refused {
			unanswered[i] = bus.ErrUnavailable.At("", "there was no time to look at this item; send the request again")
		}
	}
	return unanswered
}

// carryOut makes the requests, and completes their results. One that has an error already has no request.
func (a *API) carryOut(ctx context.Context, requests []once.Request, results []bus.ItemResult) (reply bus.BatchResult, err error) {
	var answers []error
	for page := range slices.Chunk(requests, commitSize) {
		answers = append(answers, once.DoAll(ctx, a.env, page)...)
	}
	for i := range results {
		if results[i].Error == nil {
			results[i].Error, answers = a.refusalOf(answers[0]), answers[1:]
		}
	}
	err = a.view(ctx, func(v work.View) error {
		reply = bus.BatchResult{}
		for _, result := range results {
			t := v.Transfer(result.ID)
			if p := v.Proposal(result.ID); t == nil && p != nil {
				t = v.Transfer(p.TransferID)
			}
			batches.Tell(&reply, result, t)
		}
		return nil
	})
	return reply, err
}

func (a *API) createAll(ctx context.Context, c *caller, asked *bus.CreateBatch) (reply bus.BatchResult, err error) {
	var rows []batches.Row
	err = a.view(ctx, func(v work.View) (err error) {
		rows, err = batches.ReadRows(v, asked.Content)
		return err
	})
	if err != nil {
		return reply, err
	}
	if err := a.record(ctx, idempotent(c, bus.OpsBatchesCreate.Name(), asked)); err != nil {
		return reply, err
	}
	var requests []once.Request
	results := make([]bus.ItemResult, len(rows))
	for i, row := range rows {
		if results[i].Line, results[i].Error = row.Line, row.Refusal; row.Refusal != nil {
			continue
		}
		r := idempotent(c, bus.OpsWithdrawalsCreate.Name(), &row.CreateWithdrawal)
		r.Again = func(_ work.Tx, id string) error {
			results[i].ID = bus.ID(id)
			return nil
		}
		r.First = func(tx work.Tx) (string, error) {
			results[i].ID = ""
			t, err := a.desks.Withdrawals.CreateForClient(tx, &row.CreateWithdrawal, work.Origin{Digest: r.Digest, Traceparent: c.traceparent})
			if err != nil {
				return "", err
			}
			return string(t.ID), r.Again(tx, string(t.ID))
		}
		requests = append(requests, r)
	}
	reply, err = a.carryOut(ctx, requests, results)
	for i, result := range reply.Results {
		if result.Error != nil && result.Error.Code == bus.ErrConflict {
			reply.Results[i].Error = bus.ErrConflict.At("reference", "was first used for a row of other terms; a new withdrawal needs a new one")
		}
	}
	return reply, err
}
