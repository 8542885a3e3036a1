package dispatch

import (
	"context"
	"sync"
	"time"
)

// stopGrace is how long jobs may go on after a stop, to record the answers that they wait for.
const stopGrace = 5 * time.Second

// Jobs runs the jobs that lanes start.
type Jobs interface {
	// Go starts a job. It is called by the store's writer, and must not block.
	Go(job func(context.Context))
	// Sleep holds a job for a time, or until its context ends.
	Sleep(ctx context.Context, d time.Duration)
}

// Goroutines gives each job a goroutine.
type Goroutines struct {
	running sync.WaitGroup
	ctx     context.Context //nolint:containedctx // Jobs are started by commits, which have no context.
	stop    context.CancelFunc
}

// NewGoroutines returns a way to run jobs. It must be stopped.
func NewGoroutines() *Goroutines {
	g := &Goroutines{}
	g.ctx, g.stop = context.WithCancel(context.Background())
	return g
}

// Go implements [Jobs].
func (g *Goroutines) Go(job func(context.Context)) { g.running.Go(func() { job(g.ctx) }) }

// Sleep implements [Jobs].
func (*Goroutines) Sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

// Stop waits for the jobs, once no more can start. It ends the context of those that take more than a few seconds.
func (g *Goroutines) Stop() {
	grace := time.AfterFunc(stopGrace, g.stop)
	g.running.Wait()
	grace.Stop()
	g.stop()
}
