package hsbc

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/protocol"
)

var lineStatuses = map[string]link.LineStatus{
	wire.Settled: link.LineBooked, wire.Rejected: link.LineRejected, wire.Received: link.LinePending, wire.InProgress: link.LinePending,
}

func (c *connector) Transfer(ctx context.Context, order link.Order) link.Result {
	if order.Direction != bus.Deposit {
		return link.Result{Ref: order.Ref, Outcome: bus.NotSent, Detail: "HSBC's direct debit carries only deposits"}
	}
	reply, err := c.call(ctx, wire.Debit, wire.Request{
		MerchantRequestIdentification: order.Ref, MandateIdentification: order.MandateID, CreditorReference: string(order.UID),
		DebtorName: order.Name, DebtorAccount: wire.NewAccount(order.ClearingCode, order.Number), CreditorAccount: c.creditor,
		InstructedAmountCurrency: order.Currency, InstructedAmount: order.Amount,
		ExpiryDateTime: order.Deadline.In(protocol.HongKong()).Truncate(time.Millisecond),
	}, edda.WriteBy(order, c.cfg.SendWithin.Std()))
	if plain, ok := errors.AsType[*plainError](err); ok && plain.refusesDebit() {
		reason, _ := c.codes.Reason(plain.code)
		return link.Result{Ref: order.Ref, Outcome: bus.Rejected, Code: plain.code, Reason: reason, Detail: plain.cause}
	}
	if err != nil {
		return edda.Unanswered(order.Ref, err)
	}
	named := cmp.Or(reply.MerchantRequestIdentification, order.Ref)
	if refused(reply) && reply.Transaction == (wire.Transaction{}) {
		reply.Transaction = wire.Transaction{MerchantRequestIdentification: named, TransactionStatus: wire.Rejected}
	}
	return c.debitResult(order.Ref, reply)
}

// debitResult reads what a reply says of a debit.
func (c *connector) debitResult(ref link.Ref, reply wire.Reply) link.Result {
	debit := reply.Transaction
	return edda.Debit{
		Line: lineOf(debit), Word: debit.TransactionStatus, Code: c.codeOf(reply), Refused: refused(reply), AsOrdered: true,
	}.Result(ref, c.codes)
}

func lineOf(debit wire.Transaction) link.Line {
	return link.Line{
		Ref: debit.MerchantRequestIdentification, Direction: bus.Deposit, Number: debit.AccountIdentification,
		Currency: debit.Currency, Amount: debit.Amount, Status: lineStatuses[debit.TransactionStatus], At: debit.ReceivedDateTime,
	}
}
