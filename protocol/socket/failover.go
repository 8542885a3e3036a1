package socket

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"go.uber.org/zap"
)

const (
	firstBackoff = 20 * time.Millisecond
	// maxFlaps is how many short-lived connections in a row a server is allowed before the next is tried first.
	maxFlaps = 3
)

// Run holds the link up until ctx ends, and returns once everything it started
// has stopped. It may be called again after that, but never twice at once.
func (l *Link[S]) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	defer l.setDown(errStopped, false)
	l.setDown(errors.New("connecting"), true)

	var (
		first, flaps int
		backoff      time.Duration
		logged       string
	)
	for sleep(ctx, jitter(backoff)) {
		backoff = min(max(2*backoff, firstBackoff), l.config.ReconnectMax)
		s, err := l.openAny(ctx, &running, first, len(l.config.Servers))
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			l.setDown(err, false)
			if err.Error() != logged {
				logged = err.Error()
				l.config.Log.Warn("no server can be reached", zap.Error(err))
			}
			first = 0
			continue
		}
		s = l.hold(ctx, &running, s)
		if ctx.Err() != nil {
			return
		}
		err = fmt.Errorf("%s: %w", l.config.Servers[s.rank], s.conn.Err())
		l.setDown(err, true)
		l.config.Log.Warn("link down", zap.Error(err))

		first, flaps, logged = 0, flaps+1, ""
		if time.Since(s.conn.opened) > l.config.ReconnectMax {
			backoff, flaps = 0, 0
		}
		// Asking a silent server again would cost a second time-out.
		if errors.Is(err, errSilent) || flaps >= maxFlaps {
			first, backoff, flaps = s.rank+1, min(backoff, firstBackoff), 0
		}
	}
}

// openAny tries count servers in order from first, and returns the first that signs on.
func (l *Link[S]) openAny(ctx context.Context, running *sync.WaitGroup, first, count int) (*session[S], error) {
	var problems error
	for i := range count {
		rank := (first + i) % len(l.config.Servers)
		s, err := l.open(ctx, running, rank)
		if err == nil {
			return s, nil
		}
		err = fmt.Errorf("%s: %w", l.config.Servers[rank], err)
		if problems != nil {
			err = fmt.Errorf("%w; %w", problems, err)
		}
		problems = err
	}
	return nil, cmp.Or(problems, errors.New("no server is configured"))
}

// hold puts s to use, moves to another connection whenever one is to take its place, and
// returns the last connection once it has ended.
func (l *Link[S]) hold(ctx context.Context, running *sync.WaitGroup, s *session[S]) *session[S] {
	for {
		l.setUp(s)
		next := l.seekNext(ctx, running, s)
		if next == nil {
			<-s.conn.done
			return s
		}
		old := s
		running.Go(func() { l.retire(old) })
		s = next
	}
}

// retire closes a connection that is no longer in use, once its calls have
// ended and a further time-out has left room for late replies.
func (l *Link[S]) retire(s *session[S]) {
	for wasBusy := s.conn.busy(); s.wait(l.config.ReplyTimeout); {
		busy := s.conn.busy()
		if !busy && !wasBusy {
			_ = s.conn.Close() // It never fails.
		}
		wasBusy = busy
	}
}

// jitter returns between half of d and all of it, so that gateways do not dial in step.
func jitter(d time.Duration) time.Duration {
	return d - rand.N(d/2+1)
}
