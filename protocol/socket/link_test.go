package socket_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/socket"
)

func newPeers(t *testing.T) (primary, backup *peer) {
	return newPeer(t, "primary", socket.Server{}), newPeer(t, "backup", socket.Server{})
}

func (l *link) expect(t *testing.T, want string) {
	t.Helper()
	if got, err := l.ask(t.Context(), "x"); err != nil || got != want+":x" {
		t.Fatalf("got %q, %v, want an answer from %s", got, err, want)
	}
}

func (l *link) hold(t *testing.T) <-chan outcome {
	return async(func() (string, error) { return l.ask(t.Context(), "hold") })
}

func TestReturnToThePrimaryKeepsCallsInFlight(t *testing.T) {
	t.Parallel()
	primary, backup := newPeers(t)
	primary.down.Store(true)
	l := startLink(t, never, primary.address, backup.address)
	l.awaitServer(backup)
	call := l.hold(t)
	waiting := <-backup.held

	primary.down.Store(false)
	l.awaitServer(primary)
	l.expect(t, "primary")
	waiting.answer("paid")
	if got := <-call; got != (outcome{reply: "backup:paid"}) {
		t.Errorf("got %+v", got)
	}
	if got := l.State(); got != (socket.State{Up: true, Server: primary.address, Failovers: 1}) {
		t.Errorf("got %+v", got)
	}
}

func TestSilentPrimaryIsLeftUntilItSignsOn(t *testing.T) {
	t.Parallel()
	primary, backup := newPeers(t)
	l := startLink(t, brief, primary.address, backup.address)
	l.awaitServer(primary)
	primary.silent.Store(true)
	l.awaitServer(backup)
	failovers := l.State().Failovers
	for range 3 { // It accepts every connection, and that is not enough.
		<-(<-primary.conns).Done()
	}
	if got := l.State(); got.Server == primary.address || got.Failovers != failovers {
		t.Errorf("got %+v", got)
	}
	primary.silent.Store(false)
	l.awaitServer(primary)
	<-(<-backup.conns).Done()
}

func TestCallWaitsOutAFailover(t *testing.T) {
	t.Parallel()
	primary, backup := newPeers(t)
	l := startLink(t, never, primary.address, backup.address)
	l.awaitServer(primary)
	call := l.hold(t)
	primary.down.Store(true)
	(<-primary.held).conn.Reset()
	if err := (<-call).err; err == nil || errors.Is(err, protocol.ErrNotSent) {
		t.Errorf("the call in flight: %v", err)
	}
	l.expect(t, "backup")
	if len(backup.held) > 0 {
		t.Error("the call in flight was written again")
	}
}

func TestPrimaryThatKeepsHangingUpIsLeft(t *testing.T) {
	t.Parallel()
	primary, backup := newPeers(t)
	l := startLink(t, never, primary.address, backup.address)
	for {
		select {
		case conn := <-primary.conns:
			<-l.up
			conn.Reset()
		case <-backup.conns:
			return
		}
	}
}

func TestDownLinkRefusesAndComesBack(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "primary", socket.Server{})
	l := startLink(t, never, p.address)
	l.awaitServer(p)
	p.down.Store(true)
	call := l.hold(t)
	(<-p.held).conn.Reset()
	<-call
	if _, err := l.ask(t.Context(), "x"); !errors.Is(err, protocol.ErrNotSent) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if err, state := l.Probe(ctx), l.State(); err == nil || !strings.Contains(err.Error(), p.address) || state.Up || state.Problem == "" {
		t.Errorf("got %v, %+v", err, state)
	}

	p.down.Store(false)
	if err := l.Probe(t.Context()); err != nil {
		t.Fatal(err)
	}
	l.stop()
	if _, err := l.ask(t.Context(), "x"); !errors.Is(err, protocol.ErrNotSent) {
		t.Errorf("stopped: %v", err)
	}
	background(t, l.Run)
	l.awaitServer(p)
	l.expect(t, "primary")
}

func TestLateReplyIsHandedOver(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "primary", socket.Server{})
	l := startLink(t, 2*brief, p.address)
	l.awaitServer(p)
	start := time.Now()
	if _, err := l.ask(t.Context(), "hold"); !errors.Is(err, socket.ErrNoReply) || time.Since(start) < 2*brief {
		t.Fatalf("got %v after %v", err, time.Since(start))
	}
	(<-p.held).answer("paid")
	if got := <-l.late; got != "paid" {
		t.Errorf("got %q", got)
	}
}

func TestGarbledReplyFailsOnlyItsCall(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "primary", socket.Server{})
	l := startLink(t, never, p.address)
	l.awaitServer(p)
	other := l.hold(t)
	waiting := <-p.held
	garbled := errors.New("garbled")
	err := l.Call(t.Context(), time.Time{},
		func(dst []byte, id uint64, _ string) ([]byte, error) { return frame(dst, 'Q', id, "x"), nil },
		func([]byte, string) error { return garbled })
	if !errors.Is(err, garbled) {
		t.Errorf("got %v", err)
	}
	_ = waiting.conn.Send(frame(nil, 'A', 1, "stray"))
	waiting.answer("paid")
	if got := <-other; got != (outcome{reply: "primary:paid"}) {
		t.Errorf("got %+v", got)
	}
}

func TestPushIsAnsweredOnItsConnection(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "primary", socket.Server{})
	startLink(t, never, p.address)
	// This may arrive before the sign-on's answer, and must still see the session.
	if got, err := ask(t.Context(), <-p.conns, time.Time{}, "news"); err != nil || got != "primary said news" {
		t.Errorf("got %q, %v", got, err)
	}
}

// After lone calls the reader stands back, and must return by itself.
func TestPushAndHangUpAreHeardAfterLoneCalls(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "primary", socket.Server{})
	l := startLink(t, never, p.address)
	<-l.up
	conn := <-p.conns
	for range 20 {
		for range 5 {
			l.expect(t, "primary")
		}
		if _, err := ask(t.Context(), conn, time.Time{}, "news"); err != nil {
			t.Fatal(err)
		}
	}
	l.expect(t, "primary")
	conn.Reset()
	<-l.up
}

func TestLoneAndCrowdedCallsMix(t *testing.T) {
	t.Parallel()
	l := startLink(t, never, newPeer(t, "primary", socket.Server{}).address)
	<-l.up
	for round := range 1000 {
		var calls []<-chan outcome
		for range round%3 + 1 {
			calls = append(calls, async(func() (string, error) { return l.ask(t.Context(), "x") }))
		}
		for _, call := range calls {
			if got := <-call; got != (outcome{reply: "primary:x"}) {
				t.Fatalf("got %+v", got)
			}
		}
	}
}

// A written call that looked unsent would be paid twice.
func TestAnotherCallsNotSentIsNotInherited(t *testing.T) {
	t.Parallel()
	p := newPeer(t, "primary", socket.Server{})
	written := make(chan struct{})
	l := &link{Link: socket.NewLink(socket.Config[string]{
		Servers: []string{p.address}, Framing: framing, ReplyTimeout: never, HeartbeatInterval: time.Millisecond,
		SignOn: func(context.Context, *socket.Conn) (string, error) { return "", nil },
		Heartbeat: func(context.Context, *socket.Conn, string) error {
			select {
			case <-written:
				return protocol.ErrNotSent
			default:
				return nil
			}
		},
	})}
	background(t, l.Run)
	if err := l.Probe(t.Context()); err != nil {
		t.Fatal(err)
	}
	decodeErr := l.Call(t.Context(), time.Time{},
		func(dst []byte, id uint64, _ string) ([]byte, error) { return frame(dst, 'Q', id, "x"), nil },
		func([]byte, string) error { return protocol.ErrNotSent })
	call := l.hold(t)
	<-p.held
	close(written)
	for _, err := range []error{decodeErr, (<-call).err} {
		if err == nil || errors.Is(err, protocol.ErrNotSent) {
			t.Errorf("got %v", err)
		}
	}
}
