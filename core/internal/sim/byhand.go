package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/protocol"
)

// payment is money that staff or the paying bank have moved by a manual method, or that has come back.
type payment struct {
	judge.Booking
	at      time.Time
	account *account
	// entry is the paying bank's own reference, of one that it made from a file.
	entry string
}

// account is the broker's account for one method and currency.
type account struct {
	method   bus.Method
	currency bus.Currency
	// Its statements are imported from the day on which staff first had to do with it, to the last.
	first, last bus.Date
}

func (w *world) someManualMethod() bus.Method {
	return pick(w.dice(), slices.DeleteFunc(bus.Method("").Values(), func(method bus.Method) bool {
		return !w.config.Withdrawals.Methods[string(method)].Offered
	})...)
}

func (w *world) useAccount(method bus.Method, currency bus.Currency, since time.Time) *account {
	at := slices.IndexFunc(w.office.accounts, func(a *account) bool { return a.method == method && a.currency == currency })
	if at < 0 {
		at = len(w.office.accounts)
		w.office.accounts = append(w.office.accounts, &account{method: method, currency: currency, first: protocol.DateOf(since)})
	}
	a := w.office.accounts[at]
	a.first, a.last = min(a.first, protocol.DateOf(since)), protocol.DateOf(w.now)
	return a
}

func termsOf(f dossier) judge.Terms {
	return judge.Terms{Direction: bus.Withdrawal, Number: f.Number, Currency: f.Transfer.Currency, Amount: f.Transfer.Amount - f.Transfer.Fee}
}

// pay has staff make a payment. In haste they may key in another amount.
func (w *world) pay(r *request, method bus.Method, ref string, terms judge.Terms) *payment {
	if w.careless() && w.dice().chance(30) {
		terms.Amount *= 10
		w.judge.Excuse(r.Key, judge.Slip)
	}
	w.note(r.UID, "staff pay %s %s for %s by %s, under %s", terms.Currency, terms.Amount, r.Key, method, ref)
	return w.book(r, method, ref, terms)
}

func (w *world) book(r *request, method bus.Method, ref string, terms judge.Terms) *payment {
	w.moment()
	booking := judge.Booking{Key: r.Key, Bank: "manual:" + string(method), Ref: ref, Terms: terms}
	p := &payment{Booking: booking, at: w.now, account: w.useAccount(method, terms.Currency, w.now)}
	if w.payingAccount(method, terms.Currency) != "" {
		w.payer.owe(protocol.DateOf(w.now))
	}
	r.payments, w.office.payments = append(r.payments, p), append(w.office.payments, p)
	return p
}

func (w *world) newBankRef() string { return fmt.Sprintf("FT%09d", w.dice().IntN(1_000_000_000)) }

// paidSinceConfirm returns the payment that staff have made on a withdrawal's latest Confirm, or nil. They look no further back.
func paidSinceConfirm(f dossier) *payment {
	var confirmed time.Time
	for _, note := range f.Transfer.History {
		if strings.HasPrefix(note.Text, "Passed confirm") {
			confirmed = note.At
		}
	}
	for _, p := range f.request.payments {
		if p.Direction == bus.Withdrawal && p.entry == "" && p.at.After(confirmed) {
			return p
		}
	}
	return nil
}

// handOut takes a confirmed payment to the bank, if that needs a file or a submission.
func (w *world) handOut(f dossier) bool {
	t := f.Transfer
	if w.payingAccount(t.Method, t.Currency) != "" && w.dice().chance(60) {
		w.submitAll([]selected{{bus.Selected{ID: t.ID, Shown: f.Shown}, f.request}})
		return true
	}
	switch t.Method {
	case bus.MethodBOCFPS, bus.MethodCGBFPS:
		from, ref := w.judge.Now(), w.newBankRef()
		if !attempt(w, w.someone(), bus.OpsWithdrawalsRecordSubmission, bus.Record{Act: w.act(t.ID), BankReference: ref}) {
			return false
		}
		w.paySubmitted(f.request, ref, judge.Span{From: from, To: w.judge.Now()})
		return true
	case bus.MethodCHATS:
		return w.export(t.Method)
	default:
		return false
	}
}

// paySubmitted makes an FPS payment whose submission by hand has been recorded.
func (w *world) paySubmitted(r *request, ref string, decided judge.Span) {
	if f, found := w.look(r); found {
		w.judge.Leaves(r.Key, termsOf(f), decided)
		w.pay(r, f.Transfer.Method, ref, termsOf(f))
	}
}

func (w *world) exportAny(*client) { w.export(bus.MethodCHATS) }

// export has a file of payments made, and each of its rows paid unless the bank never gets it.
func (w *world) export(method bus.Method) bool {
	w.office.exports++
	defer func() { w.office.exports-- }()
	by, from := w.someone(), w.judge.Now()
	file, err := do(w, by, bus.OpsPaymentsExport, bus.ExportPayments{Change: w.change(), Method: method})
	if err != nil {
		return false
	}
	decided, lost := judge.Span{From: from, To: w.judge.Now()}, w.phase == storm && w.dice().chance(5)
	rows, err := csv.NewReader(bytes.NewReader(file.Content)).ReadAll()
	if err != nil {
		panic(err)
	}
	for _, row := range rows[1:] {
		cell := func(name string) string { return row[slices.Index(rows[0], name)] }
		amount, err := protocol.ParseAmount(cell("amount"))
		if err != nil {
			panic(err)
		}
		r := w.requestOf(link.Ref(row[0]))
		terms := judge.Terms{Direction: bus.Withdrawal, Number: cell("account"), Currency: bus.Currency(cell("currency")), Amount: amount}
		w.judge.Exported(r.Key, by.Name)
		if w.judge.Leaves(r.Key, terms, decided); !lost {
			w.pay(r, method, row[0], terms)
		}
	}
	return true
}

// seeToHandedOut keys a payment in, records one that has been made, or says that it was not.
func (w *world) seeToHandedOut(f dossier) bool {
	f, found := w.look(f.request)
	t, r := f.Transfer, f.request
	if !found || !f.MayBeAtBank || t.Channel != "" || f.Proposal != nil || w.office.exports > 0 {
		return false
	}
	if f.isFiled() {
		return w.seeToFiled(f)
	}
	warned := len(t.Causes) > 0 || strings.Contains(t.AttentionDetail, "Do not pay it")
	if strings.Contains(t.AttentionDetail, "A bank has paid it") {
		w.judge.ShownPaid(r.Key)
	}
	keyedIn := t.PaymentFileID == "" && t.Method != bus.MethodBOCFPS && t.Method != bus.MethodCGBFPS
	paid := paidSinceConfirm(f)
	switch {
	case paid != nil:
	case w.careless() && w.dice().chance(40):
		w.judge.Excuse(r.Key, judge.Slip)
		w.useAccount(t.Method, t.Currency, t.CreatedAt)
		w.note(r.UID, "staff take %s for paid, and it is not", r.Key)
		return w.pass(f, bus.Approve{Act: w.act(t.ID), Step: bus.StepRemittance, BankReference: w.newBankRef()})
	case keyedIn && !warned && !w.dice().chance(5):
		w.judge.Leaves(r.Key, termsOf(f), judge.Span{From: f.seen, To: f.seen})
		w.pay(r, t.Method, w.newBankRef(), termsOf(f))
		return w.dice().chance(70) // Or it is recorded another day.
	case keyedIn && w.careless():
		w.judge.Excuse(r.Key, judge.Misled)
		w.judge.LeavesInSpiteOfWarning(r.Key, termsOf(f))
		w.pay(r, t.Method, w.newBankRef(), termsOf(f))
		return true
	default:
		return w.resolveByHand(f)
	}
	if w.dice().chance(10) {
		return w.resolveByHand(f)
	}
	w.useAccount(t.Method, t.Currency, t.CreatedAt)
	w.pass(f, bus.Approve{Act: w.act(t.ID), Step: bus.StepRemittance, BankReference: paid.Ref})
	return true
}

func (w *world) resolveByHand(f dossier) bool {
	f, found := w.look(f.request)
	t := f.Transfer
	if !found || !f.MayBeAtBank || t.Channel != "" || w.office.exports > 0 {
		return false
	}
	if f.isFiled() {
		return w.seeToFiled(f)
	}
	asked := bus.Resolve{Justified: w.because(t.ID), Paid: new(false), OverruleBank: w.dice().chance(50)}
	paid := paidSinceConfirm(f)
	switch w.useAccount(t.Method, t.Currency, t.CreatedAt); {
	case paid == nil:
		return w.propose(f, asked, 0)
	case w.careless():
		return w.propose(f, asked, judge.Misled)
	}
	asked.Paid, asked.OverruleBank, asked.BankReference = new(true), false, paid.Ref
	return w.propose(f, asked, 0)
}

// payBack pays a rejected deposit back from the account that received it, and records that.
func (w *world) payBack(f dossier) {
	t, r, ref := f.Transfer, f.request, w.newBankRef()
	if f, _ = w.look(r); f.Transfer.Refund != bus.RefundOwed {
		return
	}
	warned := slices.Contains(f.Transfer.Causes, bus.CauseRestored)
	if !warned || !w.endedElsewhere(r) {
		if r.paidBack && !warned {
			w.judge.Find(judge.PaidTwice, r.UID, "staff are told to pay back %s, with no warning that they may have done so", r.Key)
		}
		_, err := w.bank(t.Channel).AddBookings(fakebank.Transfer{
			Ref: link.Ref(ref), Direction: bus.Withdrawal, Number: f.Number, Currency: t.Currency, Amount: cmp.Or(t.BankAmount, t.Amount),
		})
		if err != nil {
			panic(err)
		}
		w.note(r.UID, "staff pay back %s under %s", r.Key, ref)
		w.byRef[ref], r.paidBack = r, true
	}
	attempt(w, w.someone(), bus.OpsDepositsRecordRefund, bus.Record{Act: w.act(t.ID), BankReference: ref})
}

// returnPayment has a payee's bank send a payment back, which staff may notice and reverse.
func (w *world) returnPayment(c *client) {
	r := c.recent(w.dice(), func(r *request) bool { return len(r.payments) == 1 })
	if r == nil {
		return
	}
	paid := r.payments[0]
	if paid.entry != "" {
		w.payer.giveBack(paid)
		return
	}
	back := paid.Terms
	back.Direction = bus.Deposit
	w.judge.Excuse(r.Key, judge.Slip)
	w.note(c.uid, "the payment for %s comes back", r.Key)
	if w.book(r, paid.account.method, paid.Ref, back); w.dice().chance(60) {
		w.wait(w.dice().within(time.Minute, longestDelay))
		w.reverseIt(r)
	}
}

// reverse has staff give back a withdrawal on a client's word that it never came.
func (w *world) reverse(c *client) {
	if r := c.recent(w.dice(), func(r *request) bool { return r.Direction == bus.Withdrawal && r.id != "" }); r != nil {
		w.wait(w.dice().within(time.Minute, longestDelay))
		w.reverseIt(r)
	}
}

func (w *world) reverseIt(r *request) {
	if r.id == "" {
		return
	}
	for d := w.dice(); ; {
		by, asked := w.someone(), bus.Reverse{Justified: w.because(r.id)}
		if d.chance(40) {
			asked.Amount = new(d.amount(1_00, r.Amount))
		}
		p, err := do(w, by, bus.OpsWithdrawalsReversePart, asked)
		if err != nil {
			return
		}
		w.judge.Excuse(r.Key, judge.Slip)
		w.judge.Proposed(p.ID, by.Name)
		if !w.decide(p) || asked.Amount == nil || d.chance(50) {
			return
		}
	}
}
