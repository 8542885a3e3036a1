// Package audit checks a store against the money rules.
package audit

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

const maxFindings = 200

// Result is what an audit looked at and found.
type Result struct {
	Transfers, Entries int
	// Findings is empty for a sound store.
	Findings []string
	// Head is empty for a store with no chain yet, or a damaged one.
	Head string
}

// Heads are those that are known outside the store.
type Heads struct {
	// Published is the last that the daemon wrote down. A restore or a change of key that is on record accounts for its loss.
	Published store.Head
	// Kept are an auditor's, who is told of any loss.
	Kept []store.Head
}

var fates = map[store.HeadFate]string{
	store.HeadBeforeChain:  "the chain has been begun again since, by a change of key or as a new store",
	store.HeadRestoredOver: "a backup from before it has been restored",
	store.HeadLost:         "the store has been cut short, or put back to an earlier time",
}

func checkHeads(r *store.Reader, heads Heads, report func(string)) {
	if r.Fate(heads.Published) == store.HeadLost && !slices.Contains(heads.Kept, heads.Published) {
		heads.Kept = append(slices.Clip(heads.Kept), heads.Published)
	}
	for _, head := range heads.Kept {
		if fate := r.Fate(head); fate != store.HeadKept {
			report(fmt.Sprintf("the head %s is not in the chain: %s", head, fates[fate]))
		}
	}
}

// Run audits one snapshot, holding a page of it at a time.
func Run(r *store.Reader, heads Heads) Result {
	result := Result{Entries: r.CountEntries()}
	report := func(finding string) {
		if len(result.Findings) < maxFindings {
			result.Findings = append(result.Findings, finding)
		}
	}
	damage := r.CheckSeals()
	for _, d := range damage {
		report(d.Error())
	}
	for _, trigger := range r.MissingTriggers() {
		report(fmt.Sprintf("the trigger %s is missing, disabled or changed, so what it guards may have been rewritten", trigger))
	}
	if len(damage) > 0 {
		return result // What the rules would make of such rows says nothing more.
	}
	checkHeads(r, heads, report)
	if head, _ := r.Head(); head != (store.Head{}) {
		result.Head = head.String()
	}
	for _, finding := range r.BookFindings() {
		report(finding)
	}
	checkProposals(r, report)
	checkAdjustments(r, report)
	decisions := approvedDecisions(r)
	for t := range store.All(func(page bus.Page) ([]*store.Transfer, bus.More) { return r.Transfers(bus.ListTransfers{Page: page}) }) {
		result.Transfers++
		entries := r.Entries(t.ID)
		findings := slices.Concat(checkRecord(r, t), checkRequest(r, t), checkDecisions(t, decisions[t.ID], entries), checkEntries(t, entries))
		for _, finding := range findings {
			report(fmt.Sprintf("%s %s (%s): %s", t.Direction, t.ID, t.Status, finding))
		}
	}
	return result
}

func checkRecord(r *store.Reader, t *store.Transfer) (findings []string) {
	told := store.LastEvent[bus.Transfer](r, t.ID)
	submission := r.Submission(t.Order.SubmissionID)
	due := r.IsDue(t.ID) || submission != nil && submission.Due.Lane != ""
	paid := t.Status == bus.StatusDone || t.Status == bus.StatusReversed || t.Status == bus.StatusFinished ||
		t.Status == bus.StatusDeducted || t.Status == bus.StatusRefunded || t.Refund != ""
	for _, rule := range []struct {
		broken  bool
		finding string
	}{
		{told.Status != t.Status, "its state has no event"},
		{told.CardID != t.CardID || told.Account != t.Account || paid && (told.Fee != t.Fee || told.BankAmount != t.BankAmount),
			"its payee, fee or amount is not what its last event told"},
		{!t.Status.Final() && !due && t.Attention == "" && t.WaitingFor != bus.WaitingMandate, "nothing will ever move it on"},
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
		if amount, possible := amountOf(t, entry); !possible || amount != entry.Amount || !movesAsItsKindDoes(t, entry) {
			findings = append(findings, fmt.Sprintf("nothing in its record causes its %s of %s %s", entry.Kind, t.Currency, entry.Amount))
		}
		net[store.Book(entry.From)] -= entry.Amount
		net[store.Book(entry.To)] += entry.Amount
		if key := entry.Kind + " from " + entry.From; kinds[key] == 1 && !comesInParts(t, entry) {
			findings = append(findings, "it has more than one "+key)
		} else {
			kinds[key]++
		}
	}
	for book, amount := range expected(t) {
		net[book] -= amount
	}
	for _, book := range slices.Sorted(maps.Keys(net)) {
		if off := net[book]; off != 0 {
			findings = append(findings, fmt.Sprintf("its entries leave %s off by %s %s", book, t.Currency, off))
		}
	}
	return findings
}

// comesInParts reports whether a transfer may have several entries of a kind, whose sum alone its record gives.
func comesInParts(t *store.Transfer, entry bus.Entry) bool {
	kind := store.EntryKind(entry.Kind)
	return kind == store.EntrySpend && t.Spent > 0 || kind == store.EntryReverse && t.Returned > 0 && t.Status == bus.StatusReversed
}

// amountOf returns the amount that an entry of a transfer must have, so that false entries cannot cancel out.
func amountOf(t *store.Transfer, entry bus.Entry) (amount bus.Amount, possible bool) {
	if comesInParts(t, entry) {
		return entry.Amount, true
	}
	out, paid := t.Direction == bus.Withdrawal, t.Moved > 0
	switch store.EntryKind(entry.Kind) {
	case store.EntryFreeze:
		return t.Amount, out
	case store.EntryRelease:
		if paid {
			return t.Payable() - t.Moved, out
		}
		return t.Amount, out
	case store.EntrySettle:
		return t.Moved, out
	case store.EntryFee:
		return t.Fee, out && paid
	case store.EntryReverse:
		fromBank, fee := t.Reversal()
		if store.Book(entry.From) == store.Fees {
			return fee, t.Status == bus.StatusReversed
		}
		return fromBank, t.Status == bus.StatusReversed
	case store.EntryDeduct, store.EntryCredit:
		return t.Moved, !out
	case store.EntryUnhold:
		return t.Moved - t.Spent, !out
	case store.EntryRefund:
		if t.Spent > 0 && t.Status == bus.StatusRefunded {
			return entry.Amount, true // It comes from both balances.
		}
		return t.Moved, t.Status == bus.StatusRefunded || t.Refund == bus.RefundPaid
	default:
		return 0, false
	}
}

// movesAsItsKindDoes reports whether an entry of a transfer is between books that its kind joins.
func movesAsItsKindDoes(t *store.Transfer, entry bus.Entry) bool {
	type books []store.Book
	bank, available, frozen := store.BankBook(t.Route()), store.Available, store.Frozen
	allowed := map[store.EntryKind]struct{ from, to books }{
		store.EntryFreeze:  {books{available}, books{frozen}},
		store.EntryRelease: {books{frozen}, books{available}},
		store.EntrySettle:  {books{frozen}, books{bank}},
		store.EntryFee:     {books{frozen}, books{store.Fees}},
		store.EntryReverse: {books{bank, store.Fees}, books{available}},
		store.EntryDeduct:  {books{bank}, books{store.Suspense}},
		store.EntryCredit:  {books{bank, store.Suspense}, books{available, frozen}},
		store.EntryUnhold:  {books{frozen}, books{available}},
		store.EntrySpend:   {books{frozen}, books{store.Trading}},
		store.EntryRefund:  {books{available, frozen, store.Suspense}, books{bank}},
	}[store.EntryKind(entry.Kind)]
	return slices.Contains(allowed.from, store.Book(entry.From)) && slices.Contains(allowed.to, store.Book(entry.To))
}

func expected(t *store.Transfer) map[store.Book]bus.Amount {
	bank := store.BankBook(t.Route())
	switch {
	case t.Frozen():
		return map[store.Book]bus.Amount{store.Available: -t.Amount, store.Frozen: t.Amount}
	case t.Status == bus.StatusDone:
		return map[store.Book]bus.Amount{store.Available: -t.Moved - t.Fee, bank: t.Moved, store.Fees: t.Fee}
	case t.Status == bus.StatusReversed:
		fromBank, fee := t.Reversal()
		return map[store.Book]bus.Amount{store.Available: fromBank + fee - t.Moved - t.Fee, bank: t.Moved - fromBank, store.Fees: t.Fee - fee}
	case t.Status == bus.StatusDeducted || t.Refund == bus.RefundOwed:
		return map[store.Book]bus.Amount{bank: -t.Moved, store.Suspense: t.Moved}
	case t.Status == bus.StatusFinished:
		held := t.StillHeld()
		return map[store.Book]bus.Amount{bank: -t.Moved, store.Frozen: held, store.Trading: t.Spent, store.Available: t.Moved - t.Spent - held}
	case t.Status == bus.StatusRefunded:
		return map[store.Book]bus.Amount{store.Trading: t.Spent, store.Available: -t.Spent}
	}
	return nil
}
