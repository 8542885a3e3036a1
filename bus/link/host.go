package link

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/internal/linksubject"
	"github.com/bankgate/bankgate/internal/recall"
)

const (
	// maxCalls bounds the orders in flight in a connector, and apart from them its other calls.
	maxCalls = 8192
	// noticeWait bounds the wait for core to commit a notice.
	noticeWait = 10 * time.Second
	// stopGrace is how long calls in flight have to finish at a graceful stop.
	stopGrace = 15 * time.Second
	// retryPause is the wait before a Listen or Run that returned is called again.
	retryPause = 250 * time.Millisecond
)

// HostOptions configures a [Host].
type HostOptions struct {
	Channel bus.Channel
	// Holder names this connector in the lease. The default is unique to the
	// Host. Set it only where two with that name can never run at once: a
	// restart then need not wait for its predecessor's lease to expire.
	Holder string
	// PullInterval is how often a [Puller] pulls. The default is a minute.
	PullInterval time.Duration
	// Log is silent by default.
	Log *zap.Logger
}

// Host puts a connector on NATS. It is the connector's [Gateway], and lets it
// reach the bank only while it holds the channel's lease.
type Host struct {
	nc       *nats.Conn
	options  HostOptions
	subjects linksubject.Set
	box      *mailbox
	ttl      time.Duration
	maxCalls int

	tenure  tenure
	pullDue chan struct{}
	active  atomic.Bool
	trouble troubles
}

// NewHost returns a host for one connector, which is made next, with the host
// as its [Env.Gateway], and then given to [Host.Run].
func NewHost(nc *nats.Conn, options HostOptions) (*Host, error) {
	machine, _ := os.Hostname()
	options.Holder = cmp.Or(options.Holder, fmt.Sprintf("%s/%d/%s", machine, os.Getpid(), rand.Text()[:8]))
	options.PullInterval = cmp.Or(options.PullInterval, time.Minute)
	options.Log = cmp.Or(options.Log, zap.NewNop())
	h := &Host{
		nc: nc, options: options, subjects: linksubject.Of(string(options.Channel)), ttl: leaseTTL, maxCalls: maxCalls,
		tenure: tenure{changed: make(chan struct{}, 1)}, pullDue: make(chan struct{}, 1),
	}
	h.trouble.clocks.log = options.Log
	var err error
	if h.box, err = openMailbox(nc, h.subjects.Answer, "core", nil); err != nil {
		return nil, fmt.Errorf("subscribing to core's answers to %s: %w", options.Channel, err)
	}
	return h, nil
}

// Notify implements [Gateway].
func (h *Host) Notify(ctx context.Context, notice Notice) (Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, noticeWait)
	defer cancel()
	return ask[Answer](ctx, h.box, h.subjects.Notice, "notice", notice, fromBank)
}

// Reconnected implements [Gateway].
func (h *Host) Reconnected() { nudge(h.pullDue) }

// Active reports whether this connector holds the lease and takes calls.
func (h *Host) Active() bool { return h.active.Load() && h.tenure.left() > 0 }

// Run hosts the connector until ctx ends. It then lets the calls in flight
// finish, stops the connector and gives up the lease. It can be called once.
func (h *Host) Run(ctx context.Context, connector Connector) error {
	return h.run(ctx, connector, func(ctx context.Context, op string, msg *nats.Msg) { h.dispatch(ctx, connector, op, msg) })
}

// runner is a [Connector] or a [Filer], and handler makes one of core's calls on it.
type (
	runner  interface{ Run(context.Context) error }
	handler func(ctx context.Context, op string, msg *nats.Msg)
)

func (h *Host) run(ctx context.Context, connector runner, handle handler) error {
	defer h.box.close()
	vacant := make(chan struct{}, 1)
	vacancies, err := h.nc.Subscribe(h.subjects.Vacant, func(*nats.Msg) { nudge(vacant) })
	if err != nil {
		return fmt.Errorf("subscribing to %s: %w", h.subjects.Vacant, err)
	}
	defer func() { _ = vacancies.Unsubscribe() }()

	// The lease and the listener outlast ctx, for the calls that are still finishing.
	var background sync.WaitGroup
	defer background.Wait()
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	if listener, ok := connector.(Listener); ok {
		background.Go(func() { h.keepCalling(lasting, "listen for the bank", listener.Listen) })
	}
	background.Go(func() { h.contend(lasting, vacant) })

	for ctx.Err() == nil {
		if h.tenure.left() > 0 {
			if err := h.serveTerm(ctx, connector, handle); err != nil {
				return err
			}
			continue
		}
		select {
		case <-h.tenure.changed:
		case <-ctx.Done():
		}
	}
	return nil
}

// serveTerm runs the connector from winning the lease until losing it or being stopped.
func (h *Host) serveTerm(ctx context.Context, connector runner, handle handler) error {
	var running sync.WaitGroup
	defer running.Wait()
	term, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	running.Go(func() {
		defer end()
		for left := h.tenure.left(); left > 0; left = h.tenure.left() {
			select {
			case <-time.After(left):
			case <-h.tenure.changed:
			case <-term.Done():
				return
			}
		}
		h.options.Log.Warn("lost the lease: standing by")
	})
	running.Go(func() { h.keepCalling(term, "run the link", connector.Run) })
	if puller, ok := connector.(Puller); ok {
		running.Go(func() { h.keepPulling(term, puller) })
	}

	// At a stop, a call that has not been written ends at once, as not sent.
	calling := recall.When(term, ctx)
	orders, others := newCrew(h.maxCalls), newCrew(h.maxCalls)
	calls, err := h.nc.QueueSubscribe(h.subjects.Call+"*", queueGroup, func(msg *nats.Msg) {
		op, workers := msg.Subject[len(h.subjects.Call):], others
		if op == opTransfer {
			workers = orders
		}
		job := func() {
			// The term's own timer may not have fired yet in a process that was just woken.
			if h.tenure.left() == 0 {
				refuse(msg, "the connector has lost its lease")
				return
			}
			handle(calling, op, msg)
		}
		switch {
		case op == opState:
			job() // Also while the last calls finish, or core would take the link for down.
		case ctx.Err() != nil || !workers.try(job):
			refuse(msg, "the connector is full or stopping")
		}
	})
	if err != nil {
		return fmt.Errorf("subscribing to the calls to %s: %w", h.options.Channel, err)
	}
	h.active.Store(true)
	h.options.Log.Info("won the lease", zap.String("holder", h.options.Holder))

	select {
	case <-ctx.Done():
	case <-term.Done():
	}
	h.active.Store(false)
	defer drain(calls)
	defer time.AfterFunc(stopGrace, end).Stop()
	orders.stop()
	others.stop()
	return nil
}

// keepCalling calls run again whenever it returns, and logs each new failure once.
func (h *Host) keepCalling(ctx context.Context, purpose string, run func(context.Context) error) {
	for logged := ""; ; {
		if err := run(ctx); err != nil && ctx.Err() == nil && err.Error() != logged {
			logged = err.Error()
			h.options.Log.Warn("cannot "+purpose+": will keep trying", zap.Error(err))
		}
		if !pause(ctx, retryPause) {
			return
		}
	}
}
