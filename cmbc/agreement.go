package cmbc

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmbc/wire"
)

func (c *connector) CancelMandate(ctx context.Context, mandate link.Mandate) link.MandateResult {
	var receipt wire.Receipt
	err := c.call(ctx, time.Time{}, wire.CloseAgreement, &wire.Cancellation{UID: mandate.UID, Number: mandate.Number, Markets: mandate.Markets}, &receipt)
	result := link.MandateResult{Ref: mandate.Ref, BankID: mandate.BankID}
	if err == nil && receipt.Code == wire.Rejected {
		result.Outcome, result.Code, result.Reason = bus.Rejected, string(receipt.Code), bus.ReasonOther
	} else if err := expectSuccess(err, receipt.Code); err != nil {
		result.Outcome, result.Detail = relay.Outcome(err), err.Error()
	} else {
		result.Outcome, result.State, result.Reason = bus.Succeeded, link.MandateCancelled, bus.ReasonMandateCancelled
	}
	return result
}
