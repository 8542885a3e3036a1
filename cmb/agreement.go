package cmb

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmb/wire"
)

func (c *connector) CancelMandate(ctx context.Context, mandate link.Mandate) link.MandateResult {
	var receipt wire.Receipt
	err := c.call(ctx, time.Time{}, wire.CancelAgreement, &wire.Cancellation{UID: mandate.UID, Number: mandate.Number, Markets: mandate.Markets}, &receipt)
	result := link.MandateResult{Ref: mandate.Ref, BankID: mandate.BankID}
	if err != nil {
		result.Outcome, result.Detail = relay.Outcome(err), err.Error()
		return result
	}
	result.Code = string(receipt.Code)
	switch receipt.Code {
	case wire.Success:
		result.Outcome, result.State, result.Reason = bus.Succeeded, link.MandateCancelled, bus.ReasonMandateCancelled
	case wire.Rejected:
		result.Outcome, result.Reason = bus.Rejected, bus.ReasonOther
	default:
		result.Outcome = bus.Unknown
	}
	return result
}
