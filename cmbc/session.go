package cmbc

import (
	"context"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/internal/trace"
	"github.com/bankgate/bankgate/protocol/socket"
)

// session is one connection. It keeps the keys that it signed on with.
type session struct {
	wire.Session
	codec      *wire.Codec
	unanswered *trace.Unanswered
}

// codecFor returns the session's codec, with a traceparent on its lines of the wire log.
func (s session) codecFor(traceparent string) *wire.Codec {
	if traceparent == "" || s.codec.Log == nil {
		return s.codec
	}
	traced := *s.codec
	traced.Log = trace.Log(traced.Log, traceparent)
	return &traced
}

// answered returns the traceparent of the request that a frame answers, and forgets it.
func (s session) answered(frame []byte) string {
	framing := wire.Framing()
	header, _ := framing.Parse(frame[:framing.HeaderBytes]) // The link has cut the frame by this header.
	return s.unanswered.Take(header.ID)
}

type (
	encoder = func(dst []byte, serial uint64, s session) ([]byte, error)
	decoder = func(frame []byte, s session) error
)

// exchange returns the two halves of one round trip. They sign and verify on the caller's goroutine.
func (c *connector) exchange(ctx context.Context, instruction wire.Instruction, request, reply wire.Body) (encoder, decoder) {
	asked, traceparent := time.Now(), trace.Of(ctx)
	encode := func(dst []byte, serial uint64, s session) ([]byte, error) {
		s.unanswered.Put(serial, traceparent)
		return s.codecFor(traceparent).Append(dst, s.Session, wire.Envelope{Instruction: instruction, Serial: serial}, request)
	}
	decode := func(frame []byte, s session) error {
		if traceparent != "" {
			s.answered(frame)
		}
		message, err := s.codecFor(traceparent).OpenReply(frame, s.Session, instruction, reply)
		if err != nil {
			return err
		}
		c.clock.Observe(asked, message.At, time.Second)
		if result, ok := reply.(*wire.Result); ok && result.Code == wire.TimedOut {
			return socket.ErrAiling
		}
		return nil
	}
	return encode, decode
}

// call makes one round trip. The deadline may be zero.
func (c *connector) call(ctx context.Context, deadline time.Time, instruction wire.Instruction, request, reply wire.Body) error {
	encode, decode := c.exchange(ctx, instruction, request, reply)
	return c.link.Call(ctx, deadline, encode, decode)
}

func (c *connector) signOn(ctx context.Context, conn *socket.Conn) (session, error) {
	var secret *wire.Secret
	s := session{Session: wire.NewSession(), codec: c.keys.Load().codec, unanswered: new(trace.Unanswered)}
	err := conn.Call(ctx, time.Time{},
		func(dst []byte, serial uint64) ([]byte, error) {
			return s.codec.Append(dst, s.Session, wire.Envelope{Instruction: wire.Greet, Serial: serial}, &wire.Empty{})
		},
		func(frame []byte) (err error) {
			s.Session, secret, err = s.codec.Respond(frame, s.Session)
			return err
		})
	if err == nil {
		// The receipt comes under the new key, which proves that the bank has it.
		err = c.callFor(ctx, conn, session{s.Plain(), s.codec, s.unanswered}, s, wire.SignOn, secret)
	}
	if err != nil && conn.Err() != nil && ctx.Err() == nil {
		// The bank does not say why it hangs up on a frame that it will not accept.
		err = fmt.Errorf("%w (if this lasts, check cmbc.broker_id, the keys, the sm2 settings and the clock)", err)
	}
	return s, err
}

func (c *connector) heartbeat(ctx context.Context, conn *socket.Conn, s session) error {
	return c.callFor(ctx, conn, s, s, wire.Heartbeat, &wire.Empty{})
}

// callFor makes a call on one connection, which goes out in one state of its session and gets its receipt in another.
func (c *connector) callFor(ctx context.Context, conn *socket.Conn, out, back session, instruction wire.Instruction, body wire.Body) error {
	var receipt wire.Receipt
	encode, decode := c.exchange(ctx, instruction, body, &receipt)
	err := conn.Call(ctx, time.Time{},
		func(dst []byte, serial uint64) ([]byte, error) { return encode(dst, serial, out) },
		func(frame []byte) error { return decode(frame, back) })
	return expectSuccess(err, receipt.Code)
}
