package link

import (
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// valve holds one direction's bytes back while it is locked.
type valve struct{ sync.RWMutex }

type valved struct {
	*valve
	to io.Writer
}

func (v valved) Write(data []byte) (int, error) {
	v.RLock()
	defer v.RUnlock()
	return v.to.Write(data)
}

// behindValves returns a URL that leads to a server through a valve for each direction.
func behindValves(tb testing.TB, url string, outward, inward *valve) string {
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	must(tb, err)
	var running sync.WaitGroup
	tb.Cleanup(running.Wait)
	tb.Cleanup(func() { _ = listener.Close() })
	pump := func(from, to net.Conn, through *valve) {
		_, _ = io.Copy(valved{through, to}, from)
		through.RLock()
		defer through.RUnlock()
		_ = to.Close()
	}
	running.Go(func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := new(net.Dialer).DialContext(tb.Context(), "tcp", strings.TrimPrefix(url, "nats://"))
			if err != nil {
				_ = near.Close()
				continue
			}
			running.Go(func() { pump(near, far, outward) })
			running.Go(func() { pump(far, near, inward) })
		}
	})
	return "nats://" + listener.Addr().String()
}

// The orders have an hour to run and their sender sets no time-out, so only the lease can stop the first connector.
func TestHolderThatIsCutOffWorksNoOrderOnceAStandbyHasTakenOver(t *testing.T) {
	t.Parallel()
	for name, cut := range map[string][]int{"outward": {0}, "inward": {1}, "both ways": {0, 1}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, standby := newRig(t), new(scripted)
			r.serve(nil)
			var valves [2]valve
			var overlaps atomic.Int32
			holder := &scripted{transfer: func(ctx context.Context, order Order) Result {
				if standby.running.Load() > 0 && ctx.Err() == nil {
					overlaps.Add(1)
				}
				return paid(order)
			}}
			direct := r.url
			r.url = behindValves(t, direct, &valves[0], &valves[1])
			first, _ := r.host(holder, usualLease)
			r.awaitActive(first)
			r.url = direct

			for _, way := range cut {
				valves[way].Lock()
			}
			heal := sync.OnceFunc(func() {
				for _, way := range cut {
					valves[way].Unlock()
				}
			})
			defer heal()
			second, _ := r.host(standby, func(h *Host) { h.ttl = 6 * time.Second })
			ordering, stop := context.WithCancel(t.Context())
			var orders sync.WaitGroup
			defer orders.Wait()
			defer stop()
			orders.Go(func() {
				for pause(ordering, 20*time.Millisecond) {
					orders.Go(func() { r.remote.Transfer(ordering, sampleOrder()) })
				}
			})

			eventually(t, "the standby to pay", func() bool { return standby.orders.Load() > 0 })
			if first.Active() {
				t.Error("both connectors are active")
			}
			eventually(t, "the holder to leave its bank", func() bool { return holder.running.Load() == 0 })
			before := holder.orders.Load()
			heal()
			eventually(t, "what was held back to arrive", func() bool { return first.nc.IsConnected() && first.nc.Flush() == nil })
			r.awaitActive(second)
			if late := holder.orders.Load() - before; late > 0 || overlaps.Load() > 0 {
				t.Errorf("the old holder worked %d orders beside the standby, and %d after the heal", overlaps.Load(), late)
			}
		})
	}
}

func usualLease(h *Host) { h.ttl = leaseTTL }
