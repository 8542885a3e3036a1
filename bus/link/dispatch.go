package link

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus"
)

// dispatch makes one call of core's on the connector.
func (h *Host) dispatch(ctx context.Context, connector Connector, op string, msg *nats.Msg) {
	decliner, declines := connector.(Decliner)
	mandater, mandates := connector.(Mandater)
	confirmer, confirms := connector.(OTPConfirmer)
	switch {
	case op == opTransfer:
		work(ctx, msg, func(ctx context.Context, order Order) (Result, error) {
			if !time.Now().Before(order.Deadline) {
				return Result{Ref: order.Ref, Outcome: bus.NotSent, Detail: "the order reached the connector after its deadline"}, nil
			}
			return h.trouble.note(vetTransfer(order, connector.Transfer(ctx, order))), nil
		})
	case op == opQuery:
		work(ctx, msg, func(ctx context.Context, query Query) (Result, error) {
			result := h.trouble.note(vetRef(query.Ref, connector.Query(ctx, query)))
			if ahead := connector.State().ClockAheadMillis; ahead != nil {
				result.ClockBehindMillis = max(0, -*ahead)
			}
			return result, nil
		})
	case op == opStatement:
		work(ctx, msg, connector.Statement)
	case op == opState:
		work(ctx, msg, func(context.Context, struct{}) (State, error) { return h.trouble.explain(connector.State()), nil })
	case op == opCancelMandate:
		work(ctx, msg, infallible(connector.CancelMandate))
	case op == opDecline && declines:
		work(ctx, msg, infallible(decliner.Decline))
	case op == opCreateMandate && mandates:
		work(ctx, msg, infallible(mandater.CreateMandate))
	case op == opQueryMandate && mandates:
		work(ctx, msg, infallible(mandater.QueryMandate))
	case op == opConfirmOTP && confirms:
		work(ctx, msg, infallible(confirmer.ConfirmOTP))
	case op == opResendOTP && confirms:
		work(ctx, msg, infallible(confirmer.ResendOTP))
	default:
		refuse(msg, fmt.Sprintf("%s has no %s call", h.options.Channel, op))
	}
}

func infallible[In, Out any](call func(context.Context, In) Out) func(context.Context, In) (Out, error) {
	return func(ctx context.Context, in In) (Out, error) { return call(ctx, in), nil }
}

// vetRef makes an answer about another order Unknown.
func vetRef(ref Ref, result Result) Result {
	if result.Ref == ref {
		return result
	}
	if result.Ref != "" || isBanksWord(result.Outcome) || result.NoSuchOrder {
		return Result{Ref: ref, Outcome: bus.Unknown, Code: result.Code, Detail: "the reply names another reference"}
	}
	result.Ref = ref
	return result
}

// vetTransfer makes a reply that differs from its order Unknown, so that a
// query decides. Success must state every detail; other outcomes may omit them.
func vetTransfer(order Order, result Result) Result {
	result = vetRef(order.Ref, result).Filled(order.Number, order.Currency, order.Amount)
	result.NoSuchOrder = false // Only a query can say so.
	required := result.Outcome == bus.Succeeded
	var difference string
	switch {
	case !isBanksWord(result.Outcome):
		return result
	case result.Amount != order.Amount && (required || result.Amount != 0):
		difference = fmt.Sprintf("the amount %s, not %s", result.Amount, order.Amount)
	case result.Currency != order.Currency && (required || result.Currency != ""):
		difference = fmt.Sprintf("the currency %.8q, not %s", result.Currency, order.Currency)
	case result.Number != order.Number && (required || result.Number != ""):
		difference = "another account"
	default:
		return result
	}
	return Result{Ref: order.Ref, Outcome: bus.Unknown, Code: result.Code, Detail: "the reply states " + difference}
}
