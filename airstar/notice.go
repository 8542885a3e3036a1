package airstar

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// hear asks the bank about a notice, hands core the bank's answer, and returns
// core's. After an error the notice must stay unanswered, so that it comes again.
func (c *connector) hear(ctx context.Context, notice wire.Notice) (wire.Answer, error) {
	news, status, err := c.confirm(ctx, notice)
	if err == nil && status.Before(notice.Status) {
		// Answering would lose the news for good: a refund, say, that the bank's queries do not show yet.
		err = fmt.Errorf("it says %s, and the bank's answer to a query is still %s", notice.Status, status)
	}
	var answer link.Answer
	if err == nil {
		answer, err = c.env.Gateway.Notify(ctx, news)
	}
	if err != nil {
		return wire.Answer{ID: notice.ID, Code: notice.Kind.Family().Later()}, fmt.Errorf("notice %.32q: %w", notice.ID, err)
	}
	return notice.Answer(answer), nil
}

func (c *connector) confirm(ctx context.Context, notice wire.Notice) (link.Notice, wire.Status, error) {
	switch notice.Kind {
	case wire.TransferStarted:
		return c.confirmStarted(ctx, notice.Ref)
	case wire.TransferResult:
		result, status := c.query(ctx, notice.Ref)
		if result.Outcome == bus.NotSent || result.Outcome == bus.Unknown {
			return link.Notice{}, "", errors.New(result.Detail)
		}
		return link.Notice{Result: &result}, status, nil
	case wire.MandateResult:
		result := c.QueryMandate(ctx, link.Mandate{Ref: notice.Ref, BankID: notice.MandateID})
		status := wire.MandateStatus(result.State)
		if status == "" {
			return link.Notice{}, "", errors.New(cmp.Or(result.Detail, "the bank gives no state for the mandate"))
		}
		return link.Notice{Mandate: &result}, status, nil
	}
	return link.Notice{}, "", fmt.Errorf("its kind, %.32q, is unknown", notice.Kind)
}

func (c *connector) confirmStarted(ctx context.Context, ref link.Ref) (link.Notice, wire.Status, error) {
	reply, err := send[wire.StartedReply](ctx, c, call{path: wire.PathQueryStarted}, wire.Lookup{Ref: ref})
	switch err := cmp.Or(err, refusal(reply.Code)); {
	case err != nil:
		return link.Notice{}, "", err
	case ref == "" || reply.Ref != ref || reply.UID == "" || !reply.Whole() || reply.Direction.Bus() == "":
		return link.Notice{}, "", errors.New("the bank's account of the transfer is incomplete, or is of another")
	case reply.Direction == wire.In && reply.Status != wire.Success && reply.Status != wire.Refunded:
		return link.Notice{}, "", fmt.Errorf("the deposit is %.20q, so the money has not been moved", reply.Status)
	}
	return link.Notice{Started: &link.Started{
		Ref: ref, Direction: reply.Direction.Bus(), UID: bus.UID(reply.UID), Number: reply.Account,
		Currency: reply.Currency, Amount: reply.Amount, Refunded: reply.Status == wire.Refunded,
	}}, reply.Status, nil
}
