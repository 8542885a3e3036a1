// Package monitor does what no commit asks for: it watches the links and the
// calendar, starts the daily reconciliation, and reads the gauges for a scrape.
// Every core runs it; each of its writes is the same whoever makes it.
package monitor

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/outbox"
	"github.com/bankgate/bankgate/core/internal/reconciliation"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	maxInterval  = 5 * time.Second
	minInterval  = 100 * time.Millisecond
	stateTimeout = time.Second
	// calendarNoticeDays is how long before the last known holiday year ends that is an alert.
	calendarNoticeDays = 60
)

var errSlowStream = errors.New("JetStream takes them more slowly than they come")

// Monitor watches one core's surroundings.
type Monitor struct {
	// Events, if set, tells how far the event stream is behind.
	Events func() outbox.Lag

	env       *work.Env
	downSince map[bus.Channel]time.Time
}

// New returns a monitor that has seen nothing yet.
func New(env *work.Env) *Monitor { return &Monitor{env: env, downSince: map[bus.Channel]time.Time{}} }

// Run watches until ctx ends.
func (m *Monitor) Run(ctx context.Context) {
	env := m.env
	ticker := time.NewTicker(min(max(env.Config.Alerts.LinkDownAfter.Std()/3, minInterval), maxInterval))
	defer ticker.Stop()
	for {
		moved := env.Clock.Moved()
		if err := m.Look(ctx); err != nil && ctx.Err() == nil {
			env.Logger.Error("watching the links and the calendar", zap.Error(err))
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-moved:
		}
	}
}

// States asks every channel's connector how its link is doing, in the order of env.Channels.
func States(ctx context.Context, env *work.Env) []link.State {
	return askEach(ctx, len(env.Channels), func(ctx context.Context, i int) (link.State, error) { return env.Channels[i].Remote.State(ctx) })
}

// LinkStates is [States] for the host-to-host links, in the order of env.Links.
func LinkStates(ctx context.Context, env *work.Env) []link.State {
	return askEach(ctx, len(env.Links), func(ctx context.Context, i int) (link.State, error) { return env.Links[i].Remote.State(ctx) })
}

func askEach(ctx context.Context, count int, ask func(context.Context, int) (link.State, error)) []link.State {
	ctx, cancel := context.WithTimeout(ctx, stateTimeout)
	defer cancel()
	states := make([]link.State, count)
	var asking sync.WaitGroup
	for i := range count {
		asking.Go(func() {
			var err error
			if states[i], err = ask(ctx, i); err != nil {
				states[i] = link.State{Problem: "no connector is answering"}
			}
		})
	}
	asking.Wait()
	return states
}

// Status returns how a channel is doing.
func Status(v work.View, channel *work.Channel, state link.State) bus.ChannelStatus {
	name, switches := channel.Channel, v.Switches(channel.Channel)
	status := bus.ChannelStatus{
		Channel: name, Up: state.Up, Server: state.Server, Problem: state.Problem, Failovers: state.Failovers,
		Paused: switches.Paused, Held: v.Holding(name), Queued: v.Depth(store.SendLane(name)), AtBank: v.Depth(store.AskLane(name)),
	}
	status.ClockAheadMillis, status.ClockProblem = state.ClockAheadMillis, clockProblem(channel, state)
	if opens := v.OpensAt(channel); opens.After(v.Now) {
		status.OpensAt = opens
	}
	return status
}

func clockProblem(channel *work.Channel, state link.State) string {
	if state.ClockAheadMillis == nil {
		return ""
	}
	return channel.Config.ClockProblem(time.Duration(*state.ClockAheadMillis) * time.Millisecond)
}

// Look reads what needs doing, and writes only if anything does.
func (m *Monitor) Look(ctx context.Context) error {
	env := m.env
	states, linkStates, now := States(ctx, env), LinkStates(ctx, env), env.Clock.Wall()
	var chores []func(work.Tx)
	// keep has a cause's alert live for just as long as its condition holds.
	keep := func(v work.View, cause alerts.Cause, holds, over bool, format string, args ...any) {
		if live := cause.Live(v) != nil; holds && !live {
			chores = append(chores, func(tx work.Tx) { cause.Raise(tx, format, args...) })
		} else if over && live {
			chores = append(chores, cause.Clear)
		}
	}
	err := env.Read(ctx, func(v work.View) error {
		for i, channel := range env.Channels {
			name, state := channel.Channel, states[i]
			if state.Up || m.downSince[name].IsZero() || v.AnswersAt(channel).After(v.Now) {
				m.downSince[name] = now
			}
			longDown := !state.Up && now.Sub(m.downSince[name]) >= env.Config.Alerts.LinkDownAfter.Std()
			keep(v, alerts.Cause{Kind: bus.AlertLinkDown, Channel: name}, longDown, state.Up, "the link to %s is down: %s", name, state.Problem)
			skewed := clockProblem(channel, state)
			inStep := skewed == "" && state.ClockAheadMillis != nil
			keep(v, alerts.Cause{Kind: bus.AlertClockSkew, Channel: name}, skewed != "", inStep, "%s: %s", name, skewed)
			if reconciliation.DailyDue(v, name) {
				chores = append(chores, func(tx work.Tx) { reconciliation.StartDaily(tx, name) })
			}
		}
		for _, name := range bus.Channel("").Values() {
			if env.Channel(name) == nil {
				stranded := v.Depth(store.SendLane(name)) + v.Depth(store.AskLane(name))
				keep(v, alerts.Cause{Kind: bus.AlertLinkDown, Channel: name}, stranded > 0, stranded == 0, "%s is not enabled, and %d orders wait for it", name, stranded)
			}
		}
		for i, files := range env.Links {
			name, state := link.FilesChannel(files.Name), linkStates[i]
			if state.Up || m.downSince[name].IsZero() {
				m.downSince[name] = now
			}
			longDown := !state.Up && now.Sub(m.downSince[name]) >= env.Config.Alerts.LinkDownAfter.Std()
			down := alerts.Cause{Kind: bus.AlertLinkDown, Subject: string(name)}
			keep(v, down, longDown, state.Up, "the host-to-host link %s is down: %s", files.Name, state.Problem)
		}
		stranded := v.DueSubmissionCount()
		for _, files := range env.Links {
			stranded -= v.Depth(store.SubmissionLane(files.Name))
		}
		keep(v, alerts.Cause{Kind: bus.AlertLinkDown, Subject: "h2h"}, stranded > 0, stranded == 0,
			"%d submissions wait for a host-to-host link that is not enabled", stranded)
		if m.Events != nil {
			if chore := eventsChore(v, m.Events()); chore != nil {
				chores = append(chores, chore)
			}
		}
		ending := env.Calendar.KnownThrough() < v.Today().AddDays(calendarNoticeDays)
		keep(v, alerts.Cause{Kind: bus.AlertCalendarEnding}, ending, !ending, "holidays are known only through %q; add the next year's to calendar.holidays", env.Calendar.KnownThrough())
		for _, lapsed := range limits.Lapsed(v) {
			chores = append(chores, lapsed.Clear)
		}
		return nil
	})
	if err != nil || len(chores) == 0 || ctx.Err() != nil {
		return err
	}
	return env.Write(ctx, store.System, func(tx work.Tx) error {
		for _, chore := range chores {
			chore(tx)
		}
		return nil
	})
}

// eventsChore returns what keeps the alert for delayed events true to its latest cause, or nil if it is.
func eventsChore(v work.View, lag outbox.Lag) func(work.Tx) {
	cause, limit := alerts.Cause{Kind: bus.AlertEventsDelayed}, v.Config.Alerts.EventsAfter.Std()
	live, why := cause.Live(v), cmp.Or(lag.Problem, errSlowStream).Error()
	switch {
	case !lag.Publishing:
		return nil
	case lag.Wait >= limit && (live == nil || !strings.HasSuffix(live.Message, why)):
		return func(tx work.Tx) { cause.Raise(tx, "events have waited in the store for over %s: %s", limit, why) }
	case lag.Wait < limit/2 && lag.Problem == nil && live != nil:
		return cause.Clear
	}
	return nil
}
