package hsbc

import (
	"context"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/bankgate/bankgate/protocol/turns"
	"github.com/bankgate/bankgate/protocol/web"
)

const (
	// handOver is how long the last requests of the connector before this one may still be on their way.
	handOver = 100 * time.Millisecond
	// maxHold bounds how long a 429 stops all requests.
	maxHold = 30 * time.Second
	// Timers are too coarse to space requests evenly at a high rate, so a twentieth of a second's worth may go together.
	burstsPerSecond = 20
)

// bucket admits every request, and keeps to the bank's rate as the bank sees it.
//
// Spacing requests evenly is not enough: one that is delayed on its way
// arrives close to the next. So a token is used again only a second after its
// last request has ended, by when that has arrived if it ever will.
type bucket struct {
	perSecond int
	line      *turns.Queue[claim]
	// heldUntil is set by a 429, which means that someone else spends our rate.
	heldUntil atomic.Pointer[time.Time]
}

// tokens holds, for each token not in use, the time at which its last request ended.
type tokens chan time.Time

// claim is a request's wait for a token.
type claim struct {
	// granted gets the place to which the token goes back.
	granted chan tokens
	gone    <-chan struct{}
}

func newBucket(perSecond int) *bucket {
	return &bucket{perSecond: max(perSecond, 1), line: turns.New[claim]()}
}

// admit is a [web.Gate]. Nothing is admitted unless run is running.
func (b *bucket) admit(ctx context.Context, priority web.Priority) (func(web.Reply, error), error) {
	c := claim{granted: make(chan tokens), gone: ctx.Done()}
	if err := b.line.Put(ctx, turns.Class(priority), c); err != nil {
		return nil, err
	}
	select {
	case free := <-c.granted:
		return func(reply web.Reply, _ error) {
			if reply.Status == http.StatusTooManyRequests {
				seconds, _ := strconv.ParseInt(reply.Header.Get("Retry-After"), 10, 16)
				b.heldUntil.Store(new(time.Now().Add(min(time.Duration(max(seconds, 1))*time.Second, maxHold))))
			}
			free <- time.Now()
		}, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// run hands out tokens until ctx ends. It picks a request only when a token is
// ready, so an urgent one never finds tokens promised to polls.
func (b *bucket) run(ctx context.Context) {
	pace := rate.NewLimiter(rate.Limit(b.perSecond), 1+b.perSecond/burstsPerSecond)
	// The connector before this one may have spent every token just now.
	free := make(tokens, b.perSecond)
	for range b.perSecond {
		free <- time.Now().Add(handOver)
	}
	for {
		select {
		case ended := <-free:
			sleep(ctx, time.Until(ended.Add(time.Second)))
		case <-ctx.Done():
		}
		sleep(ctx, time.Duration((1-pace.Tokens())/float64(b.perSecond)*float64(time.Second)))
		c, ok := b.line.Next(ctx)
		if held := b.heldUntil.Load(); held != nil {
			sleep(ctx, time.Until(*held))
		}
		if !ok || ctx.Err() != nil {
			return
		}
		select {
		case c.granted <- free:
			pace.Reserve()
		case <-c.gone:
			free <- time.Time{}
		}
	}
}

func sleep(ctx context.Context, d time.Duration) {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
}
