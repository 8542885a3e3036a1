package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/protocol"
)

// world is one run: a gateway, its banks, its clients and its staff.
type world struct {
	scheduler
	plan   plan
	dir    string
	clock  *protocol.Clock
	config *conf.Config
	judge  *judge.Judge

	host    host
	banks   []*bank
	payer   *payer
	clients []*client
	office  office
	// requests are by their key, and byRef by the part of a bank reference that names one.
	requests map[judge.Key]*request
	byRef    map[string]*request
	// sent is what the services can send again after a restore, oldest first.
	sent []*sending

	phase phase
	// era counts the restores. People drop what they were doing in an earlier one.
	era int

	tally  tally
	digest hash.Hash
	// story is nil unless the run is being told.
	story *story
}

type phase int

const (
	settingUp phase = iota
	// storm is when the plan's steps are taken, and things go wrong.
	storm
	// calm is when the faults have stopped, and the staff clear up with care.
	calm
	over
)

// actor is who a task acts as.
type actor struct {
	name string
	dice dice
	// uid is the client whom it is about, if any.
	uid bus.UID
	era int
	// began is when it was started. For a job of core's, that is the commit which decided on it.
	began judge.Tick
	// named counts the names that it has made up.
	named int
}

// outcome is how a run went.
type outcome struct {
	findings []judge.Finding
	tally    tally
	digest   []byte
}

// run plays a plan in a new directory under scratch. Given a story, it tells it there.
func run(p plan, scratch string, told *story) (_ outcome, err error) {
	dir, err := os.MkdirTemp(scratch, "seed")
	if err != nil {
		return outcome{}, err
	}
	w := &world{
		plan: p, dir: dir, config: p.config(), office: newOffice(),
		requests: map[judge.Key]*request{}, byRef: map[string]*request{}, tally: tally{}, digest: sha256.New(), story: told,
	}
	defer func() { err = errors.Join(err, w.dismantle()) }()
	w.now, w.clock = p.start, protocol.NewClock(func() time.Time { return w.now })
	w.judge = judge.New(w.config.Withdrawals.NeedsSecondPerson())
	w.panicked = func(cause any, stack []byte) { w.judge.Find(judge.Faulted, "", "panic: %v\n%s", cause, stack) }
	if err := w.openBanks(filepath.Join(dir, "banks")); err != nil {
		return outcome{}, err
	}
	w.payer = &payer{world: w, owed: map[bus.Date]bool{}}
	w.boot()
	w.watch()
	w.spawn(0, "start", "", w.begin)
	for w.phase != over && len(w.judge.Findings) == 0 {
		w.step()
		w.tend()
	}
	return outcome{w.judge.Findings, w.tally, w.digest.Sum(nil)}, nil
}

func (w *world) begin() {
	w.openAccounts()
	w.phase = storm
	var last time.Duration
	for _, s := range w.plan.steps {
		c := w.clients[s.client]
		w.after(s.at, func() { w.spawn(0, s.name(), c.uid, func() { s.move.play(w, c) }) })
		last = s.at
	}
	w.after(last+time.Minute, w.endStorm)
}

// endStorm begins the calm, once no restore is under way.
func (w *world) endStorm() {
	if w.host.recovery != noRecovery {
		w.after(10*time.Minute, w.endStorm)
		return
	}
	w.phase, w.host.mishaps = calm, nil
	w.spawn(0, "calm", "", w.clearUp)
}

func (w *world) dismantle() error {
	w.phase = over
	errs := []error{w.host.stop()}
	w.close()
	for _, b := range w.banks {
		errs = append(errs, b.Close())
	}
	return errors.Join(append(errs, os.RemoveAll(w.dir))...)
}

// spawn starts a task with dice of its own.
func (w *world) spawn(delay time.Duration, name string, uid bus.UID, work func()) {
	w.start(delay, actor{name: name, dice: newDice(w.plan.seed, name), uid: uid, era: w.era, began: w.judge.Now()}, work)
}

// later has the current task's actor do something else in a while, unless the store is restored first.
func (w *world) later(delay time.Duration, work func()) {
	w.spawn(delay, w.newName(), w.current.uid, func() {
		w.dropIfRestored()
		work()
	})
}

// wait is a person's sleep.
func (w *world) wait(d time.Duration) {
	w.sleep(d)
	w.dropIfRestored()
}

func (w *world) dropIfRestored() {
	if w.current.era != w.era {
		panic(errAbandoned)
	}
}

func (w *world) dice() dice { return w.current.dice }

// newName returns a name that nothing else in the run has, and that does not depend on other tasks.
func (w *world) newName() string {
	w.current.named++
	return w.current.name + "." + strconv.Itoa(w.current.named)
}

func (w *world) change() bus.Change { return bus.Change{RequestID: w.newName()} }

// moment lets a millisecond pass without anything else running, so that no two acts have the same time.
func (w *world) moment() { w.now = w.now.Add(time.Millisecond) }

// careless reports whether the staff do the next thing without due care.
func (w *world) careless() bool { return w.phase == storm && w.dice().chance(w.plan.hasty) }

// note records something that has happened to a client or, with none, to all.
func (w *world) note(uid bus.UID, format string, args ...any) {
	fmt.Fprint(w.digest, w.now.UnixMicro())
	fmt.Fprintf(w.digest, format, args...)
	if w.story != nil && w.phase != settingUp {
		w.story.add(w.clock.Now(), uid, fmt.Sprintf(format, args...))
	}
}
