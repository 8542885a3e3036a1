package api

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/servicesubject"
)

const (
	// serviceVersion is that of the API, not of the program.
	serviceVersion = "1.0.0"
	// maxPendingBytes bounds what one subject holds before its requests are admitted or refused.
	maxPendingBytes    = 32 << 20
	maxPendingRequests = 65_536
	// serviceQueue shares a named service's calls among the cores.
	serviceQueue = "core"
	// strayQueue is not the queue group of the calls, so each request is seen by one member of either.
	strayQueue = "unknown"
	// drainPause lets the requests that NATS had already routed here arrive.
	drainPause = 20 * time.Millisecond
)

var traceparentForm = regexp.MustCompile(`^[0-9a-f]{2}-[0-9a-f]{32}-[0-9a-f]{16}-[0-9a-f]{2}$`)

// Connections are where the logins' calls are answered.
type Connections struct {
	ByLogin map[string]*nats.Conn
	// Otherwise is for a login that has none of its own.
	Otherwise *nats.Conn
}

func (c *Connections) of(login string) *nats.Conn { return cmp.Or(c.ByLogin[login], c.Otherwise) }

// server answers the calls of one login.
type server struct {
	api  *API
	from *login
	conn *nats.Conn
	// stopping ends the waits of the requests in hand.
	stopping context.Context //nolint:containedctx // Handlers get no context from micro.

	mu      sync.RWMutex
	stopped bool
	inHand  sync.WaitGroup
}

// Serve answers each login's calls until ctx ends. It calls ready when it is
// subscribed, and returns once the requests in hand have their replies.
func (a *API) Serve(ctx context.Context, conns *Connections, ready func()) error {
	ctx, stop := context.WithCancel(ctx)
	var serving sync.WaitGroup
	defer serving.Wait()
	defer stop()
	for name, from := range a.logins.named {
		s := &server{api: a, from: from, conn: conns.of(name), stopping: ctx}
		calls, err := s.subscribeFor(name)
		if err != nil {
			return fmt.Errorf("starting the API for %s: %w", name, err)
		}
		serving.Go(func() {
			<-ctx.Done()
			if err := calls.Drain(); err == nil {
				_ = s.conn.FlushTimeout(time.Second)
			}
			s.finish()
		})
	}
	shared := &server{api: a, from: a.logins.shared, conn: conns.of(store.Service), stopping: ctx}
	defer shared.finish()
	return shared.serveMicro(ctx, ready)
}

// finish returns once the requests in hand have their replies. Any that come later are refused.
func (s *server) finish() {
	time.Sleep(drainPause)
	s.mu.Lock()
	s.stopped = true
	s.mu.Unlock()
	s.inHand.Wait()
}

// serveMicro answers the shared login's calls, and everyone's discovery, as a NATS micro service.
func (s *server) serveMicro(ctx context.Context, ready func()) error {
	conn := s.conn
	strays, err := conn.QueueSubscribe(bus.Prefix+">", strayQueue, s.answerStray)
	if err != nil {
		return fmt.Errorf("starting the API: %w", err)
	}
	defer strays.Unsubscribe() //nolint:errcheck // It fails only on a closed connection, which has no subscriptions.
	// micro stops a service at any error on one of its subscriptions, such as a burst past the pending limit.
	for ctx.Err() == nil {
		ended := make(chan struct{})
		service, err := s.subscribe(sync.OnceFunc(func() { close(ended) }))
		if err != nil {
			return fmt.Errorf("starting the API: %w", err)
		}
		_ = conn.FlushTimeout(2 * time.Second) // If the server is away, the subscriptions are made when it is back.
		ready()
		select {
		case <-ended:
			s.api.env.Logger.Warn("the API service stopped, and is being started again")
		case <-ctx.Done():
			if err := service.Stop(); err == nil {
				_ = conn.FlushTimeout(time.Second)
			}
		}
	}
	return nil
}

func (s *server) subscribe(ended func()) (micro.Service, error) {
	service, err := micro.AddService(s.conn, micro.Config{
		Name: "bankgate", Version: serviceVersion, Description: "Bank channel gateway", DoneHandler: func(micro.Service) { ended() },
	})
	for _, info := range bus.Calls() {
		e := s.api.endpoints[info.Name]
		if err == nil && e == nil {
			err = fmt.Errorf("the call %s has no handler", info.Name)
		}
		if err != nil {
			return nil, err
		}
		take := func(r micro.Request) {
			s.take(e, &nats.Msg{Reply: r.Reply(), Header: nats.Header(r.Headers()), Data: r.Data()})
		}
		err = service.AddEndpoint(strings.ReplaceAll(info.Name, ".", "-"), micro.HandlerFunc(take),
			micro.WithEndpointSubject(bus.Prefix+info.Name), micro.WithEndpointMetadataKey("description", info.Summary),
			micro.WithEndpointPendingLimits(maxPendingRequests, maxPendingBytes))
	}
	return service, err
}

// subscribeFor takes the calls of a named service. NATS has put its name in their subjects.
func (s *server) subscribeFor(name string) (*nats.Subscription, error) {
	prefix := servicesubject.Calls(name)
	calls, err := s.conn.QueueSubscribe(prefix+">", serviceQueue, func(msg *nats.Msg) {
		call := strings.TrimPrefix(msg.Subject, prefix)
		if e := s.api.endpoints[call]; e != nil {
			s.take(e, msg)
		} else if mayAnswerOn(msg.Reply) {
			s.refuse(msg.Reply, unknownSubject(call))
		}
	})
	if err != nil {
		return nil, err
	}
	err = calls.SetPendingLimits(maxPendingRequests, maxPendingBytes)
	if s.conn.IsConnected() {
		_ = s.conn.FlushTimeout(2 * time.Second) // If the server is away, the subscription is made when it is back.
	}
	return calls, err
}

// mayAnswerOn keeps a caller from having core publish on one of the gateway's own subjects.
func mayAnswerOn(inbox string) bool {
	return !strings.HasPrefix(inbox, "bankgate.") && !strings.HasPrefix(inbox, "$")
}

// answerStray refuses a subject that is no call. Left to NATS, it would look as if the gateway were away.
func (s *server) answerStray(msg *nats.Msg) {
	if name := strings.TrimPrefix(msg.Subject, bus.Prefix); s.api.endpoints[name] == nil && mayAnswerOn(msg.Reply) {
		s.refuse(msg.Reply, unknownSubject(name))
	}
}

// take admits a request, or refuses it at once. It never blocks its subscription.
func (s *server) take(e *endpoint, msg *nats.Msg) {
	// Any service can aim a push consumer at a subject of another's. Its events have an
	// acknowledgement for a reply subject, and its heartbeats have neither that nor a body.
	if !mayAnswerOn(msg.Reply) || msg.Reply == "" && len(msg.Data) == 0 {
		return
	}
	c := &caller{api: s.api, login: s.from, stopping: s.stopping}
	for name, values := range msg.Header {
		switch {
		case len(values) == 0:
		case strings.EqualFold(name, "Authorization"):
			c.authorization = values[0]
		case strings.EqualFold(name, "traceparent") && traceparentForm.MatchString(values[0]):
			c.traceparent = values[0]
		}
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	large := len(msg.Data) > largeBytes
	if refusal := s.admit(e, c, large); refusal != nil {
		s.refuse(msg.Reply, refusal)
		return
	}
	s.inHand.Go(func() {
		if large {
			defer s.from.large.giveBack()
		}
		s.answer(e, c, msg.Reply, msg.Data)
	})
}

// admit takes a request's slots if its login may make it, and has room for it.
func (s *server) admit(e *endpoint, c *caller, large bool) *bus.Error {
	switch from := c.login; {
	case s.stopped:
		return bus.ErrOverloaded.At("", "this core is stopping; try again")
	case from == s.api.logins.shared && !s.api.env.Config.NATS.HasSharedLogin():
		// An outside cluster lets it in until it is given the new config.
		return c.turnAway(e, bus.ErrUnauthorized.At("", "nats.shared_login is off: log in as a [services.NAME]"))
	case from.service != nil && !from.service.MayCall(e.Name):
		return c.turnAway(e, bus.ErrForbidden.At("", `%s may not call %s: it is not in that service's "may"`, from.actor, e.Name))
	}
	if refusal := c.admit(e); refusal != nil {
		return refusal
	}
	if large && !c.login.large.take() {
		c.stopWorking()
		return c.turnAway(e, bus.ErrOverloaded.At("", "too many large requests are being worked on; try again shortly"))
	}
	return nil
}

func (s *server) answer(e *endpoint, c *caller, inbox string, body []byte) {
	reply, refusal := s.api.answer(context.WithoutCancel(s.stopping), e, c, body)
	if refusal != nil {
		s.refuse(inbox, refusal)
		return
	}
	data, err := json.Marshal(reply)
	if err != nil || int64(len(data)) > s.conn.MaxPayload() && s.conn.IsConnected() {
		s.refuse(inbox, bus.ErrInvalidRequest.At("limit", "the reply is too large for NATS; ask for fewer items"))
	} else if inbox != "" {
		_ = s.conn.Publish(inbox, data) // A caller who gets no reply asks again.
	}
}

// refuse publishes by itself, because micro's own way to refuse may not be used after its handler has returned.
func (s *server) refuse(inbox string, refusal *bus.Error) {
	data, err := json.Marshal(struct {
		Error *bus.Error `json:"error"`
	}{work.Told(refusal)}, jsontext.AllowInvalidUTF8(true))
	if err != nil || inbox == "" {
		return
	}
	summary := strconv.QuoteToASCII(refusal.Message)
	_ = s.conn.PublishMsg(&nats.Msg{Subject: inbox, Data: data, Header: nats.Header{ // As above.
		micro.ErrorCodeHeader: {string(refusal.Code)}, micro.ErrorHeader: {strings.ReplaceAll(summary[1:len(summary)-1], `\"`, `"`)},
	}})
}
