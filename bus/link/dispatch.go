package link

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/internal/trace"
)

// dispatch makes one call of core's on the connector.
func (h *Host) dispatch(ctx context.Context, connector Connector, op string, msg *nats.Msg) {
	decliner, declines := connector.(Decliner)
	mandater, mandates := connector.(Mandater)
	confirmer, confirms := connector.(OTPConfirmer)
	switch {
	case op == opTransfer:
		work(ctx, msg, func(ctx context.Context, order Order) (Result, error) {
			result := h.transfer(trace.With(ctx, order.Traceparent), connector, order)
			h.logTraced(order.Traceparent, op, order.Ref, result.Outcome, result.Code, result.Detail)
			return result, nil
		})
	case op == opQuery:
		work(ctx, msg, func(ctx context.Context, query Query) (Result, error) {
			ctx = trace.With(ctx, query.Traceparent)
			result := h.trouble.note(vetRef(query.Ref, connector.Query(ctx, query)))
			h.logTraced(query.Traceparent, op, query.Ref, result.Outcome, result.Code, result.Detail)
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
		work(ctx, msg, h.aboutMandate(op, connector.CancelMandate))
	case op == opDecline && declines:
		work(ctx, msg, infallible(decliner.Decline))
	case op == opCreateMandate && mandates:
		work(ctx, msg, h.aboutMandate(op, mandater.CreateMandate))
	case op == opQueryMandate && mandates:
		work(ctx, msg, h.aboutMandate(op, mandater.QueryMandate))
	case op == opConfirmOTP && confirms:
		work(ctx, msg, h.aboutMandate(op, confirmer.ConfirmOTP))
	case op == opResendOTP && confirms:
		work(ctx, msg, h.aboutMandate(op, confirmer.ResendOTP))
	default:
		refuse(msg, fmt.Sprintf("%s has no %s call", h.options.Channel, op))
	}
}

func (h *Host) transfer(ctx context.Context, connector Connector, order Order) Result {
	if !time.Now().Before(order.Deadline) {
		return Result{Ref: order.Ref, Outcome: bus.NotSent, Detail: "the order reached the connector after its deadline"}
	}
	return h.trouble.note(vetTransfer(order, connector.Transfer(ctx, order)))
}

func (h *Host) aboutMandate(op string, call func(context.Context, Mandate) MandateResult) func(context.Context, Mandate) (MandateResult, error) {
	return func(ctx context.Context, mandate Mandate) (MandateResult, error) {
		result := call(trace.With(ctx, mandate.Traceparent), mandate)
		h.logTraced(mandate.Traceparent, op, mandate.Ref, result.Outcome, result.Code, result.Detail)
		return result, nil
	}
}

// logTraced says how a call ended, if it is traced. Others are only counted, by core.
func (h *Host) logTraced(traceparent, op string, ref Ref, outcome bus.Outcome, code, detail string) {
	if traceparent == "" {
		return
	}
	trace.Log(h.options.Log, traceparent).Info("a call to the bank has ended", zap.String("call", op), zap.String("ref", string(ref)),
		zap.String("outcome", string(outcome)), zap.String("code", code), zap.String("detail", detail))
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
