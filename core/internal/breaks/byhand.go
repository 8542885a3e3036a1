package breaks

import (
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Payment is all that a manual method's statements and our records hold under one reference.
type Payment struct {
	route    store.Route
	currency bus.Currency
	// Transfers are several if they were paid as one batch.
	Transfers []*store.Transfer
	// Debits counts the lines that paid, and Paid sums them. Returned sums those that came back.
	Debits         int
	Paid, Returned bus.Amount
}

// FindPayment gathers the withdrawals that a reference names, be it the bank's or ours, and the lines under any of their references.
func FindPayment(v work.View, method bus.Method, currency bus.Currency, ref link.Ref) Payment {
	p := Payment{route: store.ManualRoute(method), currency: currency}
	p.Transfers = slices.DeleteFunc(v.TransfersByManualRef(string(ref)), func(t *store.Transfer) bool {
		return !p.carries(t) && !p.onceSubmitted(t, ref)
	})
	refs := []link.Ref{ref}
	if own := v.TransferByOwnRef(ref); len(p.Transfers) == 0 && own != nil {
		p.Transfers = append(p.Transfers, own)
		if p.carries(own) && len(v.TransfersByManualRef(own.BankReference)) == 1 {
			refs = append(refs, RecordedRef(own))
		}
	}
	for _, t := range p.Transfers {
		refs = append(refs, t.FirstRef())
	}
	for _, ref := range slices.Compact(slices.Sorted(slices.Values(refs))) {
		for _, line := range v.LinesByRef(store.SourceOf("", method, currency), ref) {
			if line.Direction == bus.Deposit {
				p.Returned += line.Amount
			} else {
				p.Debits++
				p.Paid += line.Amount
			}
		}
	}
	return p
}

// RecordedRef returns the bank's reference of a manual payment, as a statement spells it.
func RecordedRef(t *store.Transfer) link.Ref { return link.Ref(protocol.Compact(t.BankReference)) }

// onceSubmitted reports whether a reference is that of a submission which operators have since called unpaid.
func (p Payment) onceSubmitted(t *store.Transfer, ref link.Ref) bool {
	return t.Currency == p.currency && t.Moved == 0 && link.Ref(protocol.Compact(t.PastSubmission())) == ref
}

func (p Payment) carries(t *store.Transfer) bool {
	return t.Route() == p.route && t.Currency == p.currency
}

// Difference compares the lines with the withdrawals, of which there must be one. One that awaits Remittance counts for what it is to pay.
func (p Payment) Difference() Difference {
	found, t := Difference{Theirs: p.Paid}, p.Transfers[0]
	var reversed bus.Amount
	for _, t := range p.Transfers {
		if p.carries(t) && t.MayBeAtBank() {
			found.Ours += t.Payable()
		} else if p.carries(t) {
			found.Ours += t.Moved
		}
		if t.Status == bus.StatusReversed {
			reversed += t.Moved
		}
	}
	switch {
	case p.Debits > len(p.Transfers):
		found.Kind, found.Detail = bus.BookedTwice, fmt.Sprintf("The bank has paid under this reference %d times.", p.Debits)
	case p.Debits > 0 && found.Ours == 0:
		found.Kind, found.Detail = bus.OtherState, fmt.Sprintf("The bank paid it, and our withdrawal is %s, by %s.", t.Status, t.Route())
	case p.Debits > 0 && p.Paid != found.Ours:
		found.Kind, found.Detail = bus.OtherAmount, fmt.Sprintf("We hold %s, and the bank paid %s.", found.Ours.Grouped(), p.Paid.Grouped())
	case p.Returned > reversed && found.Ours > 0:
		found.Kind = bus.OtherState
		found.Detail = fmt.Sprintf("%s came back under this reference, and our withdrawal is %s.", p.Returned.Grouped(), t.Status)
	case p.Debits > 0 && p.Returned < reversed:
		found.Kind, found.Detail = bus.OtherState, "Our withdrawal is reversed, and the statements do not show all of its payment come back."
		found.Ours, found.Theirs = found.Ours-reversed, p.Paid-p.Returned
	}
	return found
}

// CompareAgain compares a manual payment that has just been recorded, and saved, with the statements imported before.
func CompareAgain(tx work.Tx, t *store.Transfer) {
	for _, ref := range slices.Compact([]link.Ref{RecordedRef(t), t.FirstRef()}) {
		lines := tx.LinesByRef(store.SourceOf("", t.Method, t.Currency), ref)
		if len(lines) == 0 {
			continue
		}
		subject := Subject{Method: t.Method, Date: lines[0].Day, Line: lines[0].Line, Transfer: t}
		if fresh := subject.Report(tx, FindPayment(tx.View(), t.Method, t.Currency, ref).Difference(), true); fresh != nil {
			Alert(tx, fresh)
		}
	}
}
