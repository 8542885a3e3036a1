// Package turns shares a bank's scarce capacity between calls that somebody
// is waiting for and routine ones, so that neither kind starves the other.
//
// It is for those who write a bank's connector or its fake. Services need only package bus.
package turns

import "context"

// Class ranks a call.
type Class int

// The classes. While both wait, three urgent calls go for each routine one.
const (
	Routine Class = iota
	Urgent
)

const urgentInARow = 3

// Queue hands calls to one server, in their order of arrival within a class.
// It stores nothing: a caller waits until the server takes its call.
type Queue[T any] struct {
	urgent, routine chan T
	// streak counts the urgent calls since the last routine one.
	streak int
}

// New returns an empty queue.
func New[T any]() *Queue[T] { return &Queue[T]{urgent: make(chan T), routine: make(chan T)} }

// Put waits until the server has the call. After an error it never will.
func (q *Queue[T]) Put(ctx context.Context, class Class, call T) error {
	line := q.routine
	if class == Urgent {
		line = q.urgent
	}
	if ctx.Err() == nil {
		select {
		case line <- call:
			return nil
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}

// Next waits for a call, or for ctx to end. Only one goroutine may call it at a time.
func (q *Queue[T]) Next(ctx context.Context) (call T, ok bool) {
	if ctx.Err() != nil {
		return call, false
	}
	due := q.urgent
	if q.streak >= urgentInARow {
		due = q.routine
	}
	from := due
	select {
	case call = <-due:
	default:
		select {
		case call = <-q.urgent:
			from = q.urgent
		case call = <-q.routine:
			from = q.routine
		case <-ctx.Done():
			return call, false
		}
	}
	if q.streak = min(q.streak+1, urgentInARow); from == q.routine {
		q.streak = 0
	}
	return call, true
}
