package link

import "sync"

// crew runs a bounded number of jobs at once, and can be waited for while
// subscriptions are still offering it more.
type crew struct {
	slots chan struct{}

	mu      sync.Mutex
	stopped bool
	jobs    sync.WaitGroup
}

func newCrew(size int) *crew { return &crew{slots: make(chan struct{}, size)} }

// try starts a job unless the crew is full or stopped.
func (c *crew) try(job func()) bool {
	select {
	case c.slots <- struct{}{}:
		return c.start(job)
	default:
		return false
	}
}

// await starts a job as soon as there is room, unless done closes first or the crew is stopped.
func (c *crew) await(done <-chan struct{}, job func()) bool {
	select {
	case c.slots <- struct{}{}:
		return c.start(job)
	case <-done:
		return false
	}
}

func (c *crew) start(job func()) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stopped {
		<-c.slots
		return false
	}
	c.jobs.Go(func() {
		defer func() { <-c.slots }()
		job()
	})
	return true
}

// stop takes no more jobs and waits for those that are running.
func (c *crew) stop() {
	c.mu.Lock()
	c.stopped = true
	c.mu.Unlock()
	c.jobs.Wait()
}
