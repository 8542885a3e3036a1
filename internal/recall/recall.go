// Package recall ends the calls that are still waiting to be written, and lets
// those that have been written finish. Ending their context would end both.
package recall

import (
	"context"
	"errors"
)

// ErrRecalled is why a recalled call was not written.
var ErrRecalled = errors.New("the connector is stopping")

type key struct{}

// When returns a context for calls that are recalled once signal ends.
func When(ctx, signal context.Context) context.Context { return context.WithValue(ctx, key{}, signal) }

// Done returns a channel that closes when the call is recalled. It is nil for a call that never is.
func Done(ctx context.Context) <-chan struct{} {
	if signal, ok := ctx.Value(key{}).(context.Context); ok {
		return signal.Done()
	}
	return nil
}

// Waiting returns the context for whatever a call does before its write. It also ends on a recall.
func Waiting(ctx context.Context) (context.Context, context.CancelFunc) {
	signal, ok := ctx.Value(key{}).(context.Context)
	if !ok {
		return ctx, func() {}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	if signal.Err() != nil {
		cancel(ErrRecalled)
	}
	stop := context.AfterFunc(signal, func() { cancel(ErrRecalled) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}
