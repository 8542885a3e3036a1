package link

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// What one core takes from one channel's connectors at once.
const (
	maxNotices       = 256
	maxLeaseRequests = 32
	// A late reply past this bound, or refused lateTries times, is dropped. Core's own query then finds the result.
	maxLateReplies = 8192
	lateTries      = 5
	lateRetryPause = 500 * time.Millisecond
)

// Serve hands core the channel's notices and lease requests until ctx ends, and
// returns once the last call has. Cores that serve one channel share the work.
// Both functions are called concurrently, and leases never wait behind notices.
//
// lease must grant a holder the lease, for TTL from now, only if it is free,
// expired or already that holder's; a TTL of zero frees it if it is that holder's.
func (r *Remote) Serve(
	ctx context.Context,
	notify func(context.Context, Notice) (Answer, error),
	lease func(context.Context, Lease) (granted bool, err error),
) error {
	notices, leases := newCrew(maxNotices), newCrew(maxLeaseRequests)
	defer notices.stop()
	defer leases.stop()

	noticeFeed, err := r.take(ctx, r.subjects.Notice, notices, func(msg *nats.Msg) { work(ctx, msg, notify) })
	if err != nil {
		return err
	}
	leaseFeed, err := r.take(ctx, r.subjects.Lease, leases, func(msg *nats.Msg) {
		work(ctx, msg, func(ctx context.Context, asked leaseRequest) (bool, error) {
			granted, err := lease(ctx, Lease{Holder: asked.Holder, TTL: time.Duration(asked.TTLMillis) * time.Millisecond})
			if err == nil && asked.TTLMillis == 0 {
				r.announceVacancy()
			}
			return granted, err
		})
	})
	if err != nil {
		drain(noticeFeed)
		return err
	}
	defer drain(noticeFeed, leaseFeed)
	r.announceVacancy()

	for {
		select {
		case <-ctx.Done():
			return nil
		case result := <-r.late:
			notices.await(ctx.Done(), func() {
				for range lateTries {
					if _, err := notify(ctx, Notice{Result: &result}); err == nil || !pause(ctx, lateRetryPause) {
						return
					}
				}
			})
		}
	}
}

func (r *Remote) take(ctx context.Context, subject string, workers *crew, handle func(*nats.Msg)) (*nats.Subscription, error) {
	feed, err := r.nc.QueueSubscribe(subject, queueGroup, func(msg *nats.Msg) {
		// Core may publish to every channel, so it must not answer wherever one connector asks it to.
		if !strings.HasPrefix(msg.Reply, r.subjects.Answer) {
			return
		}
		if !workers.await(ctx.Done(), func() { handle(msg) }) {
			refuse(msg, "core is stopping")
		}
	})
	if err != nil {
		return nil, fmt.Errorf("subscribing to %s: %w", subject, err)
	}
	return feed, nil
}

// announceVacancy only saves time: connectors ask again by themselves.
func (r *Remote) announceVacancy() { _ = r.nc.Publish(r.subjects.Vacant, nil) }

// keepLate keeps what a bank said about an order that core has stopped waiting
// for. NotSent and Unknown are dropped: they describe one attempt, which core
// already counts as unknown and may have followed with another.
func (r *Remote) keepLate(op string, data []byte) {
	if op != opTransfer {
		return
	}
	if result, _, err := readReply[Result](data); err == nil && isBanksWord(result.Outcome) {
		select {
		case r.late <- result:
		default:
		}
	}
}
