package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/core/internal/store"
)

// selected is a row of a selection, as an operator saw it.
type selected struct {
	bus.Selected
	request *request
}

// workBatch has an operator filter the queue, and do one thing to all that is left. Now and then the filter is not that act's.
func (w *world) workBatch(*client) {
	type job struct {
		filter bus.SelectBatch
		act    func([]selected)
	}
	d := w.dice()
	jobs := []job{
		{bus.SelectBatch{Step: pick(d, bus.StepAudit, bus.StepConfirm, bus.StepRemittance)}, w.approveAll},
		{bus.SelectBatch{Step: bus.StepRemittance}, w.submitAll},
		{bus.SelectBatch{Step: bus.StepRemittance, Method: bus.MethodBOCFPS}, w.recordAll},
		{bus.SelectBatch{Attention: bus.AttentionBankRejected}, pick(d, w.retryAll, w.rejectAll)},
		{bus.SelectBatch{Cause: bus.CauseAutomaticOff}, w.releaseAll},
		{bus.SelectBatch{Cause: pick(d, bus.CauseDailyStop, bus.CauseFunding)}, w.releaseAll},
		{bus.SelectBatch{Attention: bus.AttentionUnknownOutcome}, w.resolveAll},
	}
	for _, j := range jobs {
		if d.chance(10) {
			j.filter = bus.SelectBatch{}
		}
		if j.filter.Limit = 1 + d.IntN(12); d.chance(50) {
			w.withSelection(j.filter, j.act)
		}
	}
}

func (w *world) requestWith(item bus.Selected) *request {
	file, found := w.lookAt(item.ID)
	if !found {
		return nil
	}
	r := w.requests[judge.Key(file.Transfer.RequestID)]
	r.id = item.ID
	return r
}

// withSelection acts on the transfers that a filter selects, but for those that somebody is seeing to and those that a restore has put in doubt.
func (w *world) withSelection(filter bus.SelectBatch, act func([]selected)) {
	if w.host.recovery == recovering {
		return
	}
	var chosen []selected
	for _, item := range read(w, bus.OpsBatchesSelect, filter).Items {
		doubted := slices.ContainsFunc(item.Causes, func(cause bus.Cause) bool { return slices.Contains(restoreWarnings, cause) })
		if r := w.requestWith(item); r != nil && !doubted && !w.office.visiting[r.Key] {
			w.office.visiting[r.Key] = true
			defer delete(w.office.visiting, r.Key)
			chosen = append(chosen, selected{item, r})
		}
	}
	if len(chosen) == 0 {
		return
	}
	if d := w.dice(); d.chance(25) { // What they saw may no longer be so.
		if change, c := pick(d, w.barClient, w.barCard, w.correctCard), w.client(pick(d, chosen...).UID); c != nil {
			w.later(0, func() { change(c) })
		}
		w.wait(d.within(time.Second, 10*time.Minute))
	}
	act(chosen)
}

func (w *world) batchOf(chosen []selected) bus.Batch {
	batch := bus.Batch{Change: w.change(), Note: "sample"}
	for _, item := range chosen {
		batch.Items = append(batch.Items, bus.BatchItem{ID: item.ID, Shown: item.Shown})
	}
	return batch
}

// doBatch sends a batch until no item's commit is in doubt. Now and then it is sent once more, and what was done must still read as done.
func doBatch[Asked any](w *world, by *store.Operator, call bus.Call[Asked, bus.BatchResult], asked Asked) []bus.ItemResult {
	var results []bus.ItemResult
	for again := true; again; {
		spoiled := w.host.spoiled
		reply, err := do(w, by, call, asked)
		for i, earlier := range results {
			if earlier.Error == nil && spoiled == w.host.spoiled && !errors.Is(err, bus.ErrUnavailable) && (err != nil || reply.Results[i].Error != nil) {
				w.judge.Find(judge.Lost, "", "%s did %s, and its repeat is refused", call.Name(), earlier.ID)
			}
		}
		if err == nil {
			results = reply.Results
		}
		again = spoiled != w.host.spoiled || w.dice().chance(10)
	}
	for _, result := range results {
		if result.Error != nil {
			w.note("", "%s refuses %s: %v", call.Name(), result.ID, result.Error)
		}
	}
	return results
}

// done returns the items that were not refused.
func done(chosen []selected, results []bus.ItemResult) (passed []selected) {
	for i, result := range results {
		if result.Error == nil {
			passed = append(passed, chosen[i])
		}
	}
	return passed
}

// approving tells the judge what an operator was shown of each item that an act of theirs passes.
func (w *world) approving(chosen []selected, act func() []bus.ItemResult) []selected {
	var undo []func()
	for _, item := range chosen {
		undo = append(undo, w.judge.Approving(item.request.Key, item.Causes))
	}
	results := act()
	for i, takeBack := range undo {
		if results == nil || results[i].Error != nil {
			takeBack()
		}
	}
	return done(chosen, results)
}

// approveAll passes the step that the first awaits. It gives no bank's reference, so no payment by hand can pass its Remittance.
func (w *world) approveAll(chosen []selected) {
	chosen = slices.DeleteFunc(chosen, func(item selected) bool { return item.Step == "" })
	if len(chosen) == 0 {
		return
	}
	by, asked := w.someone(), bus.ApproveBatch{Batch: w.batchOf(chosen), Step: chosen[0].Step}
	if asked.Step == bus.StepConfirm && w.dice().chance(30) {
		asked.Method = bus.MethodBOCFPS
	}
	for _, item := range w.approving(chosen, func() []bus.ItemResult { return doBatch(w, by, bus.OpsBatchesApprove, asked) }) {
		w.judge.Passed(item.request.Key, asked.Step, by.Name)
	}
}

// releaseAll approves no cause that the judge knows as a bar, whatever the rows showed.
func (w *world) releaseAll(chosen []selected) {
	by := w.someone()
	for _, item := range done(chosen, doBatch(w, by, bus.OpsBatchesRelease, w.batchOf(chosen))) {
		if item.Direction == bus.Withdrawal {
			w.judge.Passed(item.request.Key, bus.StepRemittance, by.Name)
		}
	}
}

// recordAll has staff submit FPS payments by hand.
func (w *world) recordAll(chosen []selected) {
	asked, from := bus.RecordBatch{Batch: w.batchOf(chosen)}, w.judge.Now()
	for i := range asked.Items {
		asked.Items[i].BankReference = w.newBankRef()
	}
	results := doBatch(w, w.someone(), bus.OpsBatchesRecordSubmission, asked)
	decided := judge.Span{From: from, To: w.judge.Now()}
	for i, result := range results {
		if result.Error == nil {
			w.paySubmitted(chosen[i].request, asked.Items[i].BankReference, decided)
		}
	}
}

func (w *world) retryAll(chosen []selected) {
	doBatch(w, w.someone(), bus.OpsBatchesRetry, bus.RetryBatch{Batch: w.batchOf(chosen), Method: pick(w.dice(), "", bus.MethodBOCFPS)})
}

func (w *world) rejectAll(chosen []selected) {
	for _, item := range done(chosen, doBatch(w, w.someone(), bus.OpsBatchesReject, w.batchOf(chosen))) {
		w.judge.Ended(item.request.Key, "rejected")
	}
}

// resolveAll rules on the payments over the link of which the bank says the same, and has the proposals approved together.
func (w *world) resolveAll(chosen []selected) {
	told := pick(w.dice(), paidOut, neverPaid, neverPaid)
	chosen = slices.DeleteFunc(chosen, func(item selected) bool {
		f, found := w.look(item.request)
		return !found || !f.isFiled() || item.request.fateUnder(f.Transfer.BankReference) != told
	})
	if len(chosen) == 0 {
		return
	}
	by, asked := w.someone(), bus.ResolveBatch{Batch: w.batchOf(chosen), Paid: new(told == paidOut), OverruleBank: told == neverPaid}
	var proposals []selected
	for _, item := range done(chosen, doBatch(w, by, bus.OpsBatchesResolve, asked)) {
		if f, _ := w.look(item.request); f.Proposal != nil && f.Proposal.Reason == asked.Note {
			w.judge.Proposed(f.Proposal.ID, by.Name)
			proposals = append(proposals, selected{bus.Selected{ID: f.Proposal.ID}, item.request})
		}
	}
	if len(proposals) == 0 {
		return
	}
	second := w.someone()
	for _, p := range done(proposals, doBatch(w, second, bus.OpsBatchesApproveProposals, w.batchOf(proposals))) {
		w.judge.Seconded(p.ID, p.request.UID, second.Name)
	}
}

// withdrawByFile has an operator make a withdrawal from a file, whose other row names no card. Each repeat is a new upload of that file.
func (w *world) withdrawByFile(c *client) {
	defer w.alone(c)()
	card, found := w.someCard(c, anyCard)
	if !found {
		return
	}
	by, r := w.someone(), w.newRequest(c, bus.Withdrawal, card)
	reference := strings.ToUpper(string(r.Key))
	r.Key, r.Maker = judge.Key("file/"+reference), by.Name
	content := fmt.Appendf(nil, "reference,uid,card_id,account,currency,amount\n%s,%s,%s,,%s,%s\n%[1]s-B,%[2]s,,1000,HKD,100.00\n",
		reference, c.uid, card.ID, r.Currency, r.Amount)
	r.ask = func() (bus.Transfer, bool, error) {
		spoiled := w.host.spoiled
		create := bus.CreateBatch{Change: w.change(), WithdrawalsFile: bus.WithdrawalsFile{Content: content}}
		reply, answered, err := try(w, by, bus.OpsBatchesCreate, create)
		switch {
		case !answered || spoiled != w.host.spoiled:
			return bus.Transfer{}, false, nil
		case err != nil:
			return bus.Transfer{}, true, err
		case reply.Results[0].Error != nil:
			return bus.Transfer{}, true, reply.Results[0].Error
		}
		file, answered, err := try(w, by, bus.OpsTransfersGet, bus.Get{ID: reply.Results[0].ID})
		return file.Transfer, answered, err
	}
	w.place(c, r, bus.OpsWithdrawalsCreate.Name())
}
