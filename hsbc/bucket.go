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
	// maxTransit is the longest that a request is taken to need from its token to the bank.
	maxTransit = time.Second
	// startPause lets the requests of the connector before this one leave the bank's count.
	startPause = time.Second + 100*time.Millisecond
	// maxHold bounds how long a 429 stops all requests.
	maxHold = 30 * time.Second
	// Timers are too coarse to space requests evenly at a high rate, so a twentieth of a second's worth may go together.
	burstsPerSecond = 20
)

// bucket admits every request, and keeps to the bank's rate as the bank sees it.
//
// Spacing requests evenly is not enough: one that is delayed on its way
// arrives close to the next. So a token is used again only a second after its
// last request is known to have arrived, which its reply proves.
type bucket struct {
	perSecond int
	line      *turns.Queue[*token]
	// heldUntil is set by a 429, which means that someone else spends our rate.
	heldUntil atomic.Pointer[time.Time]
}

// token is one request's use of the rate.
type token struct {
	granted   chan struct{}
	grantedAt time.Time
	// over gets the time at which the request ended.
	over chan time.Time
}

func newBucket(perSecond int) *bucket {
	return &bucket{perSecond: max(perSecond, 1), line: turns.New[*token]()}
}

// admit is a [web.Gate]. Nothing is admitted unless run is running.
func (b *bucket) admit(ctx context.Context, priority web.Priority) (func(web.Reply, error), error) {
	t := &token{granted: make(chan struct{}), over: make(chan time.Time, 1)}
	if err := b.line.Put(ctx, turns.Class(priority), t); err != nil {
		return nil, err
	}
	select {
	case <-t.granted:
	case <-ctx.Done():
		t.over <- time.Now()
		return nil, context.Cause(ctx)
	}
	return func(reply web.Reply, _ error) {
		if reply.Status == http.StatusTooManyRequests {
			seconds, _ := strconv.ParseInt(reply.Header.Get("Retry-After"), 10, 16)
			b.heldUntil.Store(new(time.Now().Add(min(time.Duration(max(seconds, 1))*time.Second, maxHold))))
		}
		t.over <- time.Now()
	}, nil
}

// run hands out tokens until ctx ends. It picks a request only when a token is ready, so an urgent one waits for no more than the next.
func (b *bucket) run(ctx context.Context) {
	pace := rate.NewLimiter(rate.Limit(b.perSecond), 1+b.perSecond/burstsPerSecond)
	spent := make([]*token, b.perSecond)
	sleep(ctx, startPause)
	for i := 0; ; i = (i + 1) % len(spent) {
		if spent[i] != nil {
			sleep(ctx, time.Until(spent[i].arrivedBy(ctx).Add(time.Second)))
		}
		sleep(ctx, time.Duration((1-pace.Tokens())/float64(b.perSecond)*float64(time.Second)))
		t, ok := b.line.Next(ctx)
		if held := b.heldUntil.Load(); held != nil {
			sleep(ctx, time.Until(*held))
		}
		if !ok || ctx.Err() != nil {
			return
		}
		pace.Reserve()
		spent[i], t.grantedAt = t, time.Now()
		close(t.granted)
	}
}

// arrivedBy waits until it can name a time by which the request had reached the bank, if it ever did.
func (t *token) arrivedBy(ctx context.Context) time.Time {
	latest := t.grantedAt.Add(maxTransit)
	ended := latest
	select {
	case ended = <-t.over:
	default:
		select {
		case ended = <-t.over:
		case <-time.After(time.Until(latest)):
		case <-ctx.Done():
		}
	}
	if ended.Before(latest) {
		return ended
	}
	return latest
}

func sleep(ctx context.Context, d time.Duration) {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
}
