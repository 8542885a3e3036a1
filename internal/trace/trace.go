// Package trace carries a request's W3C traceparent to the events and the log lines that it causes.
package trace

import (
	"context"

	"go.uber.org/zap"
)

type key struct{}

// With returns a context for work that a request has caused. Given no traceparent, it returns ctx.
func With(ctx context.Context, traceparent string) context.Context {
	if traceparent == "" {
		return ctx
	}
	return context.WithValue(ctx, key{}, traceparent)
}

// Of returns a context's traceparent, or "".
func Of(ctx context.Context) string {
	traceparent, _ := ctx.Value(key{}).(string)
	return traceparent
}

// Log returns a logger whose lines carry a traceparent, if there is one. A nil logger stays nil.
func Log(log *zap.Logger, traceparent string) *zap.Logger {
	if log == nil || traceparent == "" {
		return log
	}
	return log.With(zap.String("traceparent", traceparent))
}
