package bus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// redeliverAfter is how long the server waits for an event to be handled before it offers it again.
	redeliverAfter = 10 * time.Second
	fetchWait      = 2 * time.Second
	fetchPause     = 250 * time.Millisecond
	// lookupWait bounds the request for a consumer, which a restart of the server loses.
	lookupWait = 3 * time.Second
)

// Subscribe hands events to handle, one at a time and in order, until ctx ends
// or handle fails, and returns that error.
//
// The server remembers each name's place, so a later Subscribe under the same
// name goes on from the first event that was not handled. An event may come
// twice; its ID tells. Types such as "withdrawals.done" or "alerts.*" narrow
// the events. It waits out a server that is away.
//
// A service with a login of its own subscribes under its own name, or one of its
// consumers in the config. Any other name gets an error that matches [ErrForbidden].
func (c *Client) Subscribe(ctx context.Context, name string, handle func(Event) error, types ...EventType) error {
	if name == "" || strings.ContainsAny(name, ".*>/\\ \t\r\n") {
		return ErrInvalidRequest.At("name", "%q cannot name a subscription: use letters, digits, dashes and underscores", name)
	}
	// With one event outstanding, a redelivery cannot overtake a later event.
	config := jetstream.ConsumerConfig{Durable: name, AckWait: redeliverAfter, MaxAckPending: 1}
	for _, eventType := range types {
		if !eventType.wellFormed() {
			return ErrInvalidRequest.At("types", `%q matches no event: write a plural noun and a status, as in "withdrawals.done" or "alerts.*"`, eventType)
		}
		config.FilterSubjects = append(config.FilterSubjects, EventPrefix+string(eventType))
	}
	js, err := c.jetStream()
	if err != nil {
		return err
	}
	for {
		before := c.conn.LastError()
		lookup, cancel := context.WithTimeout(ctx, lookupWait)
		consumer, err := js.CreateOrUpdateConsumer(lookup, EventStream, config)
		if cancel(); err == nil {
			err = consume(ctx, consumer, handle)
		} else if c.refusedSince(before, name) {
			err = ErrForbidden.At("name", `this login may not use that consumer: see "may" and "consumers" in its [services.NAME]`)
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

func (c *Client) jetStream() (jetstream.JetStream, error) {
	if c.domain != "" {
		return jetstream.NewWithDomain(c.conn, c.domain)
	}
	return jetstream.New(c.conn)
}

// refusedSince reports whether NATS has refused to make a consumer. It answers no such request, but tells the connection.
func (c *Client) refusedSince(before error, consumer string) bool {
	last := c.conn.LastError()
	if !errors.Is(last, nats.ErrPermissionViolation) || errors.Is(last, before) {
		return false
	}
	subject := "CONSUMER.CREATE." + EventStream + "." + consumer
	return strings.Contains(last.Error(), subject+`"`) || strings.Contains(last.Error(), subject+".")
}

// wellFormed catches the slips that would leave a subscription silent. It lets the nouns of later releases pass.
func (t EventType) wellFormed() bool {
	noun, status, _ := strings.Cut(string(t), ".")
	plural := noun == "*" || strings.HasSuffix(noun, "s")
	return t == ">" || plural && status != "" && !strings.ContainsAny(status, ". ") && string(t) == strings.ToLower(string(t))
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
		// A stray message may have an id in its body, as the reply to a service ping does, but never in this header too.
		id := ID(msg.Headers().Get(jetstream.MsgIDHeader))
		if err = json.Unmarshal(msg.Data(), &event); err != nil || id == "" || event.ID != id {
			_ = msg.Term() // Not ours, and never will be.
			continue
		}
		if err = holding(msg, func() error { return handle(event) }); err != nil {
			_ = msg.Nak() // Without it the event still comes again, later.
			return err
		}
		_ = msg.Ack() // A lost acknowledgement only repeats the event.
	}
}

// holding keeps the server from offering a message to another subscriber while slow work on it goes on.
func holding(msg jetstream.Msg, work func() error) error {
	done := make(chan struct{})
	defer close(done)
	timer := time.AfterFunc(redeliverAfter/3, func() {
		for {
			_ = msg.InProgress() // A lost one only repeats the event.
			select {
			case <-done:
				return
			case <-time.After(redeliverAfter / 3):
			}
		}
	})
	defer timer.Stop()
	return work()
}

// passing reports whether an error is that of a server or a stream that is not there just now.
func passing(err error) bool {
	var api *jetstream.APIError
	return errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, nats.ErrNoResponders) ||
		errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrTimeout) ||
		errors.As(err, &api) && api.Code == 503
}
