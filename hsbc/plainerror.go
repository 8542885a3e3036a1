package hsbc

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/protocol/web"
)

// plainError is an answer with a status other than 200. Only TLS vouches for
// it, and the bank's front door can give one after passing the request on.
// Its messages are dropped, since they may quote the request.
type plainError struct {
	status int
	code   string
	// refusal is set for a 400 or 422 with one of the bank's listed codes, which
	// only the system that decides on the request can have given.
	refusal bool
}

func readPlainError(answer web.Reply) error {
	e := &plainError{status: answer.Status}
	var body wire.Error
	if json.Unmarshal(answer.Body, &body) != nil {
		return e
	}
	for i, item := range body.Errors {
		if _, listed := codes.Reason(item.ErrorCode); listed {
			e.code, e.refusal = item.ErrorCode, e.status == http.StatusBadRequest || e.status == http.StatusUnprocessableEntity
			break
		}
		if i == 0 {
			e.code = fmt.Sprintf("%.32s", item.ErrorCode)
		}
	}
	return e
}

func (e *plainError) Error() string {
	text := fmt.Sprintf("the bank answered HTTP %d", e.status)
	if e.code != "" {
		text += fmt.Sprintf(" with the code %q", e.code)
	}
	switch e.status {
	case http.StatusUnauthorized, http.StatusForbidden:
		text += ": check hsbc.client_id, client_secret and profile_id"
	case http.StatusBadRequest:
		text += ": check hsbc.envelope, and that the bank has our PGP key"
	case http.StatusTooManyRequests:
		text += ": hsbc.rate is too high, or another program uses the same client_id"
	}
	return text
}

// withPlainRefusal makes a plain error that is a refusal into the reply that it stands for.
// It is for calls that ask the bank to do something: an enquiry's error says nothing of its subject.
func withPlainRefusal(reply wire.Reply, err error) (wire.Reply, error) {
	if plain, ok := errors.AsType[*plainError](err); ok && plain.refusal {
		reasons := []wire.RejectReason{{RejectReasonCode: plain.code}}
		return wire.Reply{ProcessResult: wire.ProcessResult{ResponseCode: wire.Refused, RejectReasonList: reasons}}, nil
	}
	return reply, err
}
