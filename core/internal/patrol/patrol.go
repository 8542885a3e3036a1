// Package patrol watches the store for tampering. It raises the alert for a row that fails
// its seal, checks all the rows from time to time, and publishes the head of the chain.
package patrol

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	// A round waits restPerRow for each row of the store, which keeps it to about a hundredth of one processor.
	restPerRow = 300 * time.Microsecond
	leastRest  = time.Minute
	// soonest is the least rest before a round that an operation has asked for.
	soonest = 10 * time.Second
	// mostAlerts bounds those of one round, since one cause can damage every row.
	mostAlerts = 10
)

// Run works until ctx ends.
func Run(ctx context.Context, env *work.Env) {
	wanted := make(chan struct{}, 1)
	var rounds sync.WaitGroup
	defer rounds.Wait()
	rounds.Go(func() { makeRounds(ctx, env, wanted) })
	for {
		select {
		case <-ctx.Done():
			return
		case damage := <-env.Store.Damaged():
			if damage != nil {
				raise(ctx, env, []*store.DamageError{damage})
				continue
			}
			select {
			case wanted <- struct{}{}:
			default:
			}
		}
	}
}

func makeRounds(ctx context.Context, env *work.Env, wanted <-chan struct{}) {
	for ctx.Err() == nil {
		rows, _ := store.Get(ctx, env.Store, func(r *store.Reader) int64 { // If that fails, so will the round, and say why.
			_, rows := r.Head()
			return rows
		})
		select {
		case <-ctx.Done():
			return
		case <-wanted:
		case <-time.After(max(leastRest, time.Duration(rows)*restPerRow)):
		}
		found, err := store.Get(ctx, env.Store, (*store.Reader).CheckSeals)
		if err != nil && ctx.Err() == nil {
			env.Logger.Error("checking the store's seals", zap.Error(err))
		}
		if err == nil && len(found) > 0 {
			raise(ctx, env, found)
		}
		select {
		case <-ctx.Done():
		case <-time.After(soonest):
		}
	}
}

func raise(ctx context.Context, env *work.Env, found []*store.DamageError) {
	err := env.Write(ctx, store.System, func(tx work.Tx) error {
		tx.Distrust(found)
		for _, damage := range found[:min(len(found), mostAlerts)] {
			alerts.Cause{Kind: bus.AlertTampering, Subject: damage.Row()}.Raise(tx, "%v", damage)
		}
		return nil
	})
	if err != nil {
		env.Logger.Error("the store has been tampered with, and takes no alert", zap.NamedError("damage", found[0]), zap.Error(err))
	}
}
