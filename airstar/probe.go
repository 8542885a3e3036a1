package airstar

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/airstar/wire"
)

const probePause = 250 * time.Millisecond

// Probe waits for a bank that cannot be reached, but not for one that refuses us.
func (c *connector) Probe(ctx context.Context) error {
	for {
		err := c.ping(ctx)
		if err == nil || c.sender.Health().Up {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(probePause):
		}
	}
}

func (c *connector) ping(ctx context.Context) error {
	reply, err := send[wire.Head](ctx, c, call{path: wire.PathPing, once: true}, wire.Empty{})
	if err != nil {
		return err
	}
	return refusal(reply.Code)
}
