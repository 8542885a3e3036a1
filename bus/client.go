package bus

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/bankgate/bankgate/bus/internal/plainjson"
	"github.com/bankgate/bankgate/internal/servicesubject"
)

const (
	// firstTryTimeout is how long a try waits for its reply, beyond any wait_ms. It
	// doubles after each that ran out, so that a slow answer is heard in the end.
	firstTryTimeout = 3 * time.Second
	maxTryTimeout   = 24 * time.Second
	// defaultPatience bounds the retries of a call whose context has no deadline.
	defaultPatience = 30 * time.Second
	maxBackoff      = time.Second
	awaitMillis     = 10_000
	// reconnectPoll is how often a try that is still waiting looks at its connection.
	reconnectPoll = 200 * time.Millisecond
	maxWaitMillis = 60_000
)

// Client makes calls to bankgate. It is safe for concurrent use.
//
//	withdrawal, err := bus.WithdrawalsCreate.Do(ctx, client, bus.CreateWithdrawal{...})
type Client struct {
	conn  *nats.Conn
	token string
	once  bool
	// domain is that of JetStream, or empty for the connection's own.
	domain string
}

// NewClient returns a client that uses a connection, which the caller still owns.
// Make it with nats.MaxReconnects(-1), or it closes for good after a long outage.
func NewClient(conn *nats.Conn) *Client { return &Client{conn: conn} }

// AsService is the option of nats.Connect for a service that has a login of its own.
// It sets the user, the password and the inbox that the service's replies come to.
func AsService(name, password string) nats.Option {
	return func(options *nats.Options) error {
		options.User, options.Password = name, password
		return nats.CustomInboxPrefix(servicesubject.Inbox(name))(options)
	}
}

// Conn returns the client's connection.
func (c *Client) Conn() *nats.Conn { return c.conn }

// AsOperator returns a client on the same connection that sends an operator's token.
func (c *Client) AsOperator(token string) *Client {
	operator := *c
	operator.token = token
	return &operator
}

// WithoutRetries returns a client on the same connection that tries each call once.
func (c *Client) WithoutRetries() *Client {
	once := *c
	once.once = true
	return &once
}

// ThroughImports returns a client on the same connection for a service in a NATS account
// that is not bankgate's. [Client.Subscribe] then looks for the events where that account imports them.
func (c *Client) ThroughImports() *Client {
	imported := *c
	imported.domain = servicesubject.ImportedDomain
	return &imported
}

type traceKey struct{}

// WithTraceparent returns a context whose calls carry a W3C traceparent. It
// reaches the events that they cause, and the log lines about their calls to banks.
func WithTraceparent(ctx context.Context, traceparent string) context.Context {
	return context.WithValue(ctx, traceKey{}, traceparent)
}

// Do makes the call. A refusal is an [*Error].
//
// While there is no answer, or the answer is overloaded or unavailable, Do
// sends the same request again, which its request_id makes safe. It gives up
// when ctx ends, or after 30 seconds if ctx has no deadline. An error that
// matches [ErrUnavailable] leaves open whether the request took effect: send it
// again later with the same request_id.
func (c Call[Request, Reply]) Do(ctx context.Context, client *Client, request Request) (Reply, error) {
	var reply Reply
	body, err := plainjson.WriteExactly(&request)
	if err != nil {
		return reply, ErrInvalidRequest.At("", "the request cannot be sent: %v", err)
	}
	var wait time.Duration
	if waiter, ok := any(&request).(interface{ WaitMillis() int }); ok {
		wait = time.Duration(min(max(waiter.WaitMillis(), 0), maxWaitMillis)) * time.Millisecond
	}
	data, err := client.send(ctx, c.name, body, wait)
	if err != nil {
		return reply, err
	}
	if err := plainjson.ReadOpen(data, &reply); err != nil {
		return reply, fmt.Errorf("reading the reply to %s: %w", c.name, err)
	}
	return reply, nil
}

// Await returns a deposit or a withdrawal once it is final or needs a person,
// or as last seen, with an error, when ctx ends or [Call.Do] gives up. Of the
// transfer it needs the ID and the Direction.
func (c *Client) Await(ctx context.Context, transfer Transfer) (Transfer, error) {
	get := WithdrawalsGet
	if transfer.Direction == Deposit {
		get = DepositsGet
	}
	for {
		latest, err := get.Do(ctx, c, Get{ID: transfer.ID, Wait: Wait{WaitMS: awaitMillis}})
		if err != nil {
			return transfer, err
		}
		if transfer = latest; transfer.AtRest() {
			return transfer, nil
		}
	}
}

func (c *Client) send(ctx context.Context, name string, body []byte, wait time.Duration) ([]byte, error) {
	if _, bounded := ctx.Deadline(); !bounded {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, defaultPatience+wait)
		defer cancel()
	}
	var doubt error // Set once a try may have taken effect, which a later "overloaded" must not hide.
	timeout := firstTryTimeout
	for backoff := 10 * time.Millisecond; ; backoff = min(2*backoff, maxBackoff) {
		data, err := c.try(ctx, name, body, wait+timeout)
		if errors.Is(err, context.DeadlineExceeded) {
			timeout = min(2*timeout, maxTryTimeout)
		}
		switch {
		case errors.Is(err, ErrUnavailable):
			doubt = err
		case !errors.Is(err, ErrOverloaded):
			return data, err
		case doubt != nil:
			err = doubt
		}
		if c.once || c.conn.IsClosed() {
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("%w (gave up: %w)", err, ctx.Err())
		case <-time.After(backoff/2 + rand.N(backoff)):
		}
	}
}

func (c *Client) try(ctx context.Context, name string, body []byte, timeout time.Duration) ([]byte, error) {
	request := &nats.Msg{Subject: Prefix + name, Data: body}
	if traceparent, _ := ctx.Value(traceKey{}).(string); traceparent != "" || c.token != "" {
		request.Header = nats.Header{}
		if traceparent != "" {
			request.Header.Set("traceparent", traceparent)
		}
		if c.token != "" {
			request.Header.Set("Authorization", "Bearer "+c.token)
		}
	}
	if !c.once {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
		defer c.onReconnect(ctx, cancel).Stop()
	}
	reply, err := c.conn.RequestMsgWithContext(ctx, request)
	if errors.Is(err, nats.ErrMaxPayload) {
		return nil, ErrInvalidRequest.At("", "the request is larger than the %d bytes that NATS carries", c.conn.MaxPayload())
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnavailable.At("", "no answer to %s", name), err)
	}
	if reply.Header.Get(micro.ErrorCodeHeader) == "" {
		return reply.Data, nil
	}
	var refusal struct {
		Error Error `json:"error"`
	}
	if plainjson.ReadOpen(reply.Data, &refusal) != nil || refusal.Error.Code == "" {
		return nil, ErrUnavailable.At("", "%s failed with an answer that is not bankgate's: %.100q", name, reply.Header.Get(micro.ErrorHeader))
	}
	return nil, &refusal.Error
}

// onReconnect calls giveUp if the connection is made anew before ctx ends. The
// request or its reply may have gone with the old one, so waiting on is no use.
func (c *Client) onReconnect(ctx context.Context, giveUp func()) *time.Timer {
	before := c.conn.Stats().Reconnects
	return time.AfterFunc(reconnectPoll, func() {
		for c.conn.Stats().Reconnects == before {
			select {
			case <-ctx.Done():
				return
			case <-time.After(reconnectPoll):
			}
		}
		giveUp()
	})
}
