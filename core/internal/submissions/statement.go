package submissions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/proposals"
	"github.com/bankgate/bankgate/core/internal/reconciliation"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/pain"
	"github.com/bankgate/bankgate/internal/statement"
	"github.com/bankgate/bankgate/protocol"
)

// readStatement applies a camt.053 or a camt.054. It goes through the file twice, so that nothing of one that is cut short counts.
func (r *reading) readStatement(ctx context.Context) error {
	summary, err := r.scan(ctx, func(statement.Line) error { return nil })
	if err != nil {
		return err
	}
	r.file.Format, r.file.Lines = string(summary.Format), 0
	for _, problem := range summary.Problems {
		// The other pages of a statement may come in other files.
		if problem.Kind == statement.Unread || problem.Kind == statement.Unbalanced {
			r.file.Problem = cmp.Or(r.file.Problem, fmt.Sprintf("%.500s", problem.Text))
		}
	}
	var page []statement.Line
	feed := reconciliation.NewFeed()
	apply := func() error {
		defer func() { page = nil }()
		return r.step(ctx, func(tx work.Tx, _ *store.BankFile) {
			for _, line := range page {
				methods := r.payingMethods(line.Statement.Account, line.Currency)
				r.applyLine(tx, line, cmp.Or(methods...))
				if len(methods) > 0 && line.Statement.Format == statement.Camt053 {
					feed.Add(tx, methods, line)
				}
			}
		})
	}
	var failed error
	_, err = r.scan(ctx, func(entry statement.Line) error {
		for _, line := range entry.Payments() {
			r.file.Lines++
			if page = append(page, line); len(page) == pageSize {
				failed = cmp.Or(failed, apply())
			}
		}
		return failed
	})
	if err := cmp.Or(failed, err); err != nil {
		return err
	}
	if err := apply(); err != nil || summary.Format != statement.Camt053 {
		return err
	}
	return r.step(ctx, func(tx work.Tx, _ *store.BankFile) { r.reconcile(tx, feed, summary) })
}

// reconcile holds a statement's days against our records. A notification is left out, since the statement repeats it.
func (r *reading) reconcile(tx work.Tx, feed *reconciliation.Feed, summary statement.Summary) {
	for _, s := range summary.Statements {
		methods := r.payingMethods(s.Account, s.Currency)
		if feed.Cover(methods, s, tx.View().Today()); len(methods) == 0 {
			r.file.Problem = cmp.Or(r.file.Problem,
				fmt.Sprintf("no method pays %.3s from the account %s, so its statement is not reconciled", s.Currency, protocol.Mask(s.Account)))
		}
	}
	feed.Start(tx)
}

func (r *reading) scan(ctx context.Context, each func(statement.Line) error) (statement.Summary, error) {
	content, err := r.open(ctx)
	if err != nil {
		return statement.Summary{}, err
	}
	summary, err := statement.ReadCamt(content, each)
	if errors.Is(err, statement.ErrNotCamt) {
		err = errors.New("it is none of pain.002, camt.053 and camt.054")
	}
	return summary, blame(ctx, err)
}

// payingMethods returns the methods that pay from an account, the link's first.
func (r *reading) payingMethods(account string, currency bus.Currency) (methods []bus.Method) {
	stated := strings.TrimLeft(protocol.Compact(account), "0")
	for _, method := range slices.Concat(r.env.MethodsOver(r.link.Name), bus.Method("").Values()) {
		own := strings.TrimLeft(r.env.Config.Withdrawals.Methods[string(method)].Accounts[currency].Number, "0")
		// Either may have the clearing code in front.
		same := own != "" && stated != "" && (strings.HasSuffix(stated, own) || strings.HasSuffix(own, stated))
		if same && !slices.Contains(methods, method) {
			methods = append(methods, method)
		}
	}
	return methods
}

var ownRef = regexp.MustCompile(`\bW[A-Z2-7]{13}[A-Z0-9]{0,6}\b`)

// refsOf returns the references of ours that a line bears. In free text only those that we know count.
func refsOf(v work.View, line statement.Line) (refs []link.Ref, structured bool) {
	if stated := protocol.Compact(line.EndToEndID); stated != "" && ownRef.FindString(stated) == stated {
		return []link.Ref{link.Ref(stated)}, true
	}
	seen := map[bus.ID]bool{}
	for _, found := range ownRef.FindAllString(strings.ToUpper(strings.Join(append(line.References(), line.Text...), " ")), -1) {
		if t := v.TransferByOrderRef(link.Ref(found)); t != nil && !seen[t.ID] {
			refs, seen[t.ID] = append(refs, link.Ref(found)), true
		}
	}
	return refs, false
}

func (r *reading) applyLine(tx work.Tx, line statement.Line, method bus.Method) {
	word := orders.Word{
		Verdict: pain.Paid, Method: method,
		Currency: line.Currency, Amount: line.Amount, Number: line.CreditorAccount, Date: line.Date, Source: "Statement",
	}
	notified := line.Statement.Format == statement.Camt054
	if notified {
		word.Source, word.Booking = "Notification", cmp.Or(line.DetailRef, line.EntryRef)
	}
	refs, structured := refsOf(tx.View(), line)
	word.Ref = cmp.Or(refs...)
	switch booked := line.Status == statement.Booked; {
	case line.Amount == 0:
	case word.Ref == "" || line.Status == statement.Rejected:
		r.applyForeign(tx, line, word)
	case line.Direction == statement.Credit && !booked:
	case line.Direction == statement.Credit && len(refs) == 1 && isReturn(tx.View(), line, word.Ref, structured):
		r.applyReturn(tx, line, word)
	case line.Direction == statement.Credit:
		r.alertOnce(tx, bus.AlertPaymentReturned, word, "%s: a credit of %s %s on %s mentions %s. If that has come back, propose its reversal",
			r.link.Name, line.Currency, line.Amount.Grouped(), line.Date, word.Ref)
	default:
		if word.Again = line.Returned; !booked {
			word.Verdict, word.Booking = pain.Accepted, ""
		}
		if len(refs) > 1 {
			r.applyBatch(tx, line, word, refs)
		} else {
			r.applyDebit(tx, line, word)
		}
	}
}

// isReturn tells a return that the bank has not marked as one from a rebate, or from a client's deposit that quotes our reference.
func isReturn(v work.View, line statement.Line, ref link.Ref, structured bool) bool {
	t := v.TransferByOrderRef(ref)
	return line.Returned || structured && (t == nil || 2*line.Amount >= t.Payable())
}

// applyBatch takes a debit that names several payments and gives no amount for each. It pays them only if it is exactly their sum.
func (r *reading) applyBatch(tx work.Tx, line statement.Line, word orders.Word, refs []link.Ref) {
	var sum bus.Amount
	for _, ref := range refs {
		sum += tx.TransferByOrderRef(ref).Payable()
	}
	if sum != line.Amount && word.Verdict == pain.Paid {
		word.Verdict = pain.Settled
	}
	for _, ref := range refs {
		word.Ref, word.Amount, word.Number = ref, tx.TransferByOrderRef(ref).Payable(), ""
		r.applyDebit(tx, line, word)
	}
}

func (r *reading) applyDebit(tx work.Tx, line statement.Line, word orders.Word) {
	if t := tx.TransferByOrderRef(word.Ref); t != nil && line.Charges > 0 && line.Amount-line.Charges == t.Payable() {
		word.Amount = t.Payable() // The rest is the bank's charge, which the broker bears.
	}
	t, filed := r.hear(tx, word)
	switch {
	case filed:
	case t == nil:
		r.stranger(tx, word)
	case word.Verdict != pain.Paid:
	case withdrawals.SeenPaid(tx, t, r.methodOf(t, word.Method)):
		tx.SaveTransfer(t) // Staff took an exported file to the bank.
	case t.Moved == 0 && !t.Order.Acknowledged:
		alerts.About(bus.AlertContradiction, t).Raise(tx, "withdrawal %s is %s, but %s has paid %s %s under %s",
			t.ID, t.Status, r.link.Name, word.Currency, word.Amount.Grouped(), word.Ref)
	}
}

// applyReturn proposes to give a client what has come back of a payment. A statement repeats a notification, so the same amount counts once.
func (r *reading) applyReturn(tx work.Tx, line statement.Line, word orders.Word) {
	// What comes back has been paid, though its debit may not have reached us yet.
	if t := tx.TransferByOrderRef(word.Ref); t != nil && t.MayBeAtBank() && t.BankAmount == 0 && t.Order.Ref == word.Ref {
		r.hear(tx, orders.Word{Ref: word.Ref, Verdict: pain.Paid, Source: word.Source, Detail: "it has come back, so it was paid"})
	}
	t := tx.TransferByOrderRef(word.Ref)
	came := fmt.Sprintf("%s %s came back under %s", line.Currency, line.Amount.Grouped(), word.Ref)
	came = fmt.Sprintf("%.300s", work.WithNote(came, scrub(line.ReturnReason)))
	switch {
	case t != nil && t.Returned == line.Amount && t.Currency == line.Currency:
		return
	case t == nil:
		r.alertOnce(tx, bus.AlertContradiction, word, "%s: %s, of which we have no record", r.link.Name, came)
		return
	}
	paidSo := t.Status == bus.StatusDone && t.ByHand() && (t.Order.Ref == word.Ref || !t.Order.Filed() && !t.BearsWithin(word.Ref, pain.MaxRef))
	if !paidSo || t.Returned != 0 || line.Currency != t.Currency || line.Amount > t.Moved {
		r.alertOnce(tx, bus.AlertContradiction, word, "withdrawal %s is %s, and %s. Nothing was proposed", t.ID, t.Status, came)
		return
	}
	t.Notef(store.Bank, "%s: %s", word.Source, came)
	if err := proposals.Returned(tx, t, line.Amount, came); err != nil {
		tx.SaveTransfer(t)
		r.alertOnce(tx, bus.AlertContradiction, word, "withdrawal %s was paid, and %s. Nothing was proposed: %v", t.ID, came, err)
		return
	}
	alerts.About(bus.AlertPaymentReturned, t).Raise(tx, "withdrawal %s of %s %s was paid, and %s; approve proposal %s to credit that",
		t.ID, t.Currency, t.Moved.Grouped(), came, t.ProposalID)
}

// alertOnce raises an alert about a movement, unless an earlier file has.
func (r *reading) alertOnce(tx work.Tx, kind bus.AlertKind, word orders.Word, format string, args ...any) {
	subject := fmt.Sprintf("%s %s %s", word.Ref, word.Date, word.Amount)
	if digest := store.DigestOf("link."+string(r.link.Name)+".alerts", subject); tx.Request(digest) == nil {
		tx.AddRequest(digest, store.Request{Content: "{}"})
		alerts.Cause{Kind: kind, Subject: subject}.Raise(tx, format, args...)
	}
}

// applyForeign takes a line that bears no reference of ours. Money that comes in is matched by another
// system, and a debit is held against our records by the day's statement. A return cannot wait for that.
func (r *reading) applyForeign(tx work.Tx, line statement.Line, word orders.Word) {
	if line.Returned && line.Direction == statement.Credit && line.Status == statement.Booked {
		word.Ref = link.Ref(cmp.Or(line.References()...))
		r.alertOnce(tx, bus.AlertPaymentReturned, word, "%s: %s %s came back on %s, under no reference of ours (%.70s); find whose it is",
			r.link.Name, line.Currency, line.Amount.Grouped(), line.Date, word.Ref)
	}
}
