// Package batches has what acts on many transfers need besides the rules of each one: the selection, the totals and the file of withdrawals.
package batches

import (
	"cmp"
	"iter"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	defaultPage = 100
	// maxPage keeps a page within one NATS reply.
	maxPage = bus.MaxBatch
)

// Select returns a page of the transfers in the work queue that a filter selects, and the totals of them all.
func Select(v work.View, filter *bus.SelectBatch) (reply bus.Selection, _ error) {
	size := min(cmp.Or(filter.Limit, defaultPage), maxPage)
	for t := range candidates(v, filter) {
		if !selects(filter, t) {
			continue
		}
		reply.Count++
		reply.Totals = work.AddTo(reply.Totals, t.Currency, t.Payable())
		switch {
		case filter.Cursor != "" && store.CompareIDs(t.ID, filter.Cursor) <= 0:
		case len(reply.Items) < size:
			reply.Items = append(reply.Items, describe(v, t))
		default:
			reply.NextCursor = reply.Items[size-1].ID
		}
	}
	return reply, nil
}

func candidates(v work.View, filter *bus.SelectBatch) iter.Seq[*store.Transfer] {
	if len(filter.IDs) == 0 {
		return store.All(func(page bus.Page) ([]*store.Transfer, bus.More) {
			return v.Transfers(bus.ListTransfers{NeedsPerson: true, Direction: filter.Direction, Currency: filter.Currency, Page: page})
		})
	}
	ids := slices.Clone(filter.IDs)
	slices.SortFunc(ids, store.CompareIDs)
	return func(yield func(*store.Transfer) bool) {
		for _, id := range slices.Compact(ids) {
			if t := v.Transfer(id); t != nil && t.Attention != "" && !yield(t) {
				return
			}
		}
	}
}

func selects(filter *bus.SelectBatch, t *store.Transfer) bool {
	return is(filter.Direction, t.Direction) && is(filter.Method, t.Method) && is(filter.Step, t.Step) &&
		is(filter.Currency, t.Currency) && is(filter.Attention, t.Attention) && is(filter.SubmissionID, t.SubmissionID) &&
		(filter.Cause == "" || slices.Contains(t.Causes, filter.Cause))
}

func is[Word ~string](wanted, has Word) bool { return wanted == "" || wanted == has }

func describe(v work.View, t *store.Transfer) bus.Selected {
	item := bus.Selected{
		ID: t.ID, Direction: t.Direction, UID: t.UID, Name: t.Party.Name, Account: t.Account, Currency: t.Currency, Amount: t.Amount, Fee: t.Fee,
		Method: t.Method, Step: t.Step, Attention: t.Attention, ProposalID: t.ProposalID,
	}
	if t.Status.Final() {
		return item
	}
	findings := gate.Check(v, t)
	for _, finding := range findings.Stopping() {
		item.Causes = append(item.Causes, finding.Cause)
	}
	if item.Causes = slices.Compact(item.Causes); t.Step != "" {
		item.Shown = findings.Shown(t)
	}
	return item
}

// Tell adds an item's result to a batch's, with its transfer, if it has one, as that is now.
func Tell(reply *bus.BatchResult, result bus.ItemResult, t *store.Transfer) {
	if t != nil {
		result.Status, result.Step = t.Status, t.Step
	}
	reply.Results = append(reply.Results, result)
	if result.Error != nil {
		reply.Refused++
		return
	}
	reply.Done++
	if t != nil {
		reply.Totals = work.AddTo(reply.Totals, t.Currency, t.Payable())
	}
}
