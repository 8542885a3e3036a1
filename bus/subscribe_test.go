package bus_test

import (
	"context"
	"errors"
	"sync"
	"testing"

	"github.com/bankgate/bankgate/bus"
)

func TestASubscriptionOutlastsARestartAndSkipsStrays(t *testing.T) {
	t.Parallel()
	ctx, sandbox, c := start(t)
	subscribed, cancel := context.WithCancel(ctx)
	events := make(chan bus.Event, 100)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	running.Go(func() {
		defer close(events)
		err := sandbox.Client.Subscribe(subscribed, "books", func(event bus.Event) error {
			events <- event
			return nil
		}, "withdrawals.done")
		if !errors.Is(err, context.Canceled) {
			t.Errorf("the subscription ended with %v", err)
		}
	})
	seen := map[bus.ID]bool{}
	for round := range 2 {
		// The reply to a ping has an id and a type, as an event has.
		must(t, sandbox.Client.Conn().PublishRequest("$SRV.PING", bus.EventPrefix+"withdrawals.done", nil))
		made, err := sandbox.Withdraw(ctx, c, bus.HKD, 1_00)
		must(t, err)
		event := <-events
		for seen[event.ID] {
			event = <-events
		}
		seen[event.ID] = true
		if transfer, err := event.Transfer(); transfer.ID != made.ID {
			t.Fatalf("got %+v, %v", event, err)
		}
		if round == 0 {
			must(t, sandbox.RestartDaemon(ctx))
		}
	}
}

func TestASubscriptionThatCouldNeverWorkIsRefused(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name      string
		eventType bus.EventType
	}{
		{"", "cards.*"}, {"my.books", "cards.*"}, {"books", "withdrawal.done"}, {"books", "withdrawals"},
		{"books", "withdrawals.DONE"}, {"books", bus.EventPrefix + "withdrawals.done"},
	} {
		if err := bus.NewClient(nil).Subscribe(t.Context(), c.name, nil, c.eventType); !errors.Is(err, bus.ErrInvalidRequest) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
