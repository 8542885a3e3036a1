package hase

import (
	"cmp"
	"context"
	"errors"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/protocol/turns"
)

func (c *connector) CreateMandate(ctx context.Context, m link.Mandate) link.MandateResult {
	reply, err := c.call(ctx, wire.CreateMandate, wire.Request{
		Ref: m.Ref,
		Payer: wire.Payer{
			Customer: string(m.UID), BankCode: m.ClearingCode, Account: m.Number, Name: m.Name,
			IDType: m.IDType, IDNumber: m.IDNumber, Mobile: m.Phone,
		},
		Currency: bus.HKD, Limit: m.Limit, Period: m.Periodicity, ExpiryDate: m.Expiry,
	}, manner{class: turns.Urgent})
	return c.mandateResult(m, reply, err)
}

func (c *connector) QueryMandate(ctx context.Context, m link.Mandate) link.MandateResult {
	reply, err := c.ask(ctx, wire.QueryMandate, wire.Request{Ref: m.Ref, MandateID: m.BankID})
	return c.mandateResult(m, reply, err)
}

func (c *connector) CancelMandate(ctx context.Context, m link.Mandate) link.MandateResult {
	reply, err := c.call(ctx, wire.CancelMandate, wire.Request{Ref: m.Ref, MandateID: m.BankID}, manner{class: turns.Urgent, repeatable: true})
	return edda.Cancelled(c.mandateResult(m, reply, err))
}

func (c *connector) mandateResult(m link.Mandate, reply wire.Reply, err error) link.MandateResult {
	if err != nil {
		return edda.UnansweredMandate(m.Ref, err)
	}
	result := link.MandateResult{Ref: m.Ref, BankID: cmp.Or(m.BankID, reply.Mandate.MandateID), Code: codeOf(c.codes, reply)}
	if reply.Result == wire.Refused {
		result.Outcome = bus.Rejected
		result.Reason, _ = c.codes.Reason(result.Code)
		return result
	}
	if !edda.About(m, reply.Mandate.Ref, reply.Mandate.MandateID) {
		return edda.UnansweredMandate(m.Ref, errors.New("the reply names another mandate"))
	}
	result.Limit = reply.Mandate.Limit
	return mandateStatuses.Read(reply.Mandate.Status, c.codes, result)
}
