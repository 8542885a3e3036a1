package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

// checkProposals holds each proposal to what it may have posted, and to its two operators.
func checkProposals(r *store.Reader, report func(string)) {
	for p := range store.All(func(page bus.Page) ([]*store.Proposal, bus.More) { return r.Proposals(bus.ListProposals{Page: page}) }) {
		approved := p.Status == bus.ProposalApproved
		if approved && (p.ProposedBy == "" || p.DecidedBy == "" || p.DecidedBy == p.ProposedBy) {
			report(fmt.Sprintf("proposal %s was approved by no second operator", p.ID))
		}
		told := store.LastEvent[bus.Proposal](r, p.ID)
		told.CreatedAt = p.CreatedAt // Equal times need not be equal values.
		if told != p.Proposal {
			report(fmt.Sprintf("proposal %s is not what its last event told", p.ID))
		}
		postings := r.Postings(p.ID)
		if !approved || p.Kind != bus.ProposeCorrection {
			if len(postings) > 0 {
				report(fmt.Sprintf("proposal %s is no approved correction, and has an entry", p.ID))
			}
			continue
		}
		if len(postings) != 1 || !postings[0].Same(store.Posting{UID: p.UID, Currency: p.Currency, Amount: p.Amount}) {
			report(fmt.Sprintf("correction %s is of %s %s for client %s, and its %d entries are not just that",
				p.ID, p.Currency, p.Amount, p.UID, len(postings)))
		}
	}
}

// decided is what operators have approved about one transfer: the amounts of its reversals, and of its resolutions as paid.
type decided struct{ reversed, settled []bus.Amount }

func approvedDecisions(r *store.Reader) map[bus.ID]decided {
	decisions := map[bus.ID]decided{}
	for p := range store.All(func(page bus.Page) ([]*store.Proposal, bus.More) {
		return r.Proposals(bus.ListProposals{Status: bus.ProposalApproved, Page: page})
	}) {
		d := decisions[p.TransferID]
		if p.Kind == bus.ProposeReversal {
			d.reversed = append(d.reversed, p.Amount)
		} else if p.Kind == bus.ProposeResolution && p.Amount > 0 {
			d.settled = append(d.settled, p.Amount)
		}
		decisions[p.TransferID] = d
	}
	return decisions
}

// checkDecisions says where a transfer's reversal, or its settling for another amount, does not trace to one decision of that amount.
func checkDecisions(t *store.Transfer, d decided, entries []bus.Entry) (findings []string) {
	var reversed []bus.Amount
	if t.Status == bus.StatusReversed && t.Returned == 0 {
		reversed = []bus.Amount{t.Moved + t.Fee}
	}
	for _, entry := range slices.Backward(entries) { // The decisions are the newest first.
		if store.EntryKind(entry.Kind) == store.EntryReverse && t.Returned > 0 {
			reversed = append(reversed, entry.Amount)
		}
	}
	if !slices.Equal(d.reversed, reversed) {
		findings = append(findings, fmt.Sprintf("its state disagrees with the reversals that operators approved, %v", d.reversed))
	}
	// A part that the bank has taken back comes to nothing, and needs no operators.
	unusual := t.Moved > 0 && t.Moved != t.Payable() && !t.Order.Refunded
	if (unusual || len(d.settled) > 0) && !slices.Equal(d.settled, []bus.Amount{t.Moved}) {
		findings = append(findings, fmt.Sprintf("%s moved, and operators settled %v", t.Moved, d.settled))
	}
	return findings
}

// asked is what a stored request says of money.
type asked struct {
	UID      bus.UID      `json:"uid"`
	Currency bus.Currency `json:"currency"`
	Amount   bus.Amount   `json:"amount"`
}

// checkAdjustments pairs each adjustment in the ledger with the request for it, which is the next that the store recorded.
func checkAdjustments(r *store.Reader, report func(string)) {
	var entry *store.Posting
	unasked := func() {
		if entry != nil {
			report(fmt.Sprintf("ledger entry %d adjusts client %s by %s %s, which no request asked for", entry.Row, entry.UID, entry.Currency, entry.Amount))
		}
	}
	r.Adjustments(func(posting store.Posting) {
		unasked()
		entry = &posting
	}, func(digest store.Digest, content string) {
		var request struct {
			asked
			bus.Change
		}
		if json.Unmarshal([]byte(content), &request) != nil || digest != store.DigestOf(bus.AccountsAdjust.Name(), request.RequestID) {
			return
		}
		if entry == nil || !entry.Same(store.Posting{UID: request.UID, Currency: request.Currency, Amount: request.Amount}) {
			unasked()
			report(fmt.Sprintf("a request adjusted client %s by %s %s, and the ledger has no such entry", request.UID, request.Currency, request.Amount))
		}
		entry = nil
	})
	unasked()
}

// checkRequest says why a transfer is not the one that its request asked for.
func checkRequest(r *store.Reader, t *store.Transfer) []string {
	request := r.Request(t.Digest)
	if request == nil || bus.ID(request.Result) != t.ID {
		return []string{"no request made it, so a retry could make it again"}
	}
	var terms struct {
		asked
		// A bank's request has its terms in one phrase.
		Phrase string `json:"terms"`
	}
	err := json.Unmarshal([]byte(request.Content), &terms)
	byService := terms.asked == asked{t.UID, t.Currency, cmp.Or(t.Estimate, t.Amount)}
	byBank := terms.UID == t.UID && terms.Phrase == store.BankTerms(t.Direction, t.Currency, t.Amount)
	if err != nil || !byService && !byBank {
		return []string{"its request was for another client, currency or amount"}
	}
	return nil
}
