package hase

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/bankgate/bankgate/internal/recall"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/turns"
	"github.com/bankgate/bankgate/protocol/web"
)

const (
	// hangUpPause lets the bank notice that a connection with an unanswered
	// request has closed, ours or that of the connector we took over from.
	hangUpPause = 250 * time.Millisecond
	// maxLateReplies bounds the late replies on their way to core. A query finds one that is dropped.
	maxLateReplies = 16
)

var errCallerGone = errors.New("the caller has gone")

// exchange is one request on its way through the line. It outlives a caller
// that times out or gives up, because the bank may still be working on it.
type exchange struct {
	request    web.Request
	repeatable bool
	late       func(context.Context, web.Reply)

	// writing is signalled just before each try is written.
	writing chan struct{}
	ended   chan ending

	mu            sync.Mutex
	written, gone bool
}

type ending struct {
	reply web.Reply
	err   error
}

func newExchange(request web.Request, repeatable bool) *exchange {
	x := &exchange{request: request, repeatable: repeatable, writing: make(chan struct{}, 1), ended: make(chan ending, 1)}
	x.request.Build = func() (http.Header, []byte, error) {
		x.mu.Lock()
		defer x.mu.Unlock()
		if x.gone {
			return nil, nil, errCallerGone
		}
		x.written = true
		select {
		case x.writing <- struct{}{}:
		default:
		}
		return request.Build()
	}
	return x
}

// finish hands the ending to the caller, and reports whether there still is one.
func (x *exchange) finish(end ending) bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	if !x.gone {
		x.ended <- end
	}
	return !x.gone
}

// leave gives up on the exchange, unless it has just ended. Nothing more of it is written.
func (x *exchange) leave(why error) (web.Reply, error) {
	x.mu.Lock()
	defer x.mu.Unlock()
	select {
	case end := <-x.ended:
		return end.reply, end.err
	default:
	}
	if x.gone = true; !x.written {
		return web.Reply{}, fmt.Errorf("%w: %w", protocol.ErrNotSent, why)
	}
	return web.Reply{}, protocol.AfterWrite(why)
}

// withdraw gives up on the exchange if nothing of it has been written, and reports whether it has.
func (x *exchange) withdraw() bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.gone = !x.written
	return x.gone
}

// await puts an exchange in the line and waits for its end, or for the reply time-out.
func (c *connector) await(ctx context.Context, class turns.Class, x *exchange) (web.Reply, error) {
	queueing, stopQueueing := recall.Waiting(ctx)
	defer stopQueueing()
	if !x.request.Deadline.IsZero() {
		var cancel context.CancelFunc
		queueing, cancel = context.WithDeadlineCause(queueing, x.request.Deadline, errors.New("its deadline came first"))
		defer cancel()
	}
	if err := c.line.Put(queueing, class, x); err != nil {
		return x.leave(fmt.Errorf("waiting for a turn: %w", err))
	}
	var timeout <-chan time.Time
	for recalled := recall.Done(ctx); ; {
		select {
		case <-recalled:
			if recalled = nil; x.withdraw() {
				return x.leave(recall.ErrRecalled)
			}
		case <-x.writing:
			timeout = time.After(c.cfg.ReplyTimeout.Std())
		case end := <-x.ended:
			return end.reply, end.err
		case <-timeout:
			return x.leave(fmt.Errorf("no reply within %s", c.cfg.ReplyTimeout.Std()))
		case <-ctx.Done():
			return x.leave(context.Cause(ctx))
		}
	}
}

// serve is the only goroutine that talks to the bank, so requests never overlap.
func (c *connector) serve(ctx context.Context) {
	var lateReplies errgroup.Group
	lateReplies.SetLimit(maxLateReplies)
	defer lateReplies.Wait() //nolint:errcheck // Its functions return no error.
	for hungUp := true; ; {
		if hungUp {
			select {
			case <-time.After(hangUpPause):
			case <-ctx.Done():
			}
		}
		x, ok := c.line.Next(ctx)
		if !ok {
			return
		}
		send := c.sender.Order
		if x.repeatable {
			send = c.sender.Query
		}
		reply, err := send(ctx, x.request)
		hungUp = err != nil && !errors.Is(err, protocol.ErrNotSent)
		if !x.finish(ending{reply, err}) && err == nil && x.late != nil {
			lateReplies.TryGo(func() error {
				x.late(ctx, reply)
				return nil
			})
		}
	}
}
