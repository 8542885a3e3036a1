package link

import (
	"context"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/bankgate/bankgate/bus/server"
)

// answerAs plays the other side of a subject.
func answerAs[T any](r *rig, part server.Part, subject string, answer func(until int64) reply[T]) {
	nc := r.connect(part)
	_, err := nc.QueueSubscribe(subject, queueGroup, func(msg *nats.Msg) {
		var asked request[json.RawMessage]
		_ = json.Unmarshal(msg.Data, &asked)
		_ = respond(msg, new(answer(asked.Until)))
	})
	must(r.tb, err)
	must(r.tb, nc.Flush())
}

func clockAhead(by time.Duration) int64 { return time.Now().Add(by).UnixMicro() }

// A core that is ahead dates its orders late. If it took its own clock for the bank's, it would resend one that the bank can still book.
func TestDenialSaysHowFarTheBankIsBehindThisHost(t *testing.T) {
	t.Parallel()
	const ofBank = 7 * time.Second
	for name, c := range map[string]struct {
		at   func() int64
		want time.Duration
	}{
		"core is ahead of the connector":  {func() int64 { return clockAhead(-time.Hour) }, time.Hour + ofBank},
		"core is behind it":               {func() int64 { return clockAhead(time.Hour) }, ofBank},
		"the connector is an old version": {func() int64 { return 0 }, ofBank},
	} {
		r := newRig(t)
		answerAs(r, "cmb", r.remote.subjects.Call+opQuery, func(int64) reply[Result] {
			denial := Result{Ref: "REF1", Outcome: "unknown", NoSuchOrder: true, ClockBehindMillis: int(ofBank.Milliseconds())}
			return reply[Result]{Body: denial, At: c.at()}
		})
		asked := time.Now()
		got := time.Duration(r.remote.Query(t.Context(), Query{Ref: "REF1"}).ClockBehindMillis) * time.Millisecond
		if got > c.want || got < max(ofBank, c.want-time.Since(asked)-time.Millisecond) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestConnectorTellsTheTimeOfEachAnswer(t *testing.T) {
	t.Parallel()
	r, _ := working(t, new(scripted))
	_, clock, err := askWithClock[Result](t.Context(), r.remote.box, r.remote.subjects.Call+opQuery, opQuery, Query{Ref: "REF1"}, toBank)
	if err != nil || clock.theirs < clock.asked || clock.theirs > clock.answered {
		t.Errorf("got %+v, %v", clock, err)
	}
}

func TestStateIsNeverTooLate(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	answerAs(r, "cmb", r.remote.subjects.Call+opState, func(until int64) reply[State] { return reply[State]{Body: State{Up: until == 0}} })
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	if state, err := r.remote.State(ctx); err != nil || !state.Up {
		t.Errorf("a connector whose clock is ahead could refuse it: %+v, %v", state, err)
	}
}

func TestLeaseRefusedForAWrongClockIsLoggedOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	answerAs(r, server.Link, r.remote.subjects.Lease, func(int64) reply[bool] {
		return reply[bool]{Refused: "the request came too late", At: clockAhead(time.Hour)}
	})
	core, logs := observer.New(zap.InfoLevel)
	host, err := NewHost(r.connect("cmb"), HostOptions{Channel: "cmb", Log: zap.New(core)})
	must(t, err)
	for range 3 {
		_, _ = host.askLease(t.Context(), leaseTTL, patience)
	}
	if lines := logs.All(); len(lines) != 1 || !strings.Contains(lines[0].Message, "check both clocks") {
		t.Errorf("got %+v", lines)
	}
}

func TestStateGivesTheWidestDifferenceFromTheBank(t *testing.T) {
	t.Parallel()
	const second = 1_000_000
	ahead := func(seconds int64) reading { return reading{100 * second, (100 + seconds) * second, 100 * second} }
	slow := reading{asked: 100 * second, theirs: 130 * second, answered: 160 * second}
	for name, c := range map[string]struct {
		cores      []reading
		bank, want int
	}{
		"one core of two is ahead":     {[]reading{ahead(0), ahead(5), ahead(0)}, 0, -5000},
		"a core is behind":             {[]reading{ahead(-5)}, 0, 5000},
		"the connector alone is ahead": {[]reading{ahead(-5)}, -5000, -5000},
		"the differences add up":       {[]reading{ahead(5)}, -2000, -7000},
		"a reply is only slow":         {[]reading{slow}, 0, 0},
		"core is an old version":       {[]reading{{asked: second, answered: second}}, 0, 0},
	} {
		clocks := coreClocks{log: zap.NewNop()}
		for _, r := range c.cores {
			clocks.observe(r)
		}
		if got := *clocks.widen(State{ClockAheadMillis: &c.bank}).ClockAheadMillis; got != c.want {
			t.Errorf("%s: got %d ms, want %d", name, got, c.want)
		}
		clocks.seen = clocks.seen.Add(-clockMemory)
		clocks.observe(ahead(0))
		if got := *clocks.widen(State{ClockAheadMillis: &c.bank}).ClockAheadMillis; got != c.bank {
			t.Errorf("%s, and then the clock is right: got %d ms", name, got)
		}
	}
}
