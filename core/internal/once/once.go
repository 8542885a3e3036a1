// Package once makes a request idempotent for ever.
package once

import (
	"context"
	"errors"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/request"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Request is a change that must be made at most once.
type Request struct {
	// Digest is empty for a request with no id, which is simply carried out.
	Digest  store.Digest
	Content string
	Actor   string
	// First carries the request out, and returns a name for its result. If it
	// returns a refusal, its changes are undone, unless that is wrapped by [Keeping].
	First func(work.Tx) (result string, err error)
	// Again is given that name in place of a second First.
	Again func(tx work.Tx, result string) error
	// Done, if set, is told in the same commit how a request that is no repeat ended.
	Done func(tx work.Tx, result string, refusal *bus.Error)
}

type keeping struct{ error }

func (k keeping) Unwrap() error { return k.error }

// Keeping marks a refusal whose operation's changes are to be committed all the same, and its result recorded.
func Keeping(refusal error) error { return keeping{refusal} }

// remembered reports whether a refusal is the request's answer for ever. One
// that says nothing about the request's merit leaves its id free.
func remembered(refusal *bus.Error) bool {
	switch refusal.Code {
	case bus.ErrInvalidRequest, bus.ErrUnauthorized, bus.ErrForbidden, bus.ErrOverloaded, bus.ErrUnavailable:
		return false
	default:
		return true
	}
}

// Do carries a request out, or gives its first result. The record of the request commits with its changes.
func (r Request) Do(ctx context.Context, env *work.Env) error {
	var answer error
	var undone *bus.Error
	operation := func(tx work.Tx) (err error) {
		answer, err = r.run(tx, undone)
		return err
	}
	err := env.Write(ctx, r.Actor, operation)
	if refusal, ok := errors.AsType[*bus.Error](err); ok {
		// It was refused after it had begun to write. Those writes are gone; the refusal is stored by itself.
		undone = refusal
		err = env.Write(ctx, r.Actor, operation)
	}
	if err != nil {
		return err
	}
	return answer
}

// DoAll is [Request.Do] for many requests of one actor, which share a commit if they can. It returns the answer to each.
func DoAll(ctx context.Context, env *work.Env, requests []Request) []error {
	answers := make([]error, len(requests))
	if len(requests) == 0 {
		return answers
	}
	err := env.Write(ctx, requests[0].Actor, func(tx work.Tx) (err error) {
		for i := 0; i < len(requests) && err == nil; i++ {
			tx.Apart(func() { answers[i], err = requests[i].run(tx, nil) })
		}
		return err
	})
	if err != nil {
		// One of them spoiled it for the rest.
		for i, r := range requests {
			answers[i] = r.Do(ctx, env)
		}
	}
	return answers
}

func (r Request) run(tx work.Tx, undone *bus.Error) (answer, err error) {
	if first := r.recorded(tx); first != nil {
		if field, differ := request.Difference(first.Content, r.Content); differ {
			conflict := bus.ErrConflict.At(field, "this request_id was first used with another %s", field)
			if field == "request_id" {
				conflict.Message = "another operator has used this request_id"
			}
			r.done(tx, "", conflict)
			return conflict, nil
		}
		if first.Refusal != nil {
			return first.Refusal, nil
		}
		return r.Again(tx, first.Result), nil
	}
	var result string
	refusal := undone
	if refusal == nil {
		var ok bool
		result, err = r.First(tx)
		refusal, ok = errors.AsType[*bus.Error](err)
		if _, keep := errors.AsType[keeping](err); err != nil && (!ok || tx.Wrote() && !keep) {
			return nil, err
		}
	}
	if refusal != nil {
		answer = refusal
	}
	if _, kept := errors.AsType[keeping](err); refusal != nil && !kept {
		result = ""
	}
	if r.Digest != "" && (refusal == nil || remembered(refusal)) {
		tx.AddRequest(r.Digest, store.Request{Content: r.Content, Result: result, Refusal: refusal})
	}
	r.done(tx, result, refusal)
	return answer, nil
}

func (r Request) recorded(tx work.Tx) *store.Request {
	if r.Digest == "" {
		return nil
	}
	return tx.Request(r.Digest)
}

func (r Request) done(tx work.Tx, result string, refusal *bus.Error) {
	if r.Done != nil {
		r.Done(tx, result, refusal)
	}
}
