package cmbc

import (
	"errors"
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/protocol/socket"
)

// resultOf reads the reply to a call about ref.
func (c *connector) resultOf(ref link.Ref, reply *wire.Result, err error) link.Result {
	if errors.Is(err, socket.ErrAiling) {
		err = nil // The reply was read, and says so.
	}
	if err == nil && reply.Ref != ref {
		err = errors.New("the reply is about another reference")
	}
	if err != nil {
		return relay.Failed(ref, err)
	}
	return c.stated(reply)
}

// stated returns what an authentic result says.
func (c *connector) stated(r *wire.Result) link.Result {
	result := link.Result{Ref: r.Ref, Outcome: r.Code.Outcome(), Code: string(r.Code), Number: r.Number, Currency: r.Currency, Amount: r.Amount}
	switch {
	case result.Outcome == bus.Rejected:
		result.Cause, result.Reason = fmt.Sprintf("%.32s", r.Cause), r.Cause.Reason()
		result.Detail = fmt.Sprintf("the bank gave the cause %.32q", r.Cause)
	case r.Code == wire.TimedOut:
		result.Detail = "the bank timed out and does not know the result"
	case result.Outcome == bus.Unknown:
		result.Code = fmt.Sprintf("%.32s", r.Code)
		result.Detail = fmt.Sprintf("the result code %q says nothing about the order", result.Code)
	}
	return c.added.Apply(result)
}

// expectSuccess returns the error of a call that has no other good result.
func expectSuccess(err error, code wire.Code) error {
	if err == nil && code != wire.Success {
		return fmt.Errorf("the bank answered with the result code %.32q", code)
	}
	return err
}
