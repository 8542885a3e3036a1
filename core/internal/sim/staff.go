package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/core/internal/store"
)

// actsPerVisit bounds what is done about one transfer before it is left for the next round.
const actsPerVisit = 8

// restoreWarnings are the causes by which the gateway says that a transfer may have ended without its knowing.
var restoreWarnings = []bus.Cause{bus.CauseRestored, bus.CauseOpenBreak, bus.CauseStrayPayment}

// office is the operators, and what they keep on paper.
type office struct {
	staff []*store.Operator
	// visiting holds the requests, and the submissions, that somebody is seeing to.
	visiting map[judge.Key]bool
	// payments are all that were made by hand or over the link, and exports counts the files that are on their way to the bank.
	payments []*payment
	exports  int
	// accounts are those from which payments are made by hand.
	accounts   []*account
	hindrances []*hindrance
	// clearings changes whenever a screening is being cleared.
	clearings int
}

func newOffice() office {
	o := office{visiting: map[judge.Key]bool{}}
	for _, name := range []string{"operator-a", "operator-b", "operator-c", "operator-d"} {
		o.staff = append(o.staff, &store.Operator{Name: name, Roles: bus.Role("").Values()})
	}
	return o
}

// someone returns any operator, whether or not the rules let them do what comes next.
func (w *world) someone() *store.Operator { return pick(w.dice(), w.office.staff...) }

func (w *world) because(id bus.ID) bus.Justified {
	return bus.Justified{Change: w.change(), ID: id, Reason: "sample"}
}

// dossier is a transfer as an operator has last seen it.
type dossier struct {
	bus.TransferFile
	request *request
	seen    judge.Tick
}

func (w *world) look(r *request) (dossier, bool) {
	file, found := w.lookAt(r.id)
	return dossier{file, r, w.judge.Now()}, found
}

func (w *world) lookAt(id bus.ID) (bus.TransferFile, bool) {
	file, err := do(w, w.someone(), bus.OpsTransfersGet, bus.Get{ID: id})
	for _, finding := range file.Findings {
		w.tally.addCause(finding.Cause)
	}
	return file, err == nil
}

func (f dossier) shows(causes ...bus.Cause) bool {
	return slices.ContainsFunc(f.Findings, func(finding bus.Finding) bool { return slices.Contains(causes, finding.Cause) })
}

// workQueue has somebody see to each transfer that needs a person.
func (w *world) workQueue(*client) {
	if w.host.recovery == recovering {
		return
	}
	for _, t := range all(func(page bus.Page) ([]bus.Transfer, bus.More) {
		reply := read(w, bus.OpsTransfersList, bus.ListTransfers{NeedsPerson: true, Page: page})
		return reply.Transfers, reply.More
	}) {
		r := w.requests[judge.Key(t.RequestID)]
		r.id = t.ID
		w.visit(r, w.seeTo)
	}
}

// visit has one person at a time see to a transfer.
func (w *world) visit(r *request, work func(*request)) {
	if w.office.visiting[r.Key] {
		return
	}
	w.office.visiting[r.Key] = true
	r.visits++
	w.spawn(0, fmt.Sprint(r.Key, "v", r.visits), r.UID, func() {
		defer delete(w.office.visiting, r.Key)
		w.wait(w.dice().within(time.Second, 10*time.Minute))
		work(r)
	})
}

func (w *world) seeTo(r *request) {
	for range actsPerVisit {
		if d := w.dice(); w.phase == storm && d.chance(3) {
			// The time between two steps is short, and left to chance the facts would seldom change in it.
			change, c := pick(d, w.barClient, w.barClient, w.barCard, w.correctCard), w.client(r.UID)
			if c != nil {
				w.later(0, func() { change(c) })
				w.wait(5 * time.Second)
			}
		}
		f, found := w.look(r)
		if !found || f.Transfer.Attention == "" {
			return
		}
		if w.phase == storm && w.dice().chance(25) {
			w.wait(w.dice().within(time.Second, time.Hour)) // What they saw may no longer be so.
		}
		if w.careless() && w.dice().chance(30) {
			w.anything(f)
		} else if !w.nextAct(f) {
			return
		}
	}
}

// nextAct does what a transfer's attention calls for, and reports whether there may be more to do now.
func (w *world) nextAct(f dossier) bool {
	t, d := f.Transfer, w.dice()
	switch {
	case f.Proposal != nil:
		return w.decide(*f.Proposal)
	case t.Attention == bus.AttentionUnknownOutcome || t.Attention == bus.AttentionAmountMismatch:
		if d.chance(20) {
			attempt(w, w.someone(), bus.OpsTransfersRecheck, w.act(t.ID))
			return false
		}
		if f.isFiled() && d.chance(25) {
			w.resolveAll(f.alone())
			return true
		}
		return w.resolve(f)
	case t.Attention == bus.AttentionDeductionOwed:
		return eitherOf(w, bus.WithdrawalsReportDeductionRefund, bus.OpsWithdrawalsRecordDeductionRefund, w.act(t.ID))
	case t.Direction == bus.Deposit:
		w.seeToDeposit(f)
	case f.MayBeAtBank && t.Channel == "":
		return w.seeToHandedOut(f)
	case f.shows(restoreWarnings...) && w.endedElsewhere(f.request):
		return w.reject(f)
	default:
		return w.seeToWithdrawal(f)
	}
	return true
}

// endedElsewhere is what staff find in their own records when the gateway warns
// them of a restore: that a request has been called off, or paid. In haste, they do not look.
func (w *world) endedElsewhere(r *request) bool {
	paid := len(r.payments) > 0 || r.Direction == bus.Withdrawal && slices.ContainsFunc(r.orders, booked.moves)
	paid = paid || slices.ContainsFunc(r.instructions, (*instruction).moves)
	ended := w.judge.HasEnded(r.Key) || r.paidBack || paid
	if ended && w.careless() {
		w.judge.Excuse(r.Key, judge.Misled)
		w.note(r.UID, "the staff do not check what became of %s", r.Key)
		return false
	}
	return ended
}

// moves reports whether the bank has paid an order, or may yet.
func (o booked) moves() bool {
	outcome := o.bank.Query(o.ref).Outcome
	return outcome == bus.Succeeded || outcome == bus.Pending
}

func (w *world) seeToDeposit(f dossier) {
	t := f.Transfer
	calledOff := f.shows(bus.CauseRestored) && w.endedElsewhere(f.request)
	switch {
	case t.Refund == bus.RefundOwed:
		w.payBack(f)
	case calledOff || w.dice().chance(20) || !attempt(w, w.someone(), bus.OpsDepositsApprove, w.act(t.ID)):
		if rejected, err := do(w, w.someone(), bus.OpsDepositsReject, w.because(t.ID)); err == nil && rejected.Refund == "" {
			w.judge.Ended(f.request.Key, "rejected")
		}
	}
}

func (w *world) seeToWithdrawal(f dossier) bool {
	t, d := f.Transfer, w.dice()
	unmendable := slices.ContainsFunc(f.Findings, func(finding bus.Finding) bool { return finding.Remedy == bus.RemedyNone })
	switch {
	case d.chance(6):
		return w.reject(f)
	case t.Attention == bus.AttentionBankRejected:
		return pick(d, w.retry, w.retry, w.reject, w.cancel)(f)
	case t.Attention == bus.AttentionRedemption:
		return w.reportRedemption(f.request, t.ID) || w.reject(f)
	case t.Attention == bus.AttentionOmnibus || f.shows(bus.CauseDeductionAwaited, bus.CauseDeductionMissing):
		return w.reportDeduction(f) || w.reject(f)
	case t.Attention == bus.AttentionCardReview && d.chance(70):
		w.verifyCard(w.client(t.UID), t.CardID)
	case f.shows(bus.CauseScreeningFailed) && d.chance(60):
		w.clearScreening(f)
	case unmendable && w.phase == storm && d.chance(40):
		return false // The cause may end.
	case unmendable || t.Step == "":
		return pick(d, w.retry, w.reject, w.reject, w.approve)(f)
	case t.Step == bus.StepRemittance && t.Channel == "":
		return w.handOut(f)
	default:
		w.approve(f)
	}
	return true
}

// anything does something to a transfer, whether or not its state calls for that.
func (w *world) anything(f dossier) {
	if f.Transfer.Direction == bus.Deposit {
		pick(w.dice(), func(f dossier) { w.resolve(f) }, func(f dossier) { w.cancel(f) }, w.seeToDeposit)(f)
		return
	}
	pick(w.dice(), w.retry, w.reject, w.cancel, w.approve, w.resolve, w.handOut, w.reportDeduction, func(f dossier) bool {
		return attempt(w, w.someone(), bus.OpsTransfersRecheck, w.act(f.Transfer.ID))
	})(f)
}

// meddle has somebody act on a recent transfer, which may not be waiting for them.
func (w *world) meddle(c *client) {
	r := c.recent(w.dice(), func(r *request) bool { return r.id != "" })
	if r == nil {
		return
	}
	if w.look(r); w.office.visiting[r.Key] || w.host.recovery == recovering {
		return
	}
	w.office.visiting[r.Key] = true
	defer delete(w.office.visiting, r.Key)
	for range 1 + w.dice().IntN(4) {
		w.wait(w.dice().within(100*time.Millisecond, 3*time.Minute))
		f, found := w.look(r)
		if !found || f.Transfer.Status.Final() {
			return
		}
		w.anything(f)
	}
}

// alone returns a transfer as a batch of one.
func (f dossier) alone() []selected {
	return []selected{{bus.Selected{ID: f.Transfer.ID, Shown: f.Shown}, f.request}}
}

func (w *world) reject(f dossier) bool {
	if w.dice().chance(10) {
		w.rejectAll(f.alone())
	} else if attempt(w, w.someone(), bus.OpsWithdrawalsReject, w.because(f.Transfer.ID)) {
		w.judge.Ended(f.request.Key, "rejected")
	}
	return false
}

func (w *world) cancel(f dossier) bool {
	call := bus.WithdrawalsCancel
	if f.Transfer.Direction == bus.Deposit {
		call = bus.DepositsCancel
	}
	if attempt(w, service, call, bus.Owned{Change: w.change(), UID: f.Transfer.UID, ID: f.Transfer.ID}) {
		w.judge.Ended(f.request.Key, "cancelled")
	}
	return false
}

func (w *world) someMethod(f dossier) bus.Method {
	if len(f.Methods) == 0 || f.Transfer.Method != "" && w.dice().chance(60) {
		return f.Transfer.Method
	}
	return pick(w.dice(), f.Methods...).Method
}

func (w *world) retry(f dossier) bool {
	retried := attempt(w, w.someone(), bus.OpsWithdrawalsRetry, bus.Retry{Act: w.act(f.Transfer.ID), Method: w.someMethod(f)})
	return retried || w.phase == calm && w.reject(f)
}

// approve passes the step that a withdrawal awaits, but for the Remittance of a payment by hand.
func (w *world) approve(f dossier) bool {
	t := f.Transfer
	if t.Step == "" || t.Step == bus.StepRemittance && t.Channel == "" {
		return false
	}
	if f.shows(restoreWarnings...) && w.endedElsewhere(f.request) {
		return w.reject(f)
	}
	asked := bus.Approve{Act: w.act(t.ID), Step: t.Step, Shown: f.Shown}
	if t.Step == bus.StepConfirm {
		asked.Method = w.someMethod(f)
	}
	var shown []bus.Cause
	for _, finding := range f.Findings {
		shown = append(shown, finding.Cause)
	}
	if w.era == 0 && w.dice().chance(30) { // A script that does not quote what it saw is shown what the queue has.
		now, _ := w.look(f.request)
		asked.Shown, shown = "", now.Transfer.Causes
	}
	undo := w.judge.Approving(f.request.Key, shown)
	if !w.pass(f, asked) {
		undo()
	}
	return true
}

func (w *world) pass(f dossier, asked bus.Approve) bool {
	by := w.someone()
	passed := attempt(w, by, bus.OpsWithdrawalsApprove, asked)
	if passed {
		w.judge.Passed(f.request.Key, asked.Step, by.Name)
	}
	return passed
}

func (w *world) clearScreening(f dossier) {
	lift := func() {
		w.office.clearings++
		w.judge.Lift(judge.Bar{Cause: bus.CauseScreeningFailed, UID: f.Transfer.UID})
	}
	lift()
	defer lift()
	attempt(w, w.someone(), bus.OpsWithdrawalsClearScreening, w.because(f.Transfer.ID))
}

// resolve proposes what became of an order. Staff ask the bank, or in haste they guess.
func (w *world) resolve(f dossier) bool {
	t, r := f.Transfer, f.request
	if t.Channel == "" {
		return w.resolveByHand(f)
	}
	if now, found := w.look(r); !found || now.Transfer.BankReference != t.BankReference || now.Transfer.Channel != t.Channel {
		return found
	}
	truth := w.bank(t.Channel).Query(link.Ref(t.BankReference))
	asked := bus.Resolve{Justified: w.because(t.ID), Paid: new(truth.Outcome == bus.Succeeded), OverruleBank: truth.Outcome == bus.Rejected}
	if *asked.Paid {
		asked.Amount = min(truth.Amount, t.Amount)
	}
	// The bank's answer is not the last word while an order is pending there, or on its way.
	unsettled := truth.Outcome == bus.Pending || truth.NoSuchOrder && t.Attention == ""
	truthful := asked
	switch {
	case w.careless():
		asked.Paid, asked.Amount = new(w.dice().chance(40)), 0
		asked.OverruleBank = !*asked.Paid && w.dice().chance(30)
	case unsettled:
		return false
	default:
		return w.propose(f, asked, 0)
	}
	if !unsettled && *asked.Paid == *truthful.Paid && (!*asked.Paid || truth.Amount == t.Amount) {
		return w.propose(f, asked, 0) // A lucky guess.
	}
	if *asked.Paid || r.acknowledged && !asked.OverruleBank {
		// The gateway has the bank's own word against this, and must not pay again on theirs.
		return w.propose(f, asked, judge.Slip)
	}
	return w.propose(f, asked, judge.Misled)
}

// propose proposes a resolution, which may be false, and has it decided.
func (w *world) propose(f dossier, asked bus.Resolve, falsehood judge.Excuse) bool {
	by := w.someone()
	p, err := do(w, by, bus.OpsTransfersResolve, asked)
	if err != nil {
		return false
	}
	undo := w.judge.Excuse(f.request.Key, falsehood)
	w.judge.Proposed(p.ID, by.Name)
	approved := w.decide(p)
	if !approved {
		undo()
	}
	return approved
}

// decide has operators approve a proposal, or now and then turn it down.
func (w *world) decide(p bus.Proposal) bool {
	for range 3 {
		if w.dice().chance(8) {
			break
		}
		if by := w.someone(); attempt(w, by, bus.OpsProposalsApprove, w.act(p.ID)) {
			w.judge.Seconded(p.ID, p.UID, by.Name)
			return true
		}
	}
	attempt(w, w.someone(), bus.OpsProposalsReject, w.because(p.ID))
	return false
}

func (w *world) workAlerts(*client) {
	for _, alert := range read(w, bus.OpsAlertsList, bus.ListAlerts{Page: bus.Page{Limit: 4}}).Alerts {
		attempt(w, w.someone(), pick(w.dice(), bus.OpsAlertsAcknowledge, bus.OpsAlertsClear), w.act(alert.ID))
	}
}
