package hase

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/internal/trace"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/turns"
)

var lineStatuses = map[wire.DebitStatus]link.LineStatus{wire.Success: link.LineBooked, wire.Failure: link.LineRejected, wire.Pending: link.LinePending}

func (c *connector) Transfer(ctx context.Context, order link.Order) link.Result {
	if order.Direction != bus.Deposit {
		return link.Result{Ref: order.Ref, Outcome: bus.NotSent, Detail: "direct debit carries only deposits"}
	}
	reply, err := c.call(ctx, wire.CreateDebit, wire.Request{
		Ref: order.Ref, MandateID: order.MandateID,
		Payer:    wire.Payer{Customer: string(order.UID), BankCode: order.ClearingCode, Account: order.Number, Name: order.Name},
		Currency: order.Currency, Amount: order.Amount, ExpiresAt: order.Deadline.In(protocol.HongKong()).Truncate(time.Millisecond),
	}, manner{
		class: turns.Urgent, writeBy: edda.WriteBy(order, c.cfg.SendWithin.Std()),
		late: func(ctx context.Context, reply wire.Reply) { c.passOn(ctx, order, c.transferResult(order.Ref, reply)) },
	})
	if err != nil {
		return edda.Unanswered(order.Ref, err)
	}
	return c.transferResult(order.Ref, reply)
}

func (c *connector) transferResult(ref link.Ref, reply wire.Reply) link.Result {
	if reply.Result == wire.Refused && reply.Debit == (wire.Debit{}) {
		reply.Debit = wire.Debit{Ref: ref, Status: wire.Failure}
	}
	return c.debitResult(ref, reply)
}

// debitResult reads what a reply says of a debit.
func (c *connector) debitResult(ref link.Ref, reply wire.Reply) link.Result {
	return edda.Debit{
		Line: lineOf(reply.Debit), Word: string(reply.Debit.Status), Code: codeOf(c.codes, reply), Refused: reply.Result == wire.Refused,
	}.Result(ref, c.codes)
}

func lineOf(debit wire.Debit) link.Line {
	return link.Line{
		Ref: debit.Ref, Direction: bus.Deposit, Number: debit.Account, Currency: debit.Currency,
		Amount: debit.Amount, Status: lineStatuses[debit.Status], At: debit.ReceivedAt,
	}
}

// passOn gives core a late reply. One that differs from its order is left for a query to decide.
func (c *connector) passOn(ctx context.Context, order link.Order, result link.Result) {
	differs := result.Number != order.Number || result.Currency != order.Currency || result.Amount != order.Amount
	if result.Outcome == bus.Unknown || result.Outcome == bus.Succeeded && differs {
		return
	}
	if _, err := c.gateway.Notify(ctx, link.Notice{Result: &result}); err != nil {
		log := trace.Log(c.log, order.Traceparent)
		log.Warn("cannot pass on a late reply: a query will find it", zap.String("ref", string(order.Ref)), zap.Error(err))
	}
}
