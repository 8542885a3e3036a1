package airstar

import (
	"cmp"
	"context"
	"fmt"
	"net/url"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
)

const maxConfirmURLBytes = 2048

func (c *connector) CreateMandate(ctx context.Context, mandate link.Mandate) link.MandateResult {
	if err := checkParty(link.Party{UID: mandate.UID, Name: mandate.Name, Number: mandate.Number}); err != nil {
		return link.MandateResult{Outcome: bus.NotSent, Ref: mandate.Ref, Detail: err.Error()}
	}
	return c.mandateCall(ctx, call{path: wire.PathCreateMandate, once: true}, wire.FamilyCreateMandate,
		wire.MandateRequest{Ref: mandate.Ref, UID: string(mandate.UID), Account: mandate.Number, Name: mandate.Name})
}

func (c *connector) QueryMandate(ctx context.Context, mandate link.Mandate) link.MandateResult {
	return c.mandateCall(ctx, call{path: wire.PathQueryMandate}, wire.FamilyQueryMandate, wire.MandateRequest{Ref: mandate.Ref, MandateID: mandate.BankID})
}

func (c *connector) CancelMandate(ctx context.Context, mandate link.Mandate) link.MandateResult {
	return c.mandateCall(ctx, call{path: wire.PathCancelMandate}, wire.FamilyCancelMandate, wire.MandateRequest{Ref: mandate.Ref, MandateID: mandate.BankID})
}

func (c *connector) mandateCall(ctx context.Context, how call, family wire.Family, request wire.MandateRequest) link.MandateResult {
	result := link.MandateResult{Outcome: bus.Unknown, Ref: request.Ref, BankID: request.MandateID}
	reply, err := send[wire.MandateReply](ctx, c, how, request)
	switch {
	case err != nil:
		result.Outcome, result.Detail = relay.Outcome(err), err.Error()
		return result
	case !concerns(reply, request):
		result.Detail = "the reply is about another mandate"
		return result
	}
	code, reason, refuses := c.explain(reply.Code, family)
	result.Ref, result.BankID, result.Code = reply.Ref, cmp.Or(reply.MandateID, request.MandateID), code

	switch state, own := reply.Status.Mandate(), reply.Code.In(family); {
	case state == link.MandateFailed:
		result.Outcome, result.State, result.Reason = bus.Succeeded, state, cmp.Or(reason, bus.ReasonMandateRefused)
	case state == link.MandateCancelled, own && reply.Code == wire.AlreadyEnded:
		result.Outcome, result.State, result.Reason = bus.Succeeded, link.MandateCancelled, cmp.Or(reason, bus.ReasonMandateCancelled)
	case state != "" && reply.Code == wire.OK && result.BankID != "":
		result.Outcome, result.State, result.Code = bus.Succeeded, state, ""
		if state == link.MandatePending && isHTTPS(reply.ConfirmURL) {
			result.ConfirmURL = reply.ConfirmURL
		}
	case own && reply.Code == wire.NoSuchMandate:
		result.Outcome, result.State = bus.Succeeded, link.MandateAbsent
	case refuses:
		result.Outcome, result.Reason = bus.Rejected, reason
	default:
		result.Detail = fmt.Sprintf("the bank answered with code %.32q and status %.20q, which settle nothing", reply.Code, reply.Status)
	}
	return result
}

// concerns reports whether a reply names the mandate that was asked about, and no other.
func concerns(reply wire.MandateReply, request wire.MandateRequest) bool {
	if request.Ref == "" {
		return reply.MandateID == request.MandateID
	}
	return reply.Ref == request.Ref && (request.MandateID == "" || reply.MandateID == "" || reply.MandateID == request.MandateID)
}

// isHTTPS keeps any other kind of link from reaching a client's browser.
func isHTTPS(address string) bool {
	parsed, err := url.Parse(address)
	return err == nil && parsed.Scheme == "https" && parsed.Host != "" && len(address) <= maxConfirmURLBytes
}
