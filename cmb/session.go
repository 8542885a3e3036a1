package cmb

import (
	"context"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/cmb/wire"
	"github.com/bankgate/bankgate/protocol/socket"
)

func (c *connector) signOn(ctx context.Context, conn *socket.Conn) (bankKey, error) {
	var receipt wire.Receipt
	key, err := c.greet(ctx, conn, wire.SignOn, &receipt)
	if err != nil && conn.Err() != nil && ctx.Err() == nil {
		// The bank does not say why it hangs up on a frame that it will not accept.
		return nil, fmt.Errorf("%w (if this lasts, check cmb.broker_id, cmb.sm2 with its keys and settings, and the clock)", err)
	}
	return key, expectSuccess(err, receipt.Code)
}

func (c *connector) heartbeat(ctx context.Context, conn *socket.Conn, _ bankKey) error {
	_, err := c.greet(ctx, conn, wire.ExitHeartbeat, &wire.Empty{})
	return err
}

// greet makes a call that has no body, and so needs no key to encrypt for. It returns the key that signed the reply.
func (c *connector) greet(ctx context.Context, conn *socket.Conn, command wire.Command, reply wire.Body) (key bankKey, err error) {
	err = conn.Call(ctx, time.Time{},
		func(dst []byte, serial uint64) ([]byte, error) {
			return c.codec.Append(dst, wire.Envelope{Command: command, Serial: serial}, &wire.Empty{})
		},
		func(frame []byte) (err error) {
			key, err = c.codec.OpenReply(frame, command, reply)
			return err
		})
	return key, err
}
