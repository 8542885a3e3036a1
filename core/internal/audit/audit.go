// Package audit checks a store against the money rules.
package audit

import (
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

const maxFindings = 200

// Result is what an audit looked at and found.
type Result struct {
	Transfers, Entries int
	// Findings is empty for a sound store.
	Findings []string
}

// Run audits one snapshot, holding a page of it at a time.
func Run(r *store.Reader) Result {
	result := Result{Entries: r.CountEntries(), Findings: r.BookFindings()}
	for t := range store.All(func(page bus.Page) ([]*store.Transfer, bus.More) { return r.Transfers(bus.ListTransfers{Page: page}) }) {
		result.Transfers++
		for _, finding := range append(checkRecord(r, t), checkEntries(t, r.Entries(t.ID))...) {
			if len(result.Findings) < maxFindings {
				result.Findings = append(result.Findings, fmt.Sprintf("%s %s (%s): %s", t.Direction, t.ID, t.Status, finding))
			}
		}
	}
	return result
}

func checkRecord(r *store.Reader, t *store.Transfer) (findings []string) {
	columns := r.Columns(t.ID)
	paid := t.Status == bus.StatusDone || t.Status == bus.StatusReversed || t.Status == bus.StatusFinished ||
		t.Status == bus.StatusDeducted || t.Status == bus.StatusRefunded || t.Refund != ""
	for _, rule := range []struct {
		broken  bool
		finding string
	}{
		{columns.Amount != t.Amount || columns.Status != t.Status, "its columns disagree with its record"},
		{columns.LastEvent != t.Status, "its state has no event"},
		{r.ResultOf(t.Digest) != t.ID, "no request made it, so a retry could make it again"},
		{!t.Status.Final() && !columns.IsDue && t.Attention == "" && t.WaitingFor != bus.WaitingMandate, "nothing will ever move it on"},
		{paid != (t.Moved > 0), "its state disagrees with the money that moved"},
		{paid != (t.Order.Phase == store.Paid), "its state disagrees with its order"},
		{t.Status.Final() && t.Order.MayBeAtBank(), "it has ended while its order may be at the bank"},
		{t.Moved > 0 && t.Moved != t.Payable() && t.Moved != t.BankAmount, "the money that moved is neither what was ordered nor what operators settled"},
		{t.Direction == bus.Withdrawal && (t.Frozen() || t.Stage == store.AwaitingRedemption) == t.Status.Final(), "its stage disagrees with its state"},
	} {
		if rule.broken {
			findings = append(findings, rule.finding)
		}
	}
	return findings
}

// checkEntries compares a transfer's entries, netted for each book, with what its state says must be there.
func checkEntries(t *store.Transfer, entries []bus.Entry) (findings []string) {
	net, kinds := map[store.Book]bus.Amount{}, map[string]int{}
	for _, entry := range entries {
		net[store.Book(entry.From)] -= entry.Amount
		net[store.Book(entry.To)] += entry.Amount
		if key := entry.Kind + " from " + entry.From; kinds[key] == 1 {
			findings = append(findings, "it has more than one "+key)
		} else {
			kinds[key]++
		}
	}
	for book, amount := range expected(t) {
		net[book] -= amount
	}
	for book, off := range net {
		if off != 0 {
			findings = append(findings, fmt.Sprintf("its entries leave %s off by %s %s", book, t.Currency, off))
		}
	}
	return findings
}

func expected(t *store.Transfer) map[store.Book]bus.Amount {
	bank := store.BankBook(t.Route())
	switch {
	case t.Frozen():
		return map[store.Book]bus.Amount{store.Available: -t.Amount, store.Frozen: t.Amount}
	case t.Status == bus.StatusDone:
		return map[store.Book]bus.Amount{store.Available: -t.Moved - t.Fee, bank: t.Moved, store.Fees: t.Fee}
	case t.Status == bus.StatusDeducted || t.Refund == bus.RefundOwed:
		return map[store.Book]bus.Amount{bank: -t.Moved, store.Suspense: t.Moved}
	case t.Status == bus.StatusFinished && t.Held:
		return map[store.Book]bus.Amount{bank: -t.Moved, store.Frozen: t.Moved}
	case t.Status == bus.StatusFinished:
		return map[store.Book]bus.Amount{bank: -t.Moved, store.Available: t.Moved}
	}
	return nil
}
