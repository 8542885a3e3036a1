package socket

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/internal/recall"
)

// ailingStay is for how many times ReconnectMax the link keeps away from an ailing server.
const ailingStay = 12

// Renew has the link sign on again, as it must after a change of keys. Calls
// go on over the old connection until the new one stands, and end there.
func (l *Link[S]) Renew() {
	l.renewals.Add(1)
	signal(l.renewed)
}

// seekNext returns a connection to take the place of s, or nil if s ends first.
func (l *Link[S]) seekNext(ctx context.Context, running *sync.WaitGroup, s *session[S]) *session[S] {
	found := make(chan *session[S])
	// The search has its own goroutine so that a silent primary cannot delay the news that the backup has gone.
	running.Go(func() {
		if next := l.search(ctx, running, s); next != nil {
			select {
			case found <- next:
			case <-s.conn.done:
				next.conn.fail(errClosed)
			}
		}
	})
	select {
	case next := <-found:
		return next
	case <-s.conn.done:
		return nil
	}
}

// search waits for a reason to leave s: its keys are old, its server is ailing, or a better server is back.
func (l *Link[S]) search(ctx context.Context, running *sync.WaitGroup, s *session[S]) (next *session[S]) {
	var renewAfter time.Duration
	for next == nil {
		var renew, goBack <-chan time.Time
		if s.renewals != l.renewals.Load() {
			renew = time.After(renewAfter)
		}
		if s.rank > 0 {
			goBack = time.After(max(jitter(l.config.ReconnectMax), time.Until(s.stayUntil)))
		}
		select {
		case <-s.conn.done:
			return nil
		case <-l.renewed:
			renewAfter = 0
		case <-renew:
			next = l.signOnAgain(ctx, running, s, renewAfter == 0)
			renewAfter = l.config.ReconnectMax
		case <-s.ailing:
			next = l.leaveAiling(ctx, running, s)
		case <-goBack:
			next, _ = l.openAny(ctx, running, 0, s.rank)
		}
	}
	return next
}

func (l *Link[S]) signOnAgain(ctx context.Context, running *sync.WaitGroup, s *session[S], firstTry bool) *session[S] {
	next, err := l.open(ctx, running, s.rank)
	if err == nil {
		next.stayUntil = s.stayUntil
	} else if firstTry && ctx.Err() == nil {
		l.config.Log.Warn("cannot sign on with the new keys: the old connection stays in use, and we keep trying", zap.Error(err))
	}
	return next
}

// leaveAiling tries only the later servers. Going round would never end where the whole bank is ailing.
func (l *Link[S]) leaveAiling(ctx context.Context, running *sync.WaitGroup, s *session[S]) *session[S] {
	if time.Now().Before(s.stuckUntil) {
		return nil
	}
	next, err := l.openAny(ctx, running, s.rank+1, len(l.config.Servers)-s.rank-1)
	if err != nil {
		l.change(func() { s.stuckUntil = time.Now().Add(l.config.ReconnectMax) })
		return nil
	}
	l.config.Log.Warn("leaving a server that cannot work", zap.String("server", l.config.Servers[s.rank]))
	next.stayUntil = time.Now().Add(ailingStay * l.config.ReconnectMax)
	return next
}

// awaitMove reports whether the link has left an ailing server.
func (l *Link[S]) awaitMove(ctx context.Context, from *session[S]) bool {
	for {
		l.mu.Lock()
		moved, stuck, changed := l.current.Load() != from, time.Now().Before(from.stuckUntil), l.changed
		l.mu.Unlock()
		if moved || stuck {
			return moved
		}
		signal(from.ailing)
		select {
		case <-changed:
		case <-recall.Done(ctx):
			return false
		case <-ctx.Done():
			return false
		}
	}
}
