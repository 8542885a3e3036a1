package link

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
)

func shortLease(h *Host) { h.ttl = 600 * time.Millisecond }

// held returns a connector that signals each order and pays it once release closes.
func held() (connector *scripted, entered, release chan struct{}) {
	entered, release = make(chan struct{}, 1), make(chan struct{})
	return &scripted{transfer: func(ctx context.Context, order Order) Result {
		entered <- struct{}{}
		select {
		case <-release:
			return paid(order)
		case <-ctx.Done():
			return Result{Outcome: bus.Unknown}
		}
	}}, entered, release
}

func TestGracefulStopFinishesCallsAndHandsOverAtOnce(t *testing.T) {
	t.Parallel()
	r, standby := newRig(t), new(scripted)
	connector, entered, release := held()
	r.serve(nil)
	first, stop := r.host(connector)
	r.awaitActive(first)
	second, _ := r.host(standby)

	result := make(chan Result, 1)
	go func() { result <- r.remote.Transfer(t.Context(), sampleOrder()) }()
	receive(t, entered)
	go stop()
	eventually(t, "the stop to begin", func() bool { return !first.Active() })
	if second.Active() || standby.running.Load() != 0 || connector.running.Load() != 1 {
		t.Error("the link changed hands with a call in flight")
	}
	close(release)
	if got := receive(t, result); got.Outcome != bus.Succeeded {
		t.Errorf("got %+v", got)
	}
	// The lease is for an hour, so only its release can let the standby in.
	r.awaitActive(second)
	if connector.running.Load() != 0 {
		t.Error("both connectors are running")
	}
}

func TestStandbyTakesOverFromAConnectorThatVanishes(t *testing.T) {
	t.Parallel()
	connector, standby := new(scripted), new(scripted)
	r, first := working(t, connector, shortLease)
	first.nc.Close()
	second, _ := r.host(standby, shortLease)
	r.awaitActive(second)
	if first.Active() {
		t.Error("both connectors are active")
	}
	eventually(t, "the first to stop running", func() bool { return connector.running.Load() == 0 })
}

func TestConnectorRunsOnlyWhileCoreGrantsTheLease(t *testing.T) {
	t.Parallel()
	r, connector := newRig(t), new(scripted)
	r.host(connector, shortLease)
	for range 2 {
		stop := r.serve(nil)
		eventually(t, "the connector to run", func() bool { return connector.running.Load() == 1 })
		stop()
		eventually(t, "the connector to stand down", func() bool { return connector.running.Load() == 0 })
	}
}

func TestWokenConnectorSendsNothing(t *testing.T) {
	t.Parallel()
	connector := new(scripted)
	r, host := working(t, connector)
	// As after SIGSTOP: the time is up, and no timer has fired yet.
	host.tenure.mu.Lock()
	host.tenure.asked, host.tenure.until = time.Now(), time.Now()
	host.tenure.mu.Unlock()
	if got := r.remote.Transfer(t.Context(), sampleOrder()); got.Outcome != bus.NotSent || connector.orders.Load() != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestGrantCountsFromItsRequest(t *testing.T) {
	t.Parallel()
	var lease tenure
	now := time.Now()
	if lease.record(now.Add(-2*time.Hour), time.Hour, true); lease.left() != 0 {
		t.Error("a grant that was slow to arrive is valid")
	}
	lease.record(now, time.Hour, false)
	if lease.record(now.Add(-time.Second), time.Hour, true); lease.left() != 0 {
		t.Error("an older grant undid a refusal")
	}
}

func TestOrdersPastTheBoundAreNotSentAndQueriesGoOn(t *testing.T) {
	t.Parallel()
	connector, entered, release := held()
	r, _ := working(t, connector, func(h *Host) { h.maxCalls = 1 })
	defer close(release)
	go r.remote.Transfer(t.Context(), sampleOrder())
	receive(t, entered)
	if got := r.remote.Transfer(t.Context(), sampleOrder()); got.Outcome != bus.NotSent {
		t.Errorf("got %+v", got)
	}
	eventually(t, "a query", func() bool { return r.remote.Query(t.Context(), Query{Ref: "REF1"}).NoSuchOrder })
}

func TestLeasesDoNotWaitBehindNotices(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var stuck atomic.Int32
	r.serve(func(ctx context.Context, _ Notice) (Answer, error) {
		stuck.Add(1)
		<-ctx.Done()
		return Answer{}, ctx.Err()
	})
	host, _ := r.host(new(scripted))
	r.awaitActive(host)
	ctx, cancel := context.WithCancel(t.Context())
	var senders sync.WaitGroup
	defer senders.Wait()
	defer cancel()
	for range maxNotices + 10 {
		senders.Go(func() { _, _ = ask[Answer](ctx, host.box, host.subjects.Notice, "notice", Notice{}, fromBank) })
	}
	eventually(t, "core to be full", func() bool { return stuck.Load() >= maxNotices })
	if granted, err := host.askLease(t.Context(), time.Hour, patience); !granted || stuck.Load() != maxNotices {
		t.Errorf("got %t, %v, with %d notices at work", granted, err, stuck.Load())
	}
}

// called is a connector that the bank calls and that pulls.
type called struct {
	scripted
	pulls   chan error
	listens atomic.Int32
}

func (c *called) Pull(ctx context.Context) error {
	select {
	case err := <-c.pulls:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *called) Listen(ctx context.Context) error {
	if c.listens.Add(1) == 1 {
		return errors.New("address already in use")
	}
	<-ctx.Done()
	return nil
}

func TestStandbyKeepsTryingItsAddress(t *testing.T) {
	t.Parallel()
	connector := new(called)
	newRig(t).host(connector)
	eventually(t, "the second try", func() bool { return connector.listens.Load() == 2 })
	if connector.running.Load() != 0 {
		t.Error("it runs without the lease")
	}
}

func TestPullFailureAndRecoveryAreEachToldOnce(t *testing.T) {
	t.Parallel()
	for name, interval := range map[string]time.Duration{"after reconnects": time.Hour, "at the interval": time.Millisecond} {
		connector := &called{pulls: make(chan error)}
		r, host := working(t, connector, func(h *Host) { h.options.PullInterval = interval })
		for _, err := range []error{errors.New("no route"), errors.New("no route"), nil} {
			if interval == time.Hour {
				host.Reconnected()
			}
			connector.pulls <- err
		}
		failed, over := receive(t, r.notices).Trouble, receive(t, r.notices).Trouble
		if failed.Kind != PullFailed || !strings.Contains(failed.Detail, "no route") || *over != (Trouble{Kind: PullFailed}) {
			t.Errorf("%s: got %+v, then %+v", name, failed, over)
		}
	}
}
