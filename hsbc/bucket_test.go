package hsbc

import (
	"context"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol/turns"
	"github.com/bankgate/bankgate/protocol/web"
)

// journeys sends requests through a bucket at the real rate, on a test clock.
type journeys struct {
	bucket *bucket
	calls  sync.WaitGroup

	mu       sync.Mutex
	arrivals []time.Time
}

func newJourneys(t *testing.T) *journeys {
	j := &journeys{bucket: newBucket(4)}
	go j.bucket.run(t.Context())
	return j
}

// send reports whether the request got a token.
func (j *journeys) send(ctx context.Context, class turns.Class, transit time.Duration, reply web.Reply) bool {
	done, err := j.bucket.admit(ctx, web.Priority(class))
	if err != nil {
		return false
	}
	time.Sleep(transit)
	j.mu.Lock()
	j.arrivals = append(j.arrivals, time.Now())
	j.mu.Unlock()
	done(reply, nil)
	return true
}

func TestBankNeverSeesMoreThanItsRate(t *testing.T) {
	t.Parallel()
	for _, jitter := range []time.Duration{time.Millisecond, time.Second, 10 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			j, random, start := newJourneys(t), rand.New(rand.NewPCG(1, 2)), time.Now()
			var held time.Duration // Each request holds one of four tokens for its transit and a second.
			for range 200 {
				transit := time.Duration(random.Int64N(int64(jitter)))
				held += transit + time.Second
				j.calls.Go(func() { j.send(t.Context(), turns.Urgent, transit, web.Reply{}) })
			}
			j.calls.Wait()
			// The connector before this one spent its whole rate just as it stopped.
			arrivals := append(slices.Repeat([]time.Time{start}, 4), j.arrivals...)
			for i := 4; i < len(arrivals); i++ {
				if span := arrivals[i].Sub(arrivals[i-4]); span < time.Second {
					t.Fatalf("with a jitter of %s, five requests arrived within %s", jitter, span)
				}
			}
			if took := time.Since(start); took > held/4*11/10+jitter {
				t.Errorf("with a jitter of %s, 200 requests took %s", jitter, took)
			}
		})
	}
}

func TestFullWindowGoesInTimeAmongPolls(t *testing.T) {
	t.Parallel()
	for _, sendWithin := range []time.Duration{time.Second, 10 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			cfg := conf.Default().HSBC
			cfg.SendWithin = conf.Duration(sendWithin)
			j := newJourneys(t)
			time.Sleep(time.Second + handOver)
			var polled time.Time
			j.calls.Go(func() {
				for range 50 {
					j.send(t.Context(), turns.Routine, 0, web.Reply{})
				}
				polled = time.Now()
			})
			end := time.Now().Add(time.Minute)
			for range Traits(cfg).Window {
				j.calls.Go(func() {
					for time.Now().Before(end) {
						ctx, cancel := context.WithTimeout(t.Context(), sendWithin*9/10)
						if !j.send(ctx, turns.Urgent, 10*time.Millisecond, web.Reply{}) {
							t.Errorf("with send_within %s, a debit missed its deadline", sendWithin)
						}
						cancel()
					}
				})
			}
			j.calls.Wait()
			if polled.After(end) {
				t.Error("the polls waited for the debits to end")
			}
		})
	}
}

func TestRetryAfterHoldsEveryRequest(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		j := newJourneys(t)
		j.send(t.Context(), turns.Routine, time.Second/2, web.Reply{Status: http.StatusTooManyRequests, Header: http.Header{"Retry-After": {"7"}}})
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if j.send(ctx, turns.Urgent, 0, web.Reply{}) {
			t.Error("a debit went during the hold")
		}
		j.send(t.Context(), turns.Urgent, 0, web.Reply{})
		if gap := j.arrivals[1].Sub(j.arrivals[0]); gap < 7*time.Second || gap > 8*time.Second {
			t.Errorf("the next request went after %s", gap)
		}
	})
}
