// Package api is every call of the public API, whether it comes over NATS or from the console.
package api

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/looks"
	"github.com/bankgate/bankgate/core/internal/operators"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/proposals"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/submissions"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/trace"
)

const (
	maxWait = time.Minute
	// readTimeout bounds a request's reads, so that a store that hangs cannot hold its slot.
	readTimeout = 15 * time.Second
)

// Desks are the parts that calls are handed to.
type Desks struct {
	Orders      *orders.Runner
	Deposits    *deposits.Desk
	Withdrawals *withdrawals.Desk
	Proposals   *proposals.Desk
	Submissions *submissions.Desk
}

// API answers calls.
type API struct {
	env       *work.Env
	desks     Desks
	endpoints map[string]*endpoint
	logins    logins
	otpTurns  turns
	// Looks audits what operators see of clients.
	Looks *looks.Log
}

type endpoint struct {
	bus.CallInfo
	// changes is true for a call that changes state.
	changes bool
	handle  func(ctx context.Context, c *caller, body []byte) (any, error)
}

// caller is one request on its way through.
type caller struct {
	api   *API
	login *login
	// operator is nil for a service. If it is nil for an ops call, authorization is checked.
	operator      *store.Operator
	authorization string
	traceparent   string
	// stopping ends a wait early.
	stopping             context.Context //nolint:containedctx // It is the server's, beside the request's own.
	isWorking, isWaiting bool
}

// New returns the API with every call of [bus.Calls].
func New(env *work.Env, desks Desks) *API {
	a := &API{env: env, desks: desks, endpoints: map[string]*endpoint{}, logins: newLogins(env.Config)}
	a.Looks = looks.NewLog(env)
	a.addAccounts()
	a.addCards()
	a.addMandates()
	a.addTransfers()
	a.addBatches()
	a.addSubmissions()
	a.addControls()
	a.addReconciliation()
	return a
}

// Handle answers a call, by its name, for an operator who has logged in. The reply is of the call's reply type.
func (a *API) Handle(ctx context.Context, operator *store.Operator, name string, body []byte) (any, error) {
	e := a.endpoints[name]
	if e == nil {
		return nil, unknownSubject(name)
	}
	c := &caller{api: a, login: a.logins.console, operator: operator, stopping: ctx}
	if operator == nil {
		c.login = a.logins.shared
	}
	if refusal := c.admit(e); refusal != nil {
		return nil, refusal
	}
	reply, refusal := a.answer(ctx, e, c, body)
	if refusal != nil {
		return nil, refusal
	}
	return reply, nil
}

// unknownSubject names the calls on the same noun, or else the nouns, since a slip is the likely cause.
func unknownSubject(name string) *bus.Error {
	nounOf := func(call string) string { return call[:max(0, strings.LastIndex(call, "."))] }
	var calls, nouns []string
	for _, info := range bus.Calls() {
		if noun := nounOf(info.Name); noun == nounOf(name) {
			calls = append(calls, info.Name)
		} else if !slices.Contains(nouns, noun) {
			nouns = append(nouns, noun)
		}
	}
	if calls == nil {
		return bus.ErrUnknownSubject.At("", "there is no call %.60q; each begins with one of %s", name, strings.Join(nouns, ", "))
	}
	return bus.ErrUnknownSubject.At("", "there is no call %.60q; there are %s", name, strings.Join(calls, ", "))
}

// Do is [API.Handle] with the call's own types.
func Do[Request, Reply any](ctx context.Context, a *API, operator *store.Operator, call bus.Call[Request, Reply], request Request) (Reply, error) {
	var typed Reply
	body, err := json.Marshal(&request)
	if err != nil {
		return typed, bus.ErrInvalidRequest.At("", "the request holds text that is not UTF-8")
	}
	reply, err := a.Handle(ctx, operator, call.Name(), body)
	if pointer, ok := reply.(*Reply); ok {
		typed = *pointer
	}
	return typed, err
}

// admit takes a slot for a request, or refuses it before anything is done.
func (c *caller) admit(e *endpoint) *bus.Error {
	if c.isWorking = c.login.working.take(); !c.isWorking {
		return c.turnAway(e, bus.ErrOverloaded.At("", "too many of this login's requests are being worked on; try again shortly"))
	}
	return nil
}

// turnAway counts a refusal that is made before any work.
func (c *caller) turnAway(e *endpoint, refusal *bus.Error) *bus.Error {
	c.count(e, string(refusal.Code))
	return refusal
}

func (c *caller) count(e *endpoint, result string) {
	c.api.env.Metrics.Requests.WithLabelValues(e.Name, result).Inc()
	c.api.env.Metrics.LoginRequests.WithLabelValues(c.login.actor, result).Inc()
}

// reserveWait takes a slot for holding the reply, before anything is stored.
func (c *caller) reserveWait() error {
	if c.isWaiting = c.login.waiting.take(); !c.isWaiting {
		return bus.ErrOverloaded.At("wait_ms", "too many replies are being held; try again shortly, or without waiting")
	}
	return nil
}

func (c *caller) stopWorking() {
	if c.isWorking {
		c.login.working.giveBack()
		c.isWorking = false
	}
}

func (c *caller) actor() string {
	if c.operator != nil {
		return c.operator.Name
	}
	return c.login.actor
}

// answer runs an admitted request, and frees its slots.
func (a *API) answer(ctx context.Context, e *endpoint, c *caller, body []byte) (any, *bus.Error) {
	ctx = trace.With(ctx, c.traceparent)
	reply, err := a.run(ctx, e, c, body)
	if err == nil {
		err = a.recordLook(ctx, e, c, body, reply)
	}
	if c.stopWorking(); c.isWaiting {
		c.login.waiting.giveBack()
	}
	if err == nil {
		c.count(e, "ok")
		return reply, nil
	}
	refusal := a.refusalOf(err, zap.String("call", e.Name), zap.String("traceparent", c.traceparent))
	c.count(e, string(refusal.Code))
	return nil, refusal
}

// refusalOf returns what a caller is told of an error, if there is one. One that is no refusal goes to the log.
func (a *API) refusalOf(err error, about ...zap.Field) *bus.Error {
	if refusal := work.Told(err); refusal != nil || err == nil {
		return refusal
	}
	a.env.Logger.Error("a request failed", append(about, zap.Error(err))...)
	if _, damaged := errors.AsType[*store.DamageError](err); damaged {
		return work.Told(bus.ErrUnavailable.At("", "a record that the request needs fails its seal, and operators have been alerted"))
	}
	return work.Told(bus.ErrUnavailable.At("", "the request could not be completed; send it again with the same request_id"))
}

func (a *API) run(ctx context.Context, e *endpoint, c *caller, body []byte) (reply any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	if !e.ForOperators() {
		if c.operator != nil && e.changes {
			return nil, bus.ErrForbidden.At("", "%s is for services", e.Name)
		}
		return e.handle(ctx, c, body)
	}
	if c.operator == nil {
		read, cancel := context.WithTimeout(ctx, readTimeout)
		defer cancel()
		if c.operator, err = operators.Authenticate(read, a.env, c.authorization); err != nil {
			return nil, err
		}
	}
	if !c.operator.Has(e.Roles...) {
		a.env.Record(ctx, "a forbidden call", func(tx work.Tx) {
			tx.Audit(bus.AuditEntry{Operator: c.operator.Name, Action: e.Name, Refusal: bus.ErrForbidden})
		})
		return nil, bus.ErrForbidden.At("", "%s needs one of the roles %v, which %s does not have", e.Name, e.Roles, c.operator.Name)
	}
	return e.handle(ctx, c, body)
}
