// Package looks puts in the audit log which operator saw which client's data.
package looks

import (
	"context"
	"maps"
	"sync"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/work"
)

// listEvery is how often one operator's views of one list are written down. A list is reloaded all day.
const listEvery = 10 * time.Minute

// Action is a kind of look, as the audit log names it.
type Action string

// The kinds of look.
const (
	Client   Action = "look.client"
	Name     Action = "look.account"
	Transfer Action = "look.transfer"
	Card     Action = "look.card"
	Mandate  Action = "look.mandate"
	Search   Action = "look.search"
	List     Action = "look.list"
	File     Action = "download.file"
	Export   Action = "download.csv"
)

// Look says what was seen, by ids alone.
type Look struct {
	Action Action
	Item   bus.ID
	Detail string
}

// OfClient names a client in a look's detail.
func OfClient(uid bus.UID) string { return "client " + string(uid) }

// Log writes looks down.
type Log struct {
	env *work.Env

	mu sync.Mutex
	// listed is when this core last wrote each operator's look at each list.
	listed map[listing]time.Time
}

type listing struct{ operator, list string }

// NewLog returns a core's log.
func NewLog(env *work.Env) *Log { return &Log{env: env, listed: map[listing]time.Time{}} }

// Note writes a look down or, if the context is a [Page]'s, leaves it with the page.
func (l *Log) Note(ctx context.Context, operator string, look Look) error {
	if page, ok := ctx.Value(pageKey{}).(*Page); ok {
		page.add(look)
		return nil
	}
	return l.Write(ctx, operator, look)
}

// Write returns once a look is committed, so that no data is given without its entry.
func (l *Log) Write(ctx context.Context, operator string, look Look) error {
	key := listing{operator, look.Detail}
	if look.Action == List && l.isFresh(key) {
		return nil
	}
	err := l.env.Write(ctx, operator, func(tx work.Tx) error {
		tx.Audit(bus.AuditEntry{Operator: operator, Action: string(look.Action), Item: look.Item, Detail: look.Detail})
		return nil
	})
	if err == nil && look.Action == List {
		l.remember(key)
	}
	return err
}

func (l *Log) isFresh(key listing) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	at, known := l.listed[key]
	return known && l.env.Clock.Now().Sub(at) < listEvery
}

func (l *Log) remember(key listing) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := l.env.Clock.Now()
	maps.DeleteFunc(l.listed, func(_ listing, at time.Time) bool { return now.Sub(at) >= listEvery })
	l.listed[key] = now
}
