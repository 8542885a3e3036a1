package bus

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// redeliverAfter is how long the server waits for an event to be handled before it offers it again.
	redeliverAfter = 10 * time.Second
	fetchWait      = 2 * time.Second
	fetchPause     = 250 * time.Millisecond
)

// Subscribe hands events to handle, one at a time and in order, until ctx ends
// or handle fails, and returns that error.
//
// The server remembers each name's place, so a later Subscribe under the same
// name goes on from the first event that was not handled. An event may come
// twice; its ID tells. Types such as "withdrawals.done" or "alerts.*" narrow
// the events.
func (c *Client) Subscribe(ctx context.Context, name string, handle func(Event) error, types ...EventType) error {
	js, err := jetstream.New(c.conn)
	if err != nil {
		return err
	}
	// With one event outstanding, a redelivery cannot overtake a later event.
	config := jetstream.ConsumerConfig{Durable: name, AckWait: redeliverAfter, MaxAckPending: 1}
	for _, eventType := range types {
		config.FilterSubjects = append(config.FilterSubjects, EventPrefix+string(eventType))
	}
	for {
		consumer, err := js.CreateOrUpdateConsumer(ctx, EventStream, config)
		if err == nil {
			err = consume(ctx, consumer, handle)
		} else if passing(err) {
			err = nil
		}
		if err != nil {
			return fmt.Errorf("subscription %s: %w", name, err)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(fetchPause):
		}
	}
}

// consume returns nil when the consumer has to be looked up again.
func consume(ctx context.Context, consumer jetstream.Consumer, handle func(Event) error) error {
	for {
		fetchCtx, cancel := context.WithTimeout(ctx, fetchWait)
		msg, err := consumer.Next(jetstream.FetchContext(fetchCtx))
		cancel()
		if err != nil {
			return nil //nolint:nilerr // An idle stream and a lost consumer are both met by asking again.
		}
		var event Event
		if err = json.Unmarshal(msg.Data(), &event); err != nil || event.ID == "" {
			_ = msg.Term() // Not ours, and never will be.
			continue
		}
		if err = handle(event); err != nil {
			_ = msg.Nak() // Without it the event still comes again, later.
			return err
		}
		_ = msg.Ack() // A lost acknowledgement only repeats the event.
	}
}

// passing reports whether an error is that of a server or a stream that is not there just now.
func passing(err error) bool {
	var api *jetstream.APIError
	return errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, nats.ErrNoResponders) ||
		errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrTimeout) ||
		errors.As(err, &api) && api.Code == 503
}
