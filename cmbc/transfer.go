package cmbc

import (
	"context"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/internal/trace"
)

func (c *connector) Transfer(ctx context.Context, order link.Order) link.Result {
	var reply wire.Result
	err := c.call(ctx, order.Deadline, wire.Transfer(order.Direction), (*wire.Order)(&order), &reply)
	return relay.Complete(c.resultOf(order.Ref, &reply, err))
}

// lateReply passes on the answer to an order whose call has ended. The late
// answer to a query is dropped: its "no such order" may no longer be true.
func (c *connector) lateReply(ctx context.Context, frame []byte, s session) {
	var reply wire.Result
	traceparent := s.answered(frame)
	log := trace.Log(c.log, traceparent)
	message, err := s.codecFor(traceparent).Open(frame, s.Session)
	if err != nil || message.Instruction.Direction() == "" || message.Read(&reply) != nil {
		log.Debug("a late reply was dropped", zap.Error(err))
		return
	}
	if result := relay.Complete(c.stated(&reply)); result.Outcome != bus.Unknown && result.Ref != "" {
		if _, err := c.notify(ctx, link.Notice{Result: &result}); err != nil {
			log.Warn("core did not take a late reply, so a query will settle the order", zap.String("ref", string(result.Ref)), zap.Error(err))
		}
	}
}
