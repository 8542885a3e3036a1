package main

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
)

// confirmFPS ends the faults, and returns a withdrawal that another operator can submit.
func confirmFPS(w *world, c *client) (made bus.Transfer) {
	w.phase = calm
	for made.ID == "" { // FPS refuses the dollars that some requests are for.
		made = w.askToWithdraw(c, service, inHongKong, func(asked *bus.CreateWithdrawal) { asked.Method = bus.MethodBOCFPS })
	}
	attempt(w, w.office.staff[0], bus.OpsWithdrawalsExpedite, w.because(made.ID))
	attempt(w, w.office.staff[0], bus.OpsWithdrawalsApprove, bus.Approve{Act: w.act(made.ID), Step: bus.StepConfirm})
	w.wait(time.Second)
	return made
}

func TestAReadingThatBrokeOffHoldsNoFileUpForLong(t *testing.T) {
	t.Parallel()
	var waited time.Duration
	var visits int
	p := even(1, 1)
	p.lag, p.steps[0].move = 2*time.Millisecond, &move{play: func(w *world, c *client) {
		made := confirmFPS(w, c)

		// The commit that claims the bank's file is durable, and its reading never starts.
		w.payer.publish(statusReport("OTHER", status{code: "ACTC"}, nil, status{}))
		if err := w.payer.hand(w.host.up()); err != nil {
			t.Error(err)
		}
		w.host.mishaps = []mishap{{durable: true}}
		w.wait(time.Second)

		began := w.now
		attempt(w, w.office.staff[1], bus.OpsBatchesSubmit, w.batchOf([]selected{{Selected: bus.Selected{ID: made.ID}}}))
		for r := c.requests[len(c.requests)-1]; len(r.instructions) == 0 && waited < time.Hour; waited = w.now.Sub(began) {
			w.wait(time.Second)
		}
		visits = w.tally.total(pulls)
	}}
	if play(t, p); waited < 5*time.Second || waited > 15*time.Second || visits != 1 {
		t.Errorf("the file left after %s, and core had the bank's server visited %d times", waited, visits)
	}
}

// overtaken is a link whose first upload breaks off. The bank acknowledges that copy during the second, which then does not leave.
type overtaken struct {
	filer
	uploads *int
}

func (o overtaken) Upload(_ context.Context, file link.PaymentFile) link.Result {
	if *o.uploads++; *o.uploads == 1 {
		return link.Result{Outcome: bus.Unknown}
	}
	o.publish(statusReport(strings.TrimSuffix(file.Name, ".xml"), status{code: "ACSP"}, nil, status{}))
	o.world.sleep(90 * time.Second)
	return link.Result{Outcome: bus.NotSent}
}

func TestAResendThatTheBanksWordOvertakesIsWatchedAgain(t *testing.T) {
	t.Parallel()
	var s bus.Submission
	var uploads int
	p := even(1, 1)
	p.steps[0].move = &move{play: func(w *world, c *client) {
		made, staff, files := confirmFPS(w, c), w.office.staff, w.host.up().env.Link(linkName)
		files.Remote, files.Config.SettleWithin = overtaken{filer{w.payer, w.host.up()}, &uploads}, conf.Duration(24*time.Hour)
		result, _ := do(w, staff[1], bus.OpsBatchesSubmit, w.batchOf([]selected{{Selected: bus.Selected{ID: made.ID}}}))
		id := result.Submissions[0].ID
		w.wait(time.Hour)
		attempt(w, staff[0], bus.OpsSubmissionsProposeResend, w.because(id))
		attempt(w, staff[1], bus.OpsSubmissionsApproveResend, w.act(id))
		w.wait(10 * time.Minute)
		s = read(w, bus.OpsSubmissionsGet, bus.Get{ID: id})
	}}
	if play(t, p); s.Status != bus.SubmissionSent || s.Open != 1 || uploads != 2 {
		t.Errorf("after %d uploads it is %+v", uploads, s)
	}
}

func TestADebitThatStaffImportedIsNotCountedAgainFromTheLink(t *testing.T) {
	t.Parallel()
	var found []bus.Break
	p := even(1, 1)
	p.steps[0].move = &move{play: func(w *world, c *client) {
		made := confirmFPS(w, c)
		attempt(w, w.office.staff[1], bus.OpsBatchesSubmit, w.batchOf([]selected{{Selected: bus.Selected{ID: made.ID}}}))
		w.wait(10 * time.Minute)
		w.importAll()
		w.wait(26 * time.Hour) // The bank states the day.
		found = w.breaks("")
	}}
	if paid := play(t, p).tally.total(linkPayments); paid != 1 || len(found) != 0 {
		t.Errorf("%d payments left %+v", paid, found)
	}
}
