package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/internal/pain"
	"github.com/bankgate/bankgate/protocol"
)

const (
	linkName bus.Link = "sample"
	// longestStage bounds each thing that the paying bank puts off: reading a file, deciding on it, returning a payment and reporting.
	longestStage = 8 * time.Hour
)

// fileFault is a way in which a payment file, or a report on one, goes wrong.
type fileFault string

const (
	uploadNotSent fileFault = "upload_not_sent"
	// uploadCutShort and uploadUnconfirmed look the same to core. The bank has the file only after the second.
	uploadCutShort    fileFault = "upload_cut_short"
	uploadUnconfirmed fileFault = "upload_unconfirmed"
	fileLost          fileFault = "file_lost"
	fileHalfRead      fileFault = "file_half_read"
	fileReadLate      fileFault = "file_read_late"
	// fileDuplicated is read twice, and paid once. The rejection of the second copy comes first.
	fileDuplicated   fileFault = "file_duplicated"
	fileRejected     fileFault = "file_rejected"
	filePartRejected fileFault = "file_part_rejected"
	// fileRejectedLater is accepted, and some of it then refused.
	fileRejectedLater fileFault = "file_rejected_later"
	fileReturned      fileFault = "file_returned"

	reportLost     fileFault = "report_lost"
	reportRepeated fileFault = "report_repeated"
	reportLate     fileFault = "report_late"
)

var (
	fileFaults = []fileFault{
		uploadNotSent, uploadCutShort, uploadUnconfirmed, fileLost, fileHalfRead, fileReadLate,
		fileDuplicated, fileRejected, filePartRejected, fileRejectedLater, fileReturned,
	}
	reportFaults = []fileFault{reportLost, reportRepeated, reportLate}
)

// payer is the paying bank behind the host-to-host link. It books a file as often as it gets it.
type payer struct {
	world     *world
	downUntil time.Time
	// serial numbers its uploads, its bookings and its files.
	serial int
	// undecided counts the instructions that it may yet pay.
	undecided int
	// files are all that it has put on its server, and fetched counts those that core has had.
	files   []bankFile
	fetched int
	// fetchDue is true while the connector's next visit is planned.
	fetchDue bool
	// owed holds the days whose statements are planned.
	owed map[bus.Date]bool
}

// instruction is one payment of one copy of a file, from the moment that its upload begins.
type instruction struct {
	request *request
	ref     string
	block   string
	method  bus.Method
	terms   judge.Terms
	fate    fate
}

type fate int

const (
	undecided fate = iota
	paidOut
	// neverPaid is rejected, lost or unread.
	neverPaid
)

// linkConfig puts FPS, and for some seeds CHATS, on the link. Each has an account of its own for each currency.
func linkConfig(d dice, cfg *conf.Config) {
	h2h := conf.DefaultH2H()
	h2h.Enabled, h2h.Format = true, string(pick(d, pain.V03, pain.V09))
	h2h.SettleWithin, h2h.SettledIsPaid = conf.Duration(pick(d, time.Hour, 24*time.Hour)), d.chance(30)
	cfg.H2H = map[string]conf.H2H{string(linkName): h2h}
	for i, name := range []bus.Method{bus.MethodBOCFPS, bus.MethodCHATS}[:1+d.IntN(2)] {
		method := cfg.Withdrawals.Methods[string(name)]
		method.Offered, method.Link, method.Accounts = true, string(linkName), map[protocol.Currency]conf.PayingAccount{}
		for j, currency := range method.Currencies {
			method.Accounts[currency] = conf.PayingAccount{Name: "SAMPLE BROKER", Number: fmt.Sprintf("9000000%d%d", i, j), ClearingCode: "012"}
		}
		cfg.Withdrawals.Methods[string(name)] = method
	}
}

// payingAccount returns the number of the account from which a method pays over the link, or "".
func (w *world) payingAccount(method bus.Method, currency bus.Currency) string {
	return w.config.Withdrawals.Methods[string(method)].Accounts[currency].Number
}

func (b *payer) next() int {
	b.serial++
	return b.serial
}

// draw returns one of some faults, or none. Files are few beside orders, so more of them go wrong.
func (b *payer) draw(d dice, faults []fileFault) fileFault {
	w := b.world
	if w.phase != storm || !d.chance(20+2*w.plan.faulty) {
		return ""
	}
	fault := pick(d, faults...)
	w.tally.add(totals, faultCount)
	w.tally.add(faultKinds, string(fault))
	return fault
}

func (b *payer) instructionsOf(file pain.File) (all []*instruction) {
	w := b.world
	for _, block := range file.Blocks {
		methods := bus.Method("").Values()
		method := methods[slices.IndexFunc(methods, func(m bus.Method) bool { return w.payingAccount(m, block.Currency) == block.Payer.Number })]
		for _, row := range block.Payments {
			all = append(all, &instruction{
				request: w.requestOf(link.Ref(row.Ref)), ref: row.Ref, block: block.ID, method: method,
				terms: judge.Terms{Direction: bus.Withdrawal, Number: row.Payee.Number, Currency: block.Currency, Amount: row.Amount},
			})
		}
	}
	return all
}

// expect comes as an upload begins. From then on the bank, if it is asked, does not deny having the file.
func (b *payer) expect(all []*instruction) {
	for _, in := range all {
		in.request.instructions = append(in.request.instructions, in)
	}
	b.undecided += len(all)
}

func (b *payer) drop(all []*instruction) {
	for _, in := range all {
		b.world.note(in.request.UID, "the paying bank will never pay %s under %s", in.request.Key, in.ref)
		in.fate = neverPaid
	}
	b.undecided -= len(all)
}

// pickUp reads a file that is whole on the server, and sees it through.
func (b *payer) pickUp(fileID string, all []*instruction, fault fileFault) {
	w, d := b.world, b.world.dice()
	if w.sleep(d.within(time.Second, time.Minute)); fault == fileReadLate {
		w.sleep(d.within(20*time.Minute, longestStage))
	}
	some := 1 + d.IntN(len(all))
	switch fault {
	case fileLost:
		b.drop(all)
		return
	case fileRejected:
		b.drop(all)
		b.report(statusReport(fileID, status{"RJCT", "AM04"}, nil, status{}))
		return
	case fileHalfRead:
		b.drop(all[some-1:])
		all = all[:some-1]
		b.report(statusReport(fileID, status{code: "PART"}, all, status{code: "ACSP"}))
	case filePartRejected:
		all = b.refuse(fileID, all, some)
	case fileDuplicated:
		b.report(statusReport(fileID, status{"RJCT", pick(d, "DU01", "AM05")}, nil, status{}))
	default:
		b.report(statusReport(fileID, status{code: pick(d, "ACTC", "ACSP")}, nil, status{}))
	}
	if w.sleep(d.within(time.Second, time.Minute)); fault != "" {
		w.sleep(d.within(time.Minute, longestStage))
	}
	if fault == fileRejectedLater {
		all = b.refuse(fileID, all, some)
	}
	if len(all) == 0 {
		return
	}
	paid := b.pay(all)
	if d.chance(30) {
		b.report(statusReport(fileID, status{code: "PART"}, all, status{code: pick(d, "ACSC", "ACCC")}))
	}
	if fault == fileReturned {
		w.sleep(d.within(time.Second, longestStage))
		b.giveBack(paid[0])
	}
}

// refuse rejects the first few instructions, and returns the others.
func (b *payer) refuse(fileID string, all []*instruction, few int) []*instruction {
	b.drop(all[:few])
	b.report(statusReport(fileID, status{code: "PART"}, all[:few], status{"RJCT", "AC04"}))
	return all[few:]
}

func (b *payer) pay(all []*instruction) (paid []*payment) {
	w := b.world
	for _, in := range all {
		w.note(in.request.UID, "the paying bank pays %s %s for %s, under %s", in.terms.Currency, in.terms.Amount, in.request.Key, in.ref)
		p := w.book(in.request, in.method, in.ref, in.terms)
		p.entry, in.fate, paid = fmt.Sprint("PB", b.next()), paidOut, append(paid, p)
		w.tally.add(totals, linkPayments)
	}
	b.undecided -= len(all)
	b.report(b.notification(paid))
	return paid
}

// giveBack has a payee's bank send a payment back, perhaps less charges. That excuses nothing: the books must follow it.
func (b *payer) giveBack(paid *payment) {
	w, r, back := b.world, b.world.requests[paid.Key], paid.Terms
	if slices.ContainsFunc(r.payments, func(p *payment) bool { return p.Direction == bus.Deposit }) {
		return
	}
	back.Direction, back.Amount = bus.Deposit, max(back.Amount-pick[bus.Amount](w.dice(), 0, 5_00), 1)
	w.note(r.UID, "%s %s of the payment for %s comes back", back.Currency, back.Amount, r.Key)
	p := w.book(r, paid.account.method, paid.Ref, back)
	p.entry = fmt.Sprint("PB", b.next())
	b.report(b.notification([]*payment{p}))
}

// report puts a status report or a notification on the server: once, twice, late or never.
func (b *payer) report(content []byte) {
	w, d := b.world, b.world.dice()
	late := func() { w.after(d.within(time.Minute, longestStage), func() { b.publish(content) }) }
	switch b.draw(d, reportFaults) {
	case reportLost:
	case reportLate:
		late()
	case reportRepeated:
		b.publish(content)
		late()
	default:
		b.publish(content)
	}
}

// owe plans the statement of a day on which one of the link's accounts has moved. No statement is lost.
func (b *payer) owe(day bus.Date) {
	if w := b.world; !b.owed[day] {
		b.owed[day] = true
		w.after(day.AddDays(1).Start().Add(time.Hour).Sub(w.now), func() { b.publish(b.statement(day)) })
	}
}

// fateUnder is what the bank tells staff who ask about a reference. Of several copies, one that it may yet pay counts first.
func (r *request) fateUnder(ref string) fate {
	told := neverPaid
	for _, in := range r.instructions {
		if in.ref == ref {
			told = min(told, in.fate)
		}
	}
	return told
}

func (in *instruction) moves() bool { return in.fate != neverPaid }

func (w *world) payerOutage(*client) {
	w.payer.downUntil = w.now.Add(w.dice().within(5*time.Second, time.Hour))
	w.note("", "the paying bank's server is down until %s", w.payer.downUntil.In(protocol.HongKong()).Format(time.TimeOnly))
}
