package breaks

import (
	"cmp"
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
	// refs are those under which a single withdrawal's breaks may stand.
	refs []link.Ref
	// Transfers are several if they were paid as one batch.
	Transfers []*store.Transfer
	// Lines are all of its lines, booked or not.
	Lines []store.Line
	// Debits counts the lines that paid, and Paid sums them. Returned sums those that came back.
	Debits         int
	Paid, Returned bus.Amount
}

// Recorded returns the withdrawals that operators recorded under a bank's reference, at Remittance or with a submission.
func Recorded(v work.View, method bus.Method, currency bus.Currency, ref link.Ref) []*store.Transfer {
	p := Payment{route: store.ManualRoute(method), currency: currency}
	return slices.DeleteFunc(v.TransfersByManualRef(string(ref)), func(t *store.Transfer) bool {
		return !p.Carries(t) && !p.onceSubmitted(t, ref)
	})
}

// Named returns the withdrawals that a reference names, be it the bank's or ours, whole or cut short.
func Named(v work.View, method bus.Method, currency bus.Currency, ref link.Ref) []*store.Transfer {
	if recorded := Recorded(v, method, currency, ref); len(recorded) > 0 {
		return recorded
	}
	if own := v.TransferByOrderRef(ref); own != nil {
		return []*store.Transfer{own}
	}
	return nil
}

// FindPayment gathers the withdrawals that a reference names, and the lines under any of their references.
func FindPayment(v work.View, method bus.Method, currency bus.Currency, ref link.Ref) Payment {
	p := Payment{route: store.ManualRoute(method), currency: currency, Transfers: Named(v, method, currency, ref)}
	source := store.SourceOf("", method, currency)
	p.Lines = v.LinesByRef(source, ref)
	for _, t := range p.Transfers {
		p.Lines = append(p.Lines, slices.DeleteFunc(v.LinesOf(t), func(line store.Line) bool { return line.Source != source })...)
	}
	if len(p.Transfers) == 1 {
		t := p.Transfers[0]
		p.refs = []link.Ref{t.FirstRef()}
		if p.Carries(t) && len(v.TransfersByManualRef(t.BankReference)) == 1 {
			p.refs = append(p.refs, RecordedRef(t))
			p.Lines = append(p.Lines, v.LinesByRef(source, RecordedRef(t))...)
		}
	}
	slices.SortFunc(p.Lines, func(a, b store.Line) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Row, b.Row)) })
	p.Lines = slices.CompactFunc(p.Lines, func(a, b store.Line) bool { return a.Row == b.Row })
	for _, line := range p.Lines {
		switch {
		case line.Status != link.LineBooked:
		case line.Direction == bus.Deposit:
			p.Returned += line.Amount
		default:
			p.Debits++
			p.Paid += line.Amount
		}
	}
	return p
}

// DebitLines returns the lines that paid.
func (p Payment) DebitLines() []store.Line {
	return slices.DeleteFunc(slices.Clone(p.Lines), func(line store.Line) bool {
		return line.Status != link.LineBooked || line.Direction == bus.Deposit
	})
}

// Subject returns what a difference in the payment, found at one of its lines, is about.
func (p Payment) Subject(method bus.Method, line store.Line) Subject {
	s := Subject{Method: method, Date: line.Day, Line: line.Line, also: p.refs}
	if len(p.Transfers) > 0 {
		s.Transfer = p.Transfers[0]
	}
	return s
}

// RecordedRef returns the bank's reference of a manual payment, as a statement spells it.
func RecordedRef(t *store.Transfer) link.Ref { return link.Ref(protocol.Compact(t.BankReference)) }

// onceSubmitted reports whether a reference is that of a submission which operators have since called unpaid.
func (p Payment) onceSubmitted(t *store.Transfer, ref link.Ref) bool {
	return t.Currency == p.currency && t.Moved == 0 && link.Ref(protocol.Compact(t.PastSubmission())) == ref
}

// Carries reports whether a withdrawal is paid by the method, and in the currency, of the statements.
func (p Payment) Carries(t *store.Transfer) bool {
	return t.Route() == p.route && t.Currency == p.currency
}

// Difference compares the lines with the withdrawals, of which there must be one. One that awaits Remittance counts for what it is to pay.
func (p Payment) Difference() Difference {
	found, t := Difference{Theirs: p.Paid}, p.Transfers[0]
	var reversed bus.Amount
	for _, t := range p.Transfers {
		if p.Carries(t) && t.MayBeAtBank() {
			found.Ours += t.Payable()
		} else if p.Carries(t) {
			found.Ours += t.Moved
		}
		if t.Status == bus.StatusReversed {
			back, _ := t.Reversal()
			reversed += back
		}
	}
	charges := p.charges()
	unbooked := slices.IndexFunc(p.Lines, func(line store.Line) bool { return line.Status != link.LineBooked && Concerns(line, t) })
	switch {
	case p.Debits-len(charges) > len(p.Transfers):
		found.Kind, found.Detail = bus.BookedTwice, fmt.Sprintf("The bank has paid under this reference %d times.", p.Debits-len(charges))
	case p.Debits > 0 && found.Ours == 0:
		found.Kind, found.Detail = bus.OtherState, fmt.Sprintf("The bank paid it, and our withdrawal is %s, by %s.", t.Status, t.Route())
	case len(charges) > 0 && p.Paid-sum(charges) == found.Ours && p.Returned == reversed:
		found.Kind = bus.OtherAmount
		found.Detail = fmt.Sprintf("The bank paid %s once, and took %s more under its reference, perhaps as charges.",
			found.Ours.Grouped(), sum(charges).Grouped())
	case p.Debits > 0 && p.Paid != found.Ours && p.Paid-sum(charges) != found.Ours:
		found.Kind, found.Detail = bus.OtherAmount, fmt.Sprintf("We hold %s, and the bank paid %s.", found.Ours.Grouped(), p.Paid.Grouped())
	case p.Returned > reversed && found.Ours > 0:
		found.Kind = bus.OtherState
		found.Detail = fmt.Sprintf("%s came back under this reference, and our withdrawal is %s.", p.Returned.Grouped(), t.Status)
	case p.Debits > 0 && p.Returned < reversed:
		found.Kind, found.Detail = bus.OtherState, "Our withdrawal is reversed, and the statements do not show all of its payment come back."
		found.Ours, found.Theirs = found.Ours-reversed, p.Paid-p.Returned
	case p.Debits == 0 && unbooked >= 0 && found.Ours > reversed && (t.Moved > 0 || p.Lines[unbooked].Status == link.LineRejected):
		found.Kind = bus.OtherState
		found.Detail = fmt.Sprintf("The statement shows it %s, and our withdrawal is %s.", p.Lines[unbooked].Status, t.Status)
	}
	return found
}

// Concerns reports whether a line says anything about a withdrawal's present order. An earlier one's rejection does not.
func Concerns(line store.Line, t *store.Transfer) bool {
	return line.Status == link.LineBooked || line.Direction == bus.Withdrawal && (len(t.Past) == 0 || line.Day >= protocol.DateOf(t.Order.SentAt))
}

// charges returns the debits beside the payment that cannot be the payment again: they are of
// no withdrawal's amount, and not so near one as a second payment less charges would be.
func (p Payment) charges() (amounts []bus.Amount) {
	if p.Debits < 2 {
		return nil
	}
	var total bus.Amount
	for _, t := range p.Transfers {
		total += t.Payable()
	}
	debits := p.DebitLines()
	for _, line := range debits {
		near := func(amount bus.Amount) bool { return 10*max(line.Amount-amount, amount-line.Amount) < amount }
		if !near(total) && !slices.ContainsFunc(p.Transfers, func(t *store.Transfer) bool { return near(t.Payable()) }) {
			amounts = append(amounts, line.Amount)
		}
	}
	if len(amounts) == len(debits) {
		return nil // None of them is the payment.
	}
	return amounts
}

func sum(amounts []bus.Amount) (total bus.Amount) {
	for _, amount := range amounts {
		total += amount
	}
	return total
}

// PaidOnce reports whether the lines show the withdrawals paid, once and for exactly what is payable, and nothing come back.
// A smaller charge beside that does not count.
func (p Payment) PaidOnce() bool {
	var payable bus.Amount
	for _, t := range p.Transfers {
		payable += t.Payable()
	}
	charges := p.charges()
	return p.Debits > 0 && p.Debits-len(charges) <= len(p.Transfers) && p.Paid-sum(charges) == payable && sum(charges) < payable && p.Returned == 0
}

// CompareAgain compares a manual payment that has just been recorded, and saved, with the statements imported before.
func CompareAgain(tx work.Tx, t *store.Transfer) {
	source := store.SourceOf("", t.Method, t.Currency)
	claimMentioning(tx, t, source)
	for _, ref := range slices.Compact([]link.Ref{RecordedRef(t), t.FirstRef()}) {
		lines := tx.LinesByRef(source, ref)
		if len(lines) == 0 {
			continue
		}
		payment := FindPayment(tx.View(), t.Method, t.Currency, ref)
		subject := payment.Subject(t.Method, lines[0])
		subject.Transfer = t
		if fresh := subject.Report(tx, payment.Difference(), true); fresh != nil {
			Alert(tx, fresh)
		}
	}
}

// claimMentioning gives a withdrawal the lines that belong to no other, and have its newly recorded reference in their text.
func claimMentioning(tx work.Tx, t *store.Transfer, source store.Source) {
	for _, line := range tx.LinesMentioning(source, RecordedRef(t)) {
		if line.Amount != t.Payable() || len(Named(tx.View(), t.Method, t.Currency, line.Ref)) > 0 {
			continue
		}
		tx.MoveLine(line, RecordedRef(t))
		if !tx.HasLine(line.Statement, line.Ref) {
			Subject{Method: t.Method, Date: line.Day, Line: line.Line}.Report(tx, Difference{}, false)
		}
	}
}
