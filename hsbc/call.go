package hsbc

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/turns"
	"github.com/bankgate/bankgate/protocol/web"
)

// manners says how each call is sent. One that is repeatable is tried again after a reset, a 429 or a 5xx.
var manners = map[wire.Path]struct {
	class      turns.Class
	repeatable bool
}{
	wire.Debit:          {turns.Urgent, false},
	wire.SetUp:          {turns.Urgent, false},
	wire.ConfirmOTP:     {turns.Urgent, false},
	wire.ResendOTP:      {turns.Urgent, false},
	wire.CancelMandate:  {turns.Urgent, true},
	wire.DebitEnquiry:   {turns.Routine, true},
	wire.MandateEnquiry: {turns.Routine, true},
	wire.Statement:      {turns.Routine, true},
}

// call sends a request, unless writeBy is set and comes first, and returns the bank's authentic answer to it.
func (c *connector) call(ctx context.Context, path wire.Path, request wire.Request, writeBy time.Time) (wire.Reply, error) {
	if path.Identified() {
		request.MessageIdentification = rand.Text()
	}
	message, err := json.Marshal(request)
	if err != nil {
		return wire.Reply{}, fmt.Errorf("%w: a field holds a broken character", protocol.ErrNotSent)
	}
	send := c.sender.Order
	if manners[path].repeatable {
		send = c.sender.Query
	}
	var ring *keyring
	wireLog := c.wireLog.For(ctx)
	answer, err := send(ctx, web.Request{
		Path: string(path), Deadline: writeBy, Priority: web.Priority(manners[path].class),
		Build: func() (http.Header, []byte, error) {
			wireLog.Write("sent", string(path), message)
			ring = c.keys.Load()
			body, err := ring.envelope.SealRequest(message)
			return ring.header, body, err
		},
	})
	if err != nil {
		return wire.Reply{}, err
	}
	if plain := c.readPlainError(answer, request); plain != nil {
		wireLog.Write("received", string(path), answer.Body)
		return wire.Reply{}, plain
	}
	opened, err := ring.envelope.OpenReply(answer.Body)
	if wireLog.Write("received", string(path), opened); err != nil {
		return wire.Reply{}, fmt.Errorf("opening the bank's reply: %w", err)
	}
	reply, err := wire.ReadReply(opened)
	switch {
	case err != nil:
		return wire.Reply{}, err
	case path.Identified() && !answers(reply, path, request):
		return wire.Reply{}, errors.New("the bank's reply answers another request")
	case reply.ProcessResult.ResponseCode != wire.Accepted && reply.ProcessResult.ResponseCode != wire.Refused:
		return wire.Reply{}, fmt.Errorf("the response code %.12q is not one that we know", reply.ProcessResult.ResponseCode)
	}
	return reply, nil
}

// answers reports whether a reply is to this very request, or is such that an old one could do no harm.
//
// Our reference alone will do for a debit: core sends that again only when in doubt, and then
// believes no refusal without an enquiry. An enquiry's "refused" or "no such debit" may be out of date.
func answers(reply wire.Reply, path wire.Path, request wire.Request) bool {
	if reply.MessageIdentification != "" {
		return reply.MessageIdentification == request.MessageIdentification
	}
	status := lineStatuses[reply.Transaction.TransactionStatus]
	lasting := path == wire.DebitEnquiry && (status == link.LineBooked || status == link.LinePending)
	named := cmp.Or(reply.Transaction.MerchantRequestIdentification, reply.MerchantRequestIdentification)
	return named == request.MerchantRequestIdentification && (path == wire.Debit || lasting)
}

func refused(reply wire.Reply) bool { return reply.ProcessResult.ResponseCode == wire.Refused }

// refusalOf returns the refusal of a call that has nothing to refuse, or nil.
func (c *connector) refusalOf(reply wire.Reply) error {
	if !refused(reply) {
		return nil
	}
	return fmt.Errorf("the bank refused the call with the code %q", c.codeOf(reply))
}

// codeOf returns the first code of a reply that we know, or else its first.
func (c *connector) codeOf(reply wire.Reply) string {
	var first string
	for i, reason := range reply.ProcessResult.RejectReasonList {
		if _, listed := c.codes.Reason(reason.RejectReasonCode); listed {
			return reason.RejectReasonCode
		}
		if i == 0 {
			first = fmt.Sprintf("%.32s", reason.RejectReasonCode)
		}
	}
	return first
}
