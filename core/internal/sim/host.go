package main

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/calendar"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/engine"
	"github.com/bankgate/bankgate/core/internal/metrics"
	"github.com/bankgate/bankgate/core/internal/monitor"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	// laneTick is far longer than a running core's, so that a lane which is not woken when it should be shows.
	laneTick = 12 * time.Hour
	// safetyTick is when a running core finds the work of a commit that it took for lost.
	safetyTick = 5 * time.Second
	watchEvery = 2 * time.Hour
)

var errMishap = errors.New("the simulation spoiled this commit")

// host is the machine that core runs on.
type host struct {
	// core is nil while it is down.
	core *process
	// mishaps are to strike the next commits, one after another.
	mishaps []mishap
	// spoiled counts the commits that core was told had failed.
	spoiled int
	// whileDown is to be done before core next starts.
	whileDown []func()
	recovery  recovery
}

// mishap is what becomes of one commit.
type mishap struct {
	// after is how many commits go well first.
	after            int
	durable, crashes bool
}

// process is one life of core. What it does once it is dead reaches nobody.
type process struct {
	*engine.Engine
	world   *world
	env     *work.Env
	monitor *monitor.Monitor
	ctx     context.Context //nolint:containedctx // It is the life of the process.
	cancel  context.CancelFunc
	dead    bool
	// turns numbers each lane's next turn, which outdates any planned before.
	turns map[*dispatch.Lane]int
}

func (w *world) storePath() string { return filepath.Join(w.dir, "store.db") }

// boot starts core.
func (w *world) boot() {
	for _, change := range w.host.whileDown {
		change()
	}
	p := &process{world: w, turns: map[*dispatch.Lane]int{}}
	w.host.core, w.host.whileDown = p, nil
	p.ctx, p.cancel = context.WithCancel(context.Background())
	p.env = &work.Env{
		Config: w.config, Clock: w.clock, Calendar: calendar.New(w.config.Calendar.Holidays),
		Logger: zap.New(errorLog{zapcore.NewNopCore(), p}), Metrics: metrics.New(nil),
	}
	for _, b := range w.banks {
		p.env.Channels = append(p.env.Channels, &work.Channel{Traits: b.traits, Config: b.config, Remote: connector{b, p}})
	}
	p.env.Links = []*work.Link{{Name: linkName, Config: w.config.H2H[string(linkName)], Remote: filer{w.payer, p}}}
	var err error
	p.env.Store, err = store.Open(p.ctx, store.Options{Path: w.storePath(), Clock: w.clock, Committer: p.commit})
	if err == nil {
		p.Engine, err = engine.Open(p.ctx, p.env, engine.Surroundings{Jobs: p, Screen: p.screen})
	}
	if err != nil {
		p.failed("starting", err)
		p.dead = true
		return
	}
	p.monitor = monitor.New(p.env)
	p.wakeLanes()
}

func (h *host) stop() error {
	p := h.core
	if h.core = nil; p == nil {
		return nil
	}
	p.dead = true
	if p.cancel(); p.env.Store == nil {
		return nil
	}
	return p.env.Store.Close()
}

// up returns core, or nil if it is down or dying.
func (h *host) up() *process {
	if h.core == nil || h.core.dead {
		return nil
	}
	return h.core
}

// tend follows each event. It restarts a core that has died, and gives a turn to each lane that has been woken.
func (w *world) tend() {
	p := w.host.core
	switch {
	case p == nil:
	case p.dead:
		if err := w.host.stop(); err != nil {
			w.judge.Find(judge.Faulted, "", "closing the store: %v", err)
		}
		w.after(w.diceOfNow("restart").within(100*time.Millisecond, 5*time.Minute), w.boot)
	default:
		for _, lane := range p.Dispatcher.Lanes() {
			select {
			case <-lane.Woken():
				p.planTurn(lane, w.lag())
			default:
			}
		}
	}
}

// diceOfNow returns dice for an event that is no task.
func (w *world) diceOfNow(name string) dice {
	return newDice(w.plan.seed+uint64(w.now.UnixMilli()), name)
}

func (w *world) lag() time.Duration { return w.diceOfNow("lag").within(time.Millisecond, w.plan.lag) }

func (p *process) planTurn(lane *dispatch.Lane, delay time.Duration) {
	p.turns[lane]++
	turn := p.turns[lane]
	p.world.after(delay, func() {
		if !p.dead && turn == p.turns[lane] {
			p.planTurn(lane, lane.Turn(p.ctx, laneTick))
		}
	})
}

func (p *process) wakeLanes() {
	for _, lane := range p.Dispatcher.Lanes() {
		lane.Wake()
	}
}

// watch has the monitor look, now and from time to time.
func (w *world) watch() {
	if p := w.host.up(); p != nil {
		p.failed("watching", p.monitor.Look(p.ctx))
	}
	w.after(watchEvery, w.watch)
}

// Go implements [dispatch.Jobs].
func (p *process) Go(job func(context.Context)) {
	w := p.world
	w.start(w.lag(), actor{began: w.judge.Now()}, func() {
		if !p.dead {
			job(p.ctx)
		}
	})
}

// Sleep implements [dispatch.Jobs].
func (p *process) Sleep(_ context.Context, d time.Duration) { p.world.sleep(d) }

// commit is the store's [store.Committer].
func (p *process) commit(commit func() error) error {
	w, h := p.world, &p.world.host
	if p.dead {
		return errMishap
	}
	w.tally.add(totals, commits)
	if len(h.mishaps) == 0 {
		return commit()
	}
	if h.mishaps[0].after > 0 {
		h.mishaps[0].after--
		return commit()
	}
	m, fate := h.mishaps[0], "is lost"
	h.mishaps, h.spoiled, p.dead = h.mishaps[1:], h.spoiled+1, m.crashes
	if m.durable {
		if err := commit(); err != nil {
			return err
		}
		fate = "is durable"
	}
	if m.crashes {
		w.tally.add(totals, crashes)
		w.note("", "core crashes at a commit, which %s", fate)
		return errMishap
	}
	w.tally.add(totals, doubtfulCommits)
	w.note("", "core is told that a commit has failed, which %s", fate)
	w.after(safetyTick, func() {
		if !p.dead && p.Engine != nil {
			p.wakeLanes()
		}
	})
	return errMishap
}

// failed makes a finding of any error of core's that no mishap explains.
func (p *process) failed(doing string, err error) {
	if err != nil && !p.dead && !errors.Is(err, errMishap) {
		p.world.judge.Find(judge.Faulted, "", "%s: %v", doing, err)
	}
}

// errorLog is core's log, of which only the errors are read.
type errorLog struct {
	zapcore.Core
	process *process
}

func (errorLog) Enabled(level zapcore.Level) bool { return level >= zapcore.ErrorLevel }

func (l errorLog) Check(entry zapcore.Entry, checked *zapcore.CheckedEntry) *zapcore.CheckedEntry {
	if !l.Enabled(entry.Level) {
		return checked
	}
	return checked.AddCore(entry, l)
}

func (l errorLog) Write(entry zapcore.Entry, fields []zapcore.Field) error {
	for _, field := range fields {
		if err, ok := field.Interface.(error); ok {
			l.process.failed(entry.Message, err)
		}
	}
	return nil
}

// screen plays the name-screening service.
func (p *process) screen(_ context.Context, question bus.Screening) (bus.ScreeningResult, error) {
	w := p.world
	d := w.diceOfNow("screening")
	if w.phase == storm && d.chance(w.plan.faulty) {
		w.sleep(w.config.Withdrawals.ScreeningTimeout.Std())
		return bus.ScreeningResult{}, context.DeadlineExceeded
	}
	w.sleep(d.within(10*time.Millisecond, 4*time.Second))
	if w.phase != storm || d.chance(85) {
		return bus.ScreeningResult{Clear: true}, nil
	}
	w.note(question.UID, "name screening does not clear the payee of %s", question.WithdrawalID)
	spoiled, clearings := w.host.spoiled, w.office.clearings
	w.after(0, func() { // By now the job has recorded the answer, or failed to.
		if !p.dead && w.host.spoiled == spoiled && w.office.clearings == clearings {
			w.judge.Bar(judge.Bar{Cause: bus.CauseScreeningFailed, UID: question.UID})
		}
	})
	return bus.ScreeningResult{}, nil
}
