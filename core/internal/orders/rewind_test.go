package orders

import (
	"context"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

func TestWorkThatAFastClockPutOffIsDueOnceTheClockIsRight(t *testing.T) {
	t.Parallel()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var fast atomic.Int64
	clock := protocol.NewClock(func() time.Time { return time.Now().Add(time.Duration(fast.Load())) })
	s, err := store.Open(t.Context(), store.Options{Path: filepath.Join(t.TempDir(), "store.db"), Clock: clock})
	check(err)
	defer s.Close()
	lane := store.AskLane(bus.CMB)
	add := func(uid bus.UID, dueIn time.Duration) {
		check(s.Write(t.Context(), func(tx *store.Tx) error {
			transfer := &store.Transfer{Transfer: bus.Transfer{
				UID: uid, Direction: bus.Withdrawal, Status: bus.StatusProcessing, Channel: bus.CMB, Currency: bus.HKD, Amount: 1_00,
			}}
			transfer.Due = store.Due{Lane: lane, At: tx.Now.Add(dueIn)}
			tx.NewTransfer(transfer)
			tx.SaveTransfer(transfer)
			return nil
		}))
	}
	add("rightly-later", time.Hour)
	fast.Store(int64(8 * time.Hour))
	add("put-off", time.Second)
	fast.Store(0)

	claimed := make(chan bus.UID, 2)
	dispatcher := dispatch.New(s, clock, zap.NewNop(), nil)
	NewRunner(&work.Env{Store: s, Clock: clock}, dispatcher)
	dispatcher.Add(dispatch.Spec{Name: lane, Slots: 2, Claim: func(tx *store.Tx, _ *dispatch.Lane, limit int) {
		for _, due := range tx.DueTransfers(lane, limit) {
			due.Due = store.Due{}
			tx.SaveTransfer(due)
			tx.OnCommit(func() { claimed <- due.UID })
		}
	}})
	s.SetHooks(store.Hooks{Due: dispatcher.Due})
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	var running sync.WaitGroup
	running.Go(func() { dispatcher.Run(ctx) })
	var first bus.UID
	select {
	case first = <-claimed:
	case <-ctx.Done():
	}
	stop()
	running.Wait()
	if first != "put-off" || len(claimed) > 0 {
		t.Errorf("%q and %d more were claimed", first, len(claimed))
	}
}
