package api

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/once"
	"github.com/bankgate/bankgate/core/internal/request"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// keyed is a request that changes state.
type keyed interface{ IdempotencyKey() string }

// add registers a call whose handler gets its request decoded.
func add[Request, Reply any](a *API, call bus.Call[Request, Reply], handle func(context.Context, *caller, *Request) (Reply, error)) {
	_, changes := any(new(Request)).(keyed)
	a.endpoints[call.Name()] = &endpoint{CallInfo: call.Info(), changes: changes, handle: func(ctx context.Context, c *caller, body []byte) (any, error) {
		decoded, err := request.Decode[Request](body)
		if err != nil {
			return nil, err
		}
		if id, uid, claimed := request.Claim(decoded); claimed {
			// An item never changes hands, so this need not be a part of the change.
			if err := a.view(ctx, func(v work.View) error { return checkClient(v, id, uid) }); err != nil {
				return nil, err
			}
		}
		reply, err := handle(ctx, c, decoded)
		return &reply, err
	}}
}

// checkClient treats another client's item as one that does not exist.
func checkClient(v work.View, id bus.ID, uid bus.UID) error {
	if uid != "" && v.ClientOf(id) != uid {
		return bus.ErrNotFound.At("id", "client %q has nothing with this id", uid)
	}
	return nil
}

func (a *API) view(ctx context.Context, read func(work.View) error) error {
	ctx, cancel := context.WithTimeout(ctx, readTimeout)
	defer cancel()
	return a.env.Read(ctx, read)
}

// read registers a call that only reads.
func read[Request, Reply any](a *API, call bus.Call[Request, Reply], answer func(work.View, *Request) (Reply, error)) {
	readBy(a, call, func(v work.View, asked *Request, _ *store.Operator) (Reply, error) { return answer(v, asked) })
}

// readBy is [read] for an answer that depends on the operator, who is nil if a service asks.
func readBy[Request, Reply any](a *API, call bus.Call[Request, Reply], answer func(work.View, *Request, *store.Operator) (Reply, error)) {
	add(a, call, func(ctx context.Context, c *caller, asked *Request) (reply Reply, err error) {
		err = a.view(ctx, func(v work.View) (err error) {
			reply, err = answer(v, asked, c.operator)
			return err
		})
		return reply, err
	})
}

// idempotent returns the frame of a change: its key and content, and what the audit log and the alerts are told.
func idempotent[Request keyed](c *caller, name string, asked *Request) once.Request {
	r := once.Request{Actor: c.actor()}
	operator := ""
	if c.operator != nil {
		operator = c.operator.Name
	}
	if key := (*asked).IdempotencyKey(); key != "" {
		r.Digest, r.Content = store.DigestOf(name, key), request.Content(asked, key, operator)
	}
	r.Done = func(tx work.Tx, result string, refusal *bus.Error) {
		var code bus.Code
		if refusal != nil {
			code = refusal.Code
		}
		if operator != "" {
			entry := bus.AuditEntry{Operator: operator, Action: name, Detail: request.ForAudit(asked), Refusal: code}
			if store.IsID(bus.ID(result)) {
				entry.Item = bus.ID(result)
			}
			tx.Audit(entry)
		}
		if code != bus.ErrConflict {
			return
		}
		if t := tx.Transfer(tx.ResultOf(r.Digest)); t != nil && t.Digest == r.Digest {
			alerts.About(bus.AlertDuplicate, t).Raise(tx, "the request_id of %s %s was used again with another %s", t.Direction, t.ID, refusal.Field)
		}
	}
	return r
}

// changeThen registers a change whose reply is read afresh each time that it is asked for.
func changeThen[Request keyed, Reply any](a *API, call bus.Call[Request, Reply], do func(work.Tx, *Request) error, show func(work.View, *Request) Reply) {
	add(a, call, func(ctx context.Context, c *caller, asked *Request) (reply Reply, err error) {
		r := idempotent(c, call.Name(), asked)
		r.Again = func(tx work.Tx, _ string) error {
			reply = show(tx.View(), asked)
			return nil
		}
		r.First = func(tx work.Tx) (string, error) {
			if err := do(tx, asked); err != nil {
				return "", err
			}
			return "", r.Again(tx, "")
		}
		err = r.Do(ctx, a.env)
		return reply, err
	})
}

// kind is one kind of stored record, as the API handles it.
type kind[Record, Item any] struct {
	noun string
	load func(*store.Reader, bus.ID) *Record
	id   func(*Record) bus.ID
	item func(*Record) Item
	// madeBy names the calls that make one.
	madeBy []string
	// atRest, if set, says when wait_ms stops waiting. usualWait applies when none is given.
	atRest    func(*Record) bool
	usualWait time.Duration
}

// patience returns how long a request's reply may be held, and reserves a slot for that.
func (k kind[Record, Item]) patience(c *caller, asked any) (time.Duration, error) {
	waiter, ok := asked.(interface{ WaitMillis() int })
	if !ok || k.atRest == nil {
		return 0, nil
	}
	wait := time.Duration(min(waiter.WaitMillis(), int(maxWait.Milliseconds()))) * time.Millisecond
	if wait = cmp.Or(wait, k.usualWait); wait == 0 {
		return 0, nil
	}
	return wait, c.reserveWait()
}

// change registers a change that makes or alters one record, and whose reply is that record.
func change[Request keyed, Record, Item any](a *API, call bus.Call[Request, Item], k kind[Record, Item], do func(work.Tx, *Request) (*Record, error)) {
	changeAs(a, call, k, func(tx work.Tx, asked *Request, _ *caller, _ work.Origin) (*Record, error) { return do(tx, asked) })
}

// create is [change] for a record that remembers the request that made it.
func create[Request keyed, Record, Item any](a *API, call bus.Call[Request, Item], k kind[Record, Item], do func(work.Tx, *Request, work.Origin) (*Record, error)) {
	changeAs(a, call, k, func(tx work.Tx, asked *Request, _ *caller, origin work.Origin) (*Record, error) {
		return do(tx, asked, origin)
	})
}

// changeBy is [change] for a step whose rules depend on the operator.
func changeBy[Request keyed, Record, Item any](a *API, call bus.Call[Request, Item], k kind[Record, Item], do func(work.Tx, *Request, *store.Operator) (*Record, error)) {
	changeAs(a, call, k, func(tx work.Tx, asked *Request, c *caller, _ work.Origin) (*Record, error) {
		return do(tx, asked, c.operator)
	})
}

// anyone fits a change that is the same whoever makes it to [changeAfter].
func anyone[Request, Record any](do func(work.Tx, *Request) (*Record, error)) func(work.Tx, *Request, *store.Operator) (*Record, error) {
	return func(tx work.Tx, asked *Request, _ *store.Operator) (*Record, error) { return do(tx, asked) }
}

// changeAfter is [changeBy] for a change before which a bank must be asked about the item.
// If that fails the change is not made, though a repeat still gets its first result.
func changeAfter[Request keyed, Record, Item any](a *API, call bus.Call[Request, Item], k kind[Record, Item],
	about func(*Request) bus.ID, ask func(context.Context, bus.ID) error, do func(work.Tx, *Request, *store.Operator) (*Record, error),
) {
	add(a, call, func(ctx context.Context, c *caller, asked *Request) (Item, error) {
		err := ask(ctx, about(asked))
		unanswered, refused := errors.AsType[*bus.Error](err)
		if err != nil && !refused {
			return *new(Item), err
		}
		return k.commit(ctx, c, asked, idempotent(c, call.Name(), asked), func(tx work.Tx) (*Record, error) {
			if unanswered != nil {
				return nil, unanswered
			}
			return do(tx, asked, c.operator)
		})
	})
}

func changeAs[Request keyed, Record, Item any](a *API, call bus.Call[Request, Item], k kind[Record, Item],
	do func(work.Tx, *Request, *caller, work.Origin) (*Record, error),
) {
	add(a, call, func(ctx context.Context, c *caller, asked *Request) (Item, error) {
		r := idempotent(c, call.Name(), asked)
		origin := work.Origin{Digest: r.Digest, Traceparent: c.traceparent}
		return k.commit(ctx, c, asked, r, func(tx work.Tx) (*Record, error) { return do(tx, asked, c, origin) })
	})
}

// commit makes a change once, and returns its record, after any wait that was asked for.
func (k kind[Record, Item]) commit(ctx context.Context, c *caller, asked any, r once.Request, do func(work.Tx) (*Record, error)) (item Item, err error) {
	wait, err := k.patience(c, asked)
	if err != nil {
		return item, err
	}
	var record *Record
	var watch *store.Watch
	if wait > 0 {
		watch = c.api.env.Store.NewWatch()
		defer watch.Close()
	}
	follow := func(tx work.Tx, err error) (string, error) {
		if err != nil {
			return "", err
		}
		id := k.id(record)
		if watch != nil {
			tx.OnCommit(func() { watch.Follow(id) })
		}
		return string(id), nil
	}
	r.First = func(tx work.Tx) (result string, err error) {
		record, err = do(tx)
		return follow(tx, err)
	}
	r.Again = func(tx work.Tx, result string) (err error) {
		record, err = work.Found(k.load(&tx.Reader, bus.ID(result)), k.noun)
		_, err = follow(tx, err)
		return err
	}
	if err := r.Do(ctx, c.api.env); err != nil {
		return item, err
	}
	if watch != nil {
		c.stopWorking()
		record = store.Await(c.stopping, watch, wait, record, k.load, k.atRest)
	}
	return k.item(record), nil
}

// identify fills in the id of a record that is asked for by the request that made it.
func (k kind[Record, Item]) identify(v work.View, asked *bus.Get) error {
	for _, call := range k.madeBy {
		id := v.ResultOf(store.DigestOf(call, asked.MadeBy))
		if k.load(v.Reader, id) != nil && checkClient(v, id, asked.UID) == nil {
			asked.ID = id
			return nil
		}
	}
	return bus.ErrNotFound.At("request_id", "no %s was made by this request: it has not arrived, or it was refused", k.noun)
}

// get registers the call that returns one record, after any wait that was asked for.
func get[Record, Item, Reply any](a *API, call bus.Call[bus.Get, Reply], k kind[Record, Item], show func(work.View, *Record, *caller) Reply) {
	k.usualWait = 0
	add(a, call, func(ctx context.Context, c *caller, asked *bus.Get) (reply Reply, err error) {
		wait, err := k.patience(c, asked)
		if err != nil {
			return reply, err
		}
		if asked.ID == "" {
			if err := a.view(ctx, func(v work.View) error { return k.identify(v, asked) }); err != nil {
				return reply, err
			}
		}
		var record *Record
		look := func(v work.View) (err error) {
			if record, err = work.Found(k.load(v.Reader, asked.ID), k.noun); err == nil {
				reply = show(v, record, c)
			}
			return err
		}
		if wait > 0 {
			watch := a.env.Store.NewWatch()
			defer watch.Close()
			watch.Follow(asked.ID)
			if err := a.view(ctx, look); err != nil || k.atRest(record) {
				return reply, err
			}
			c.stopWorking()
			store.Await(c.stopping, watch, wait, record, k.load, k.atRest)
		}
		err = a.view(ctx, look)
		return reply, err
	})
}
