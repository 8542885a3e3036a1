package dispatch

import (
	"context"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/protocol"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rig runs one lane of two slots, whose records are alerts and whose job is given.
type rig struct {
	t     *testing.T
	store *store.Store
	clock protocol.Clock
}

func newRig(t *testing.T, job func(subject string)) *rig {
	r := &rig{t: t}
	var err error
	if r.store, err = store.Open(t.Context(), store.Options{Path: filepath.Join(t.TempDir(), "store.db"), Clock: &r.clock}); err != nil {
		t.Fatal(err)
	}
	jobs := NewGoroutines()
	d := New(r.store, &r.clock, zap.NewNop(), jobs)
	d.Add(Spec{Name: store.WebhookLane, Slots: 2, Claim: func(tx *store.Tx, lane *Lane, limit int) {
		for _, alert := range tx.DueAlerts(lane.Name, limit) {
			alert.Due = store.Due{}
			if tx.SaveAlert(alert); alert.Subject == "faulty" {
				tx.Failf("a fault in the program")
			}
			lane.Start(tx, func(context.Context) { job(alert.Subject) })
		}
	}})
	r.store.SetHooks(store.Hooks{Due: d.Due})
	var running sync.WaitGroup
	running.Go(func() { d.Run(t.Context()) })
	t.Cleanup(func() { running.Wait(); jobs.Stop(); r.store.Close() })
	return r
}

func (r *rig) add(in time.Duration, subjects ...string) {
	err := r.store.Write(r.t.Context(), func(tx *store.Tx) error {
		for _, subject := range subjects {
			tx.SaveAlert(&store.Alert{
				Alert: bus.Alert{Status: bus.AlertOpen, Subject: subject}, Delivery: store.Delivery{Due: store.Due{Lane: store.WebhookLane, At: tx.Now.Add(in)}},
			})
		}
		return nil
	})
	if err != nil {
		r.t.Fatal(err)
	}
}

func TestWorkRunsWhenItIsDueAndNoSooner(t *testing.T) {
	t.Parallel()
	ran := make(chan string, 2)
	r := newRig(t, func(subject string) { ran <- subject })
	r.add(time.Hour, "later")
	r.add(0, "now")
	if first := <-ran; first != "now" || len(ran) > 0 {
		t.Errorf("%s ran first", first)
	}
	r.clock.Advance(time.Hour)
	<-ran
}

func TestALaneRunsNoMoreJobsThanItHasSlots(t *testing.T) {
	t.Parallel()
	var running atomic.Int64
	entered, release := make(chan int64), make(chan struct{})
	r := newRig(t, func(string) {
		entered <- running.Add(1)
		<-release
		running.Add(-1)
	})
	r.add(0, "a", "b", "c", "d", "e", "f")
	<-entered
	for range 5 {
		if at := <-entered; at > 2 {
			t.Errorf("%d jobs ran at once", at)
		}
		release <- struct{}{}
	}
	release <- struct{}{}
}

func TestAFaultyRecordDoesNotHoldUpItsLane(t *testing.T) {
	t.Parallel()
	ran := make(chan string, 3)
	r := newRig(t, func(subject string) { ran <- subject })
	r.add(0, "before", "faulty", "after")
	if first, second := <-ran, <-ran; first != "before" || second != "after" {
		t.Errorf("%s and %s ran", first, second)
	}
}
