package cmb

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb/wire"
)

func (c *connector) Decline(ctx context.Context, decline link.Decline) link.Result {
	var reply wire.Result
	err := c.call(ctx, time.Time{}, wire.Decline, &wire.Reference{Ref: decline.Ref}, &reply)
	return c.resultOf(decline.Ref, &reply, err)
}
