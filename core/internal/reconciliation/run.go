package reconciliation

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/trace"
)

const (
	// pageSize is how many lines or transfers one step holds the writer for.
	pageSize = 250
	// crowd is the number of lines under one reference from which they are not looked up again at each.
	crowd = 8
	// maxLines bounds one day's statement, against a bank whose pages never end.
	maxLines = 20_000_000
	// stepLease is how long, beyond a call to the bank, a run may go without a step before another core takes it.
	stepLease = 10 * time.Second
	// secondLook is how long operators have to record a payment that an imported statement shows.
	secondLook = 24 * time.Hour
	maxTries   = 12
	alertTries = 5
	firstRetry = 250 * time.Millisecond
	lastRetry  = 5 * time.Minute
)

var errTakenOver = errors.New("the reconciliation has been taken over")

// AddLanes has reconciliations run as they come due, one at a time for each bank and one for imports.
func AddLanes(env *work.Env, dispatcher *dispatch.Dispatcher, runner *orders.Runner) {
	add := func(name bus.Channel) {
		dispatcher.Add(dispatch.Spec{Name: store.StatementLane(name), Slots: 1, Claim: func(tx *store.Tx, lane *dispatch.Lane, limit int) {
			for _, run := range tx.DueRuns(lane.Name, limit) {
				j := &job{env: env, orders: runner, lane: lane, channel: env.Channel(name), crowded: map[link.Ref]int64{}}
				j.claim(work.Tx{Env: env, Tx: tx}, run)
			}
		}})
	}
	add("")
	for _, channel := range env.Channels {
		add(channel.Channel)
	}
}

// job is one try at a reconciliation.
type job struct {
	env    *work.Env
	orders *orders.Runner
	lane   *dispatch.Lane
	// channel is nil for an imported statement.
	channel   *work.Channel
	run       store.Run
	statement store.Statement
	// began and beganWall come before the statement. A transfer that changed later is not held against it.
	began, beganWall time.Time
	// overtaken is true if that has spared a transfer which rests on operators' word, and that nothing else will check.
	overtaken bool
	// unrecorded counts, by amount, the manual withdrawals in flight that no line has been put down to.
	unrecorded map[bus.Amount]int
	// crowded has the first row of each reference that has many.
	crowded map[link.Ref]int64
}

// changedSince reports whether a transfer has changed since the statement was asked for.
func (j *job) changedSince(t *store.Transfer) bool {
	if t.UpdatedAt.Before(j.began) {
		return false
	}
	ruled := func(o store.Order) bool { return o.Ruling != "" }
	if t.Status == bus.StatusReversed || ruled(t.Order) || slices.ContainsFunc(t.Past, ruled) {
		j.overtaken = true
	}
	return true
}

func (j *job) lease() time.Duration {
	if j.channel == nil {
		return stepLease
	}
	return stepLease + j.channel.Patience()
}

func (j *job) claim(tx work.Tx, run *store.Run) {
	j.statement, j.began, j.beganWall = store.Statement{Source: run.Source(), Day: run.Date, Copy: run.Copy}, tx.Now, tx.Clock.Wall()
	if j.channel != nil {
		if run.Due.At = tx.View().AnswersAt(j.channel); run.Due.At.After(tx.Now) {
			tx.SaveRun(run)
			return
		}
		j.statement = tx.NewStatement(run.Source(), run.Date)
	}
	run.Tries++
	run.Lines, run.Breaks, run.Due.At = 0, 0, tx.Now.Add(j.lease())
	tx.SaveRun(run)
	j.run = *run
	j.lane.Start(tx.Tx, func(ctx context.Context) {
		if err := j.work(ctx); !errors.Is(err, errTakenOver) {
			_ = j.step(context.WithoutCancel(ctx), func(tx work.Tx, run *store.Run) { j.finish(tx, run, err) }) // If this fails, the run comes due again.
		}
		if ctx.Err() == nil {
			Sweep(ctx, j.env)
		}
	})
}

// step runs one operation of the job, and renews its hold on the run.
func (j *job) step(ctx context.Context, do func(work.Tx, *store.Run)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return j.env.Write(trace.With(ctx, j.run.Traceparent), store.System, func(tx work.Tx) error {
		run := tx.Run(j.run.ID)
		if run == nil || run.Tries != j.run.Tries || run.Status != bus.RunRunning {
			return errTakenOver
		}
		run.Due.At = tx.Now.Add(j.lease())
		do(tx, run)
		tx.SaveRun(run)
		return nil
	})
}

func (j *job) work(ctx context.Context) error {
	if err := j.fetch(ctx); err != nil {
		return err
	}
	for more := true; more; {
		err := j.step(ctx, func(tx work.Tx, _ *store.Run) {
			var dropped []store.Line
			if dropped, more = tx.DropOlder(j.statement); j.channel == nil {
				j.retract(tx, dropped)
			}
		})
		if err != nil {
			return err
		}
	}
	if err := j.compareLines(ctx); err != nil || j.run.Partial {
		return err
	}
	return j.findMissing(ctx)
}

func (j *job) fetch(ctx context.Context) error {
	request := link.StatementRequest{Date: j.run.Date}
	for lines := 0; j.channel != nil; {
		call, cancel := context.WithTimeout(ctx, j.channel.Patience())
		page, err := j.channel.Remote.Statement(call, request)
		if cancel(); err != nil {
			return fmt.Errorf("fetching the statement: %w", err)
		}
		if lines += max(len(page.Lines), 1); lines > maxLines || page.Next != "" && page.Next == request.Cursor {
			return errors.New("the statement's pages do not end")
		}
		err = j.step(ctx, func(tx work.Tx, _ *store.Run) {
			for _, line := range page.Lines {
				tx.AddLine(j.statement, line)
			}
		})
		if request.Cursor = page.Next; err != nil || page.Next == "" {
			return err
		}
	}
	return nil
}

func (j *job) finish(tx work.Tx, run *store.Run, err error) {
	subject := string(run.Date)
	if j.channel == nil {
		subject = fmt.Sprintf("%s %s %s", run.Method, run.Currency, run.Date)
	}
	failed := alerts.Cause{Kind: bus.AlertReconciliationFailed, Channel: run.Channel, Subject: subject}
	if err != nil {
		run.Problem, run.Due.At = err.Error(), tx.Now.Add(work.Backoff(run.Tries, firstRetry, lastRetry))
		if run.Tries >= alertTries {
			failed.Raise(tx, "reconciling %s for %s has failed %d times: %v", run.Source(), run.Date, run.Tries, err)
		}
		if run.Tries >= maxTries && !run.LiftsHold {
			states.Move(tx, &run.Status, bus.RunFailed)
			run.Due = store.Due{}
		}
		return
	}
	states.Move(tx, &run.Status, bus.RunDone)
	run.Problem, run.Due = "", store.Due{}
	if failed.Clear(tx); run.Fresh > 0 {
		alerts.Cause{Kind: bus.AlertBreak, Channel: run.Channel, Subject: subject}.
			Raise(tx, "new breaks on the statement of %s for %s: %d", run.Source(), run.Date, run.Fresh)
	}
	if run.Excused {
		breaks.RunAgain(tx, run, secondLook, true)
	} else if j.overtaken {
		breaks.RunAgain(tx, run, time.Minute, false)
	}
	if run.LiftsHold {
		switches := tx.Switches(run.Channel)
		switches.HeldFor--
		tx.PutSwitches(run.Channel, switches)
		if !switches.Held() {
			tx.RestoreMoved()
			for _, channel := range tx.Channels {
				j.orders.Reopen(tx, channel.Channel)
			}
		}
	}
}
