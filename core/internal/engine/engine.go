// Package engine puts core's rules together over a store, with no transport and
// no goroutine of their own. Core runs an engine over NATS, and the simulation runs one step by step.
package engine

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/api"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/notices"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/overdue"
	"github.com/bankgate/bankgate/core/internal/proposals"
	"github.com/bankgate/bankgate/core/internal/reconciliation"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/submissions"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Engine is the rules, and the ways into them: calls, due work and the banks' notices.
type Engine struct {
	API        *api.API
	Dispatcher *dispatch.Dispatcher

	env   *work.Env
	desks api.Desks
}

// Surroundings are what an engine needs besides its environment.
type Surroundings struct {
	Jobs   dispatch.Jobs
	Screen withdrawals.Screener
	// Events, if set, is told of each commit that holds events. It must not block.
	Events func()
	// Chained, if set, is told each new head of the store's chain.
	Chained func(store.Head)
}

// Open wires the rules to the store, and holds the banks' orders back if that has been restored.
func Open(ctx context.Context, env *work.Env, around Surroundings) (*Engine, error) {
	dispatcher := dispatch.New(env.Store, env.Clock, env.Logger, around.Jobs)
	env.Faulted = alerts.Faulted(env)
	dispatcher.Faulted = env.Faulted
	runner := orders.NewRunner(env, dispatcher)
	desks := api.Desks{
		Orders: runner, Deposits: deposits.NewDesk(runner), Withdrawals: withdrawals.NewDesk(runner), Proposals: &proposals.Desk{Orders: runner},
		Submissions: submissions.NewDesk(env, dispatcher, runner),
	}
	desks.Withdrawals.AddScreening(env, dispatcher, around.Screen)
	mandates.AddLanes(env, dispatcher)
	reconciliation.AddLanes(env, dispatcher, runner)
	if err := alerts.AddWebhook(env, dispatcher); err != nil {
		return nil, err
	}
	env.Store.SetHooks(store.Hooks{
		Review:     func(tx *store.Tx, changes store.Changes) { runner.ReviewChanges(work.Tx{Env: env, Tx: tx}, changes) },
		Timekeeper: overdue.NewKeeper(env, dispatcher, runner),
		Restored:   func(tx *store.Tx) { reconciliation.HoldIfRestored(work.Tx{Env: env, Tx: tx}) },
		Chained:    around.Chained,
		Due:        dispatcher.Due,
		Events:     around.Events,
		Committed: func(operations int, took time.Duration) {
			env.Metrics.CommitSize.Observe(float64(operations))
			env.Metrics.CommitSeconds.Observe(took.Seconds())
		},
	})
	err := env.Write(ctx, store.System, func(tx work.Tx) error {
		reconciliation.HoldIfRestored(tx)
		tx.SharedFactsChanged() // The config, or the release, may be another.
		return nil
	})
	return &Engine{API: api.New(env, desks), Dispatcher: dispatcher, env: env, desks: desks}, err
}

// Inbox returns where a channel's notices go.
func (e *Engine) Inbox(channel *work.Channel) *notices.Inbox {
	return &notices.Inbox{Env: e.env, Channel: channel, Orders: e.desks.Orders, Deposits: e.desks.Deposits, Withdrawals: e.desks.Withdrawals}
}

// FileInbox returns where a host-to-host link's notices go.
func (e *Engine) FileInbox(link *work.Link) *submissions.Inbox {
	return &submissions.Inbox{Env: e.env, Link: link}
}
