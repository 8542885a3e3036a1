package socket

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/bankgate/bankgate/internal/tunnel"
)

// maxPushes bounds the pushes and late replies that a link handles at once.
// Further ones are dropped, to be found by a pull or a query, because waiting
// for room would hold up every reply behind them.
const maxPushes = 1024

// session is a link's connection to one server.
type session[S any] struct {
	conn *Conn
	// rank is the server's place in the list.
	rank int
	// state may be read once signedOn is closed.
	state    S
	signedOn chan struct{}

	// renewals is the link's count when the sign-on began.
	renewals int64
	// ailing has a token once the server has answered with [ErrAiling].
	ailing chan struct{}
	// stayUntil keeps the link here, away from an ailing server that is listed earlier.
	stayUntil time.Time
	// stuckUntil is set, under the link's mutex, while no later server is worth trying.
	stuckUntil time.Time
}

// open dials a server and signs on.
func (l *Link[S]) open(ctx context.Context, running *sync.WaitGroup, rank int) (*session[S], error) {
	renewals := l.renewals.Load()
	dialling, cancel := context.WithTimeout(ctx, l.config.ReplyTimeout)
	defer cancel()
	socket, err := tunnel.Dial(dialling, l.config.Proxy(), l.config.Servers[rank])
	if err != nil {
		return nil, err
	}
	s := &session[S]{
		conn: newConn(socket, l.config.Framing, l.config.ReplyTimeout), rank: rank, renewals: renewals,
		signedOn: make(chan struct{}), ailing: make(chan struct{}, 1),
	}
	seldom := rate.Sometimes{Interval: time.Second}
	s.conn.receive = func(header Header, lent []byte) {
		select {
		case l.handlers <- struct{}{}:
			frame := bytes.Clone(lent)
			running.Go(func() {
				defer func() { <-l.handlers }()
				l.handle(ctx, s, header, frame)
			})
		default:
			seldom.Do(func() { l.config.Log.Warn("dropping pushes and late replies", zap.Int("in_hand", maxPushes)) })
		}
	}
	running.Go(func() { s.conn.run(ctx) })
	if s.state, err = l.config.SignOn(ctx, s.conn); err != nil {
		s.conn.fail(errClosed)
		return nil, fmt.Errorf("signing on: %w", err)
	}
	close(s.signedOn)
	running.Go(func() { l.beat(ctx, s) })
	return s, nil
}

func (l *Link[S]) handle(ctx context.Context, s *session[S], header Header, frame []byte) {
	// A push can arrive in the same read as the reply that signs us on.
	select {
	case <-s.signedOn:
	case <-s.conn.done:
	}
	select {
	case <-s.signedOn:
	default:
		return
	}
	switch {
	case header.Reply && l.config.Late != nil:
		l.config.Late(ctx, frame, s.state)
	case !header.Reply && l.config.Push != nil:
		if answer := l.config.Push(ctx, frame, s.state); answer != nil {
			if err := s.conn.Send(answer); err != nil {
				l.config.Log.Info("a push was left unanswered", zap.Error(err))
			}
		}
	}
}

// beat ends the connection if the peer falls silent. Any frame is a sign of
// life, so a busy link needs no heartbeats.
func (l *Link[S]) beat(ctx context.Context, s *session[S]) {
	// Every order written to a dead peer has an unknown outcome, so while calls wait it is asked sooner.
	patience := min(l.config.HeartbeatInterval, l.config.ReplyTimeout/2)
	for s.wait(max(patience/4, time.Millisecond)) {
		if quiet := s.conn.quiet(); quiet < patience || quiet < l.config.HeartbeatInterval && !s.conn.busy() {
			continue
		}
		heard := s.conn.heard.Load()
		err := l.config.Heartbeat(ctx, s.conn, s.state)
		switch {
		case err == nil || errors.Is(err, errFull):
		case !errors.Is(err, ErrNoReply):
			s.conn.fail(fmt.Errorf("heartbeat: %w", err))
		case s.conn.heard.Load() == heard:
			s.conn.fail(fmt.Errorf("%w: it did not answer a heartbeat", errSilent))
		}
	}
}

// wait reports whether the connection outlasted d.
func (s *session[S]) wait(d time.Duration) bool {
	select {
	case <-s.conn.done:
		return false
	case <-time.After(d):
		return true
	}
}
