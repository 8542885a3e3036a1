// Package outbox copies the store's events to JetStream.
//
// It keeps no place of its own: the last event in the stream is the place. So
// events that JetStream acknowledged and then lost, or a stream that was wiped,
// are simply published again. Each event names the one that it must
// follow, so neither a retry nor a second core can reorder or skip one.
package outbox

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	pageSize = 500
	// callTimeout bounds each call to JetStream, and retryPause follows a failure.
	callTimeout = 3 * time.Second
	retryPause  = 250 * time.Millisecond
	// gather lets the events of several commits go out together.
	gather = 20 * time.Millisecond
	// sharedPoll is how often a shared store is looked at for other cores' events.
	sharedPoll = 100 * time.Millisecond
	// idleCheck is how often an idle stream is checked for having lost its events.
	idleCheck = 2 * time.Second
	leaseTTL  = 3 * time.Second
	// yieldPause is how long a core that has lost NATS leaves the lease to the others.
	yieldPause = time.Second
	// duplicateWindow is short because the order of publishing, not the server's memory of ids, keeps repeats out.
	duplicateWindow = time.Second
	// maxStrays bounds the search back through messages that are not events.
	maxStrays = 10_000
)

// Outbox publishes events.
type Outbox struct {
	env      *work.Env
	js       jetstream.JetStream
	holder   string
	wake     chan struct{}
	progress progress

	tried     chan struct{}
	markTried func()
	leaseEnds time.Time
	// stream is nil until the place is known: after, the last event published, at sequence.
	stream   jetstream.Stream
	after    bus.ID
	sequence uint64
	checked  time.Time
	// rewind, if set, is the last event before a gap in the stream.
	rewind bus.ID
}

// New returns an outbox that publishes on a connection.
func New(env *work.Env, conn *nats.Conn) (*Outbox, error) {
	js, err := jetstream.New(conn, jetstream.WithPublishAsyncTimeout(callTimeout))
	o := &Outbox{env: env, js: js, holder: rand.Text(), wake: make(chan struct{}, 1), tried: make(chan struct{})}
	o.markTried = sync.OnceFunc(func() { close(o.tried) })
	return o, err
}

// Wake says that there are new events.
func (o *Outbox) Wake() {
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

// Tried closes once the stream exists, or the first try at making it has failed.
func (o *Outbox) Tried() <-chan struct{} { return o.tried }

// Run publishes until ctx ends, and then what is left if that goes quickly.
func (o *Outbox) Run(ctx context.Context) {
	defer o.js.CleanupPublisher()
	idle := idleCheck
	if o.env.Store.Shared() {
		idle = sharedPoll
	}
	for ctx.Err() == nil {
		err := withCure(o.drain(ctx))
		if ctx.Err() != nil {
			break
		}
		o.report(err)
		o.markTried()
		if err != nil {
			o.stream = nil
			o.rest(ctx)
			continue
		}
		sleep(ctx, gather, nil)
		sleep(ctx, idle, o.wake)
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if o.stream != nil {
		_ = o.drain(last) // What is left goes out after the next start.
	}
	_, _ = o.env.Store.Lease(last, store.EventsLease, o.holder, 0) // It expires by itself.
}

func (o *Outbox) report(err error) {
	publishing := !o.leaseEnds.IsZero()
	before := o.progress.tried(publishing, err)
	switch {
	case err != nil && (before == nil || before.Error() != err.Error()):
		o.env.Logger.Warn("events wait in the store until JetStream takes them", zap.Error(err))
	case err == nil && before != nil && publishing:
		o.env.Logger.Info("JetStream has caught up with the store")
	}
}

// rest follows a failure. A core that is cut off from NATS alone would otherwise keep the lease, and so stop every core's events.
func (o *Outbox) rest(ctx context.Context) {
	if o.js.Conn().IsConnected() || !o.env.Store.Shared() {
		sleep(ctx, retryPause, nil)
		return
	}
	call, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	o.leaseEnds = time.Time{}
	_, _ = o.env.Store.Lease(call, store.EventsLease, o.holder, 0) // It expires by itself.
	sleep(ctx, yieldPause, nil)
}

func sleep(ctx context.Context, d time.Duration, wake <-chan struct{}) {
	select {
	case <-time.After(d):
	case <-wake:
	case <-ctx.Done():
	}
}

func (o *Outbox) drain(ctx context.Context) error {
	for more := true; more; {
		call, cancel := context.WithTimeout(ctx, 2*callTimeout)
		var err error
		more, err = o.turn(call)
		if cancel(); err != nil {
			return err
		}
	}
	return nil
}

func (o *Outbox) turn(ctx context.Context) (more bool, err error) {
	// The lease only saves cores from racing each other. The sequences keep the order.
	if time.Until(o.leaseEnds) < 2*leaseTTL/3 {
		asked := time.Now()
		if held, err := o.env.Store.Lease(ctx, store.EventsLease, o.holder, leaseTTL); err != nil || !held {
			o.stream, o.leaseEnds = nil, time.Time{}
			return false, err
		}
		o.leaseEnds = asked.Add(leaseTTL)
	}
	if !o.js.Conn().IsConnected() {
		return false, errors.New("not connected to NATS")
	}
	if o.stream == nil || time.Since(o.checked) >= idleCheck {
		if err := o.findPlace(ctx); err != nil {
			return false, err
		}
	}
	var events []bus.Event
	if err := o.env.Read(ctx, func(v work.View) error {
		var rest bus.More
		events, rest = v.Events(bus.Page{Cursor: o.after, Limit: pageSize})
		more = rest.NextCursor != "" && len(events) > 0
		return nil
	}); err != nil {
		return false, err
	}
	if len(events) > 0 {
		o.progress.waits(store.CommittedAt(events[0].ID))
	}
	return more, o.publish(ctx, events)
}

func (o *Outbox) publish(ctx context.Context, events []bus.Event) error {
	acks := make([]jetstream.PubAckFuture, len(events))
	for i := range events {
		event := &events[i]
		data, err := json.Marshal(event)
		if err != nil {
			return err
		}
		// The first names the sequence that it follows, and each other the message, so one that fails fails the rest.
		// In a replicated stream each names the sequence: replicas check a message's id only as they
		// apply it, and a mismatch there stops every one of them for good.
		header := nats.Header{jetstream.MsgIDHeader: {string(event.ID)}}
		if event.Traceparent != "" {
			header.Set("traceparent", event.Traceparent)
		}
		if i == 0 || o.env.Config.NATS.Replicas > 1 {
			header.Set(jetstream.ExpectedLastSeqHeader, strconv.FormatUint(o.sequence+uint64(i), 10))
		} else {
			header.Set(jetstream.ExpectedLastMsgIDHeader, string(events[i-1].ID))
		}
		if acks[i], err = o.js.PublishMsgAsync(&nats.Msg{Subject: bus.EventPrefix + string(event.Type), Data: data, Header: header}, jetstream.WithRetryAttempts(0)); err != nil {
			return err
		}
	}
	for i, ack := range acks {
		select {
		case stored := <-ack.Ok():
			o.after, o.sequence, o.checked = events[i].ID, stored.Sequence, time.Now()
			o.rewind = ""
			o.env.Metrics.EventsSent.Inc()
		case err := <-ack.Err():
			o.rewindIfOvertaken(ctx, acks[i+1:])
			return fmt.Errorf("publishing event %s: %w", events[i].ID, err)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// rewindIfOvertaken is called when an event was refused. If a stray message
// took its sequence, the events after it fit, and the stream's last would hide the gap.
func (o *Outbox) rewindIfOvertaken(ctx context.Context, later []jetstream.PubAckFuture) {
	for _, ack := range later {
		select {
		case stored := <-ack.Ok():
			if !stored.Duplicate {
				o.rewind = o.after
			}
		case <-ack.Err(): //nolint:errcheck // That it failed too is all that matters.
		case <-ctx.Done():
		}
	}
}

// findPlace makes the stream if it is missing, and finds the last event in it.
func (o *Outbox) findPlace(ctx context.Context) (err error) {
	config := o.env.Config.NATS
	if o.stream == nil {
		o.stream, err = o.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
			Name: bus.EventStream, Subjects: []string{bus.EventPrefix + ">"}, Storage: jetstream.FileStorage,
			Replicas: config.Replicas, MaxAge: config.EventsMaxAge.Std(), MaxBytes: cmp.Or(int64(config.EventsMaxBytes), -1),
			Duplicates: duplicateWindow, DenyDelete: true, DenyPurge: true,
		})
		if o.after = ""; err != nil {
			return err
		}
	}
	info, err := o.stream.Info(ctx)
	if o.checked = time.Now(); err != nil || o.after != "" && info.State.LastSeq == o.sequence {
		return err
	}
	o.sequence, o.after = info.State.LastSeq, store.EventsFrom(time.Unix(1, 0))
	if config.EventsMaxAge > 0 {
		o.after = store.EventsFrom(time.Now().Add(-config.EventsMaxAge.Std()))
	}
	for n := range min(info.State.Msgs, maxStrays) {
		msg, err := o.stream.GetMsg(ctx, o.sequence-n)
		if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
		if err == nil && store.IsID(bus.ID(msg.Header.Get(jetstream.MsgIDHeader))) {
			o.after = bus.ID(msg.Header.Get(jetstream.MsgIDHeader))
			break
		}
	}
	o.after = min(o.after, cmp.Or(o.rewind, o.after))
	return nil
}
