package main

import (
	"container/heap"
	"errors"
	"iter"
	"runtime/debug"
	"time"
)

// scheduler runs one thing at a time, in the order of a clock that only it moves.
//
// A task is a coroutine: it reads from top to bottom, and others run only while it sleeps.
type scheduler struct {
	now    time.Time
	agenda agenda
	serial int
	// current is nil while an event runs that is no task.
	current   *task
	all, idle []*task
	// panicked is told of a task that has panicked.
	panicked func(cause any, stack []byte)
}

type task struct {
	actor
	work   func()
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	stop   func()
}

// errAbandoned is the panic that unwinds a task which is not to go on.
var errAbandoned = errors.New("the task is abandoned")

// after has an event run, which may not sleep.
func (s *scheduler) after(delay time.Duration, run func()) {
	s.serial++
	heap.Push(&s.agenda, event{s.now.Add(delay).UnixMicro(), s.serial, run})
}

// start has a task begin.
func (s *scheduler) start(delay time.Duration, who actor, work func()) {
	s.after(delay, func() {
		t := s.spare()
		t.actor, t.work = who, work
		s.enter(t)
	})
}

// sleep lets everything run that is due before the current task is again.
func (s *scheduler) sleep(d time.Duration) {
	t := s.current
	s.after(d, func() { s.enter(t) })
	if !t.yield(struct{}{}) {
		panic(errAbandoned)
	}
}

// step runs the next event.
func (s *scheduler) step() {
	next, _ := heap.Pop(&s.agenda).(event)
	if at := time.UnixMicro(next.atMicros); at.After(s.now) {
		s.now = at
	}
	next.run()
}

// close abandons every task.
func (s *scheduler) close() {
	for _, t := range s.all {
		s.current = t
		t.stop()
	}
}

func (s *scheduler) enter(t *task) {
	s.current = t
	t.resume()
	s.current = nil
}

// spare returns a coroutine with no work. They are used again because growing a stack is dear.
func (s *scheduler) spare() *task {
	if last := len(s.idle) - 1; last >= 0 {
		t := s.idle[last]
		s.idle = s.idle[:last]
		return t
	}
	t := &task{}
	t.resume, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		for t.yield = yield; ; {
			s.guard(t.work)
			if s.idle = append(s.idle, t); !yield(struct{}{}) {
				return
			}
		}
	})
	s.all = append(s.all, t)
	return t
}

func (s *scheduler) guard(work func()) {
	defer func() {
		cause := recover()
		if err, _ := cause.(error); cause != nil && !errors.Is(err, errAbandoned) {
			s.panicked(cause, debug.Stack())
		}
	}()
	work()
}

type event struct {
	atMicros int64
	serial   int
	run      func()
}

// agenda is a heap of events, the earliest first.
type agenda []event

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	return a[i].atMicros < a[j].atMicros || a[i].atMicros == a[j].atMicros && a[i].serial < a[j].serial
}

func (a *agenda) Push(value any) {
	e, _ := value.(event)
	*a = append(*a, e)
}

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
