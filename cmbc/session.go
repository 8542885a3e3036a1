package cmbc

import (
	"context"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/protocol/socket"
)

func (c *connector) signOn(ctx context.Context, conn *socket.Conn) (session wire.Session, err error) {
	var secret *wire.Secret
	greeting := wire.NewSession()
	err = conn.Call(ctx, time.Time{}, c.encoder(greeting, wire.Greet, &wire.Empty{}), func(frame []byte) (err error) {
		session, secret, err = c.codec.Respond(frame, greeting)
		return err
	})
	if err == nil {
		// The receipt comes under the new key, which proves that the bank has it.
		err = conn.Call(ctx, time.Time{}, c.encoder(session.Plain(), wire.SignOn, secret), c.receipt(session, wire.SignOn))
	}
	if err != nil && conn.Err() != nil && ctx.Err() == nil {
		// The bank does not say why it hangs up on a frame that it will not accept.
		err = fmt.Errorf("%w (if this lasts, check cmbc.broker_id, the keys, the sm2 settings and the clock)", err)
	}
	return session, err
}

func (c *connector) heartbeat(ctx context.Context, conn *socket.Conn, session wire.Session) error {
	return conn.Call(ctx, time.Time{}, c.encoder(session, wire.Heartbeat, &wire.Empty{}), c.receipt(session, wire.Heartbeat))
}

func (c *connector) encoder(session wire.Session, instruction wire.Instruction, body wire.Body) func([]byte, uint64) ([]byte, error) {
	return func(dst []byte, serial uint64) ([]byte, error) {
		return c.codec.Append(dst, session, wire.Envelope{Instruction: instruction, Serial: serial}, body)
	}
}

func (c *connector) receipt(session wire.Session, instruction wire.Instruction) func([]byte) error {
	return func(frame []byte) error {
		var receipt wire.Receipt
		_, err := c.codec.OpenReply(frame, session, instruction, &receipt)
		return expectSuccess(err, receipt.Code)
	}
}
