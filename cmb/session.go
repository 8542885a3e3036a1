package cmb

import (
	"context"
	"crypto/ecdsa"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/internal/trace"
	"github.com/bankgate/bankgate/protocol/socket"
)

// session is one connection to an exit server. It keeps the keys that it signed on with.
type session struct {
	codec *wire.Codec
	// bankKey signed the bank's latest reply, and requests are encrypted for it. It is nil in plain mode.
	bankKey    atomic.Pointer[ecdsa.PublicKey]
	unanswered trace.Unanswered
}

// codecFor returns the session's codec, with a traceparent on its lines of the wire log.
func (s *session) codecFor(traceparent string) *wire.Codec {
	if traceparent == "" || s.codec.Log == nil {
		return s.codec
	}
	traced := *s.codec
	traced.Log = trace.Log(traced.Log, traceparent)
	return &traced
}

// answered returns the traceparent of the request that a frame answers, and forgets it.
func (s *session) answered(frame []byte) string {
	framing := wire.Framing()
	header, _ := framing.Parse(frame[:framing.HeaderBytes]) // The link has cut the frame by this header.
	return s.unanswered.Take(header.ID)
}

type (
	encoder = func(dst []byte, serial uint64, s *session) ([]byte, error)
	decoder = func(frame []byte, s *session) error
)

// exchange returns the two halves of one round trip.
func (c *connector) exchange(ctx context.Context, command wire.Command, request, reply wire.Body) (encoder, decoder) {
	asked, traceparent := time.Now(), trace.Of(ctx)
	encode := func(dst []byte, serial uint64, s *session) ([]byte, error) {
		s.unanswered.Put(serial, traceparent)
		return s.codecFor(traceparent).Append(dst, wire.Envelope{Command: command, Serial: serial, Peer: s.bankKey.Load()}, request)
	}
	decode := func(frame []byte, s *session) error {
		if traceparent != "" {
			s.answered(frame)
		}
		message, err := s.codecFor(traceparent).Open(frame)
		if err != nil {
			return err
		}
		if message.Peer != s.bankKey.Load() {
			s.bankKey.Store(message.Peer)
		}
		if sent, resolution := message.SentAt(); !sent.IsZero() {
			c.clock.Observe(asked, sent, resolution)
		}
		if err := message.ReadReply(command, reply); err != nil {
			return err
		}
		if result, ok := reply.(*wire.Result); ok && result.Code == wire.TimedOut {
			return socket.ErrAiling
		}
		return nil
	}
	return encode, decode
}

// call makes one round trip on the exit link. The deadline may be zero.
func (c *connector) call(ctx context.Context, deadline time.Time, command wire.Command, request, reply wire.Body) error {
	encode, decode := c.exchange(ctx, command, request, reply)
	return c.exit.Call(ctx, deadline, encode, decode)
}

func (c *connector) signOn(ctx context.Context, conn *socket.Conn) (*session, error) {
	var receipt wire.Receipt
	s := &session{codec: c.keys.Load().codec}
	err := c.greet(ctx, conn, s, wire.SignOn, &receipt)
	if err != nil && conn.Err() != nil && ctx.Err() == nil {
		// The bank does not say why it hangs up on a frame that it will not accept.
		return nil, fmt.Errorf("%w (if this lasts, check cmb.broker_id, cmb.sm2 with its keys and settings, and the clock)", err)
	}
	return s, expectSuccess(err, receipt.Code)
}

func (c *connector) heartbeat(ctx context.Context, conn *socket.Conn, s *session) error {
	return c.greet(ctx, conn, s, wire.ExitHeartbeat, &wire.Empty{})
}

// greet makes a call that has no body, on one connection.
func (c *connector) greet(ctx context.Context, conn *socket.Conn, s *session, command wire.Command, reply wire.Body) error {
	encode, decode := c.exchange(ctx, command, &wire.Empty{}, reply)
	return conn.Call(ctx, time.Time{},
		func(dst []byte, serial uint64) ([]byte, error) { return encode(dst, serial, s) },
		func(frame []byte) error { return decode(frame, s) })
}

// answerHeartbeat answers the one request that a bank may make on the exit link.
func (c *connector) answerHeartbeat(_ context.Context, frame []byte, s *session) []byte {
	message, err := s.codec.Open(frame)
	if err != nil || !message.Command.IsHeartbeat() || message.Read(&wire.Empty{}) != nil {
		return nil
	}
	answer, _ := s.codec.Append(nil, message.Reply(), &wire.Empty{}) // After an error it is nil, which is no answer.
	return answer
}
