package main

import (
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
)

func TestAReadingThatBrokeOffHoldsNoFileUpForLong(t *testing.T) {
	t.Parallel()
	var waited time.Duration
	var visits int
	p := even(1, 1)
	p.lag, p.steps[0].move = 2*time.Millisecond, &move{play: func(w *world, c *client) {
		w.phase = calm // No fault but this one.
		var made bus.Transfer
		for made.ID == "" { // FPS refuses the dollars that some requests are for.
			made = w.askToWithdraw(c, service, inHongKong, func(asked *bus.CreateWithdrawal) { asked.Method = bus.MethodBOCFPS })
		}
		attempt(w, w.office.staff[0], bus.OpsWithdrawalsExpedite, w.because(made.ID))
		attempt(w, w.office.staff[0], bus.OpsWithdrawalsApprove, bus.Approve{Act: w.act(made.ID), Step: bus.StepConfirm})
		w.wait(time.Second)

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
