package hsbc

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol/web"
)

// plainError is an answer outside the envelope. Only TLS vouches for it, and
// the bank's front door can give one after passing the request on.
type plainError struct {
	status int
	code   string
	// listed is true if the code is one of the bank's codes of refusal, and rejects if the
	// error is marked as a refusal. Only the system that decides on a request gives either.
	listed, rejects bool
	// cause is the bank's message, less whatever it may have quoted of the client.
	cause string
}

// readPlainError returns nil for an answer that is no error.
func (c *connector) readPlainError(answer web.Reply, request wire.Request) *plainError {
	var body wire.Error
	_ = lenient.Message(answer.Body, &body) // What cannot be read leaves only the status.
	if answer.OK() && body.Code == "" && body.Errors == nil {
		return nil
	}
	e := &plainError{status: answer.Status, rejects: body.Code == wire.RejectedRequest}
	var codes []string
	messages := []string{body.Message}
	for _, item := range body.Errors {
		codes, messages = append(codes, item.ErrorCode), append(messages, item.Message)
		e.rejects = e.rejects || item.ErrorCode == wire.RejectedRequest
	}
	if e.code = fmt.Sprintf("%.32s", cmp.Or(codes...)); e.rejects {
		message := strings.Join(slices.Compact(messages), " ")
		e.code, e.cause = cmp.Or(e.code, wire.RejectedRequest), c.scrub(message, request)
		if e.code == wire.RejectedRequest {
			codes = append(codes, word.FindAllString(message, -1)...)
		}
	}
	if i := slices.IndexFunc(codes, c.isListed); i >= 0 {
		e.code, e.listed = codes[i], true
	}
	return e
}

func (c *connector) isListed(code string) bool {
	_, listed := c.codes.Reason(code)
	return listed
}

var word = regexp.MustCompile(`\w+`)

// scrub hides the client's name, and every word with a digit but the bank's codes: any may be part of an account, ID or phone number.
func (c *connector) scrub(message string, request wire.Request) string {
	const hidden = "****"
	for _, own := range []string{request.DebtorName, request.DebtorPrivateIdentification, request.DebtorAccount.AccountIdentification} {
		if quoted, err := regexp.Compile(`(?i)` + regexp.QuoteMeta(own)); err == nil && own != "" {
			message = quoted.ReplaceAllLiteralString(message, hidden)
		}
	}
	message = word.ReplaceAllStringFunc(message, func(word string) string {
		if strings.ContainsFunc(word, unicode.IsDigit) && !c.isListed(word) {
			return hidden
		}
		return word
	})
	return fmt.Sprintf("%.200s", strings.Join(strings.FieldsFunc(message, func(r rune) bool { return !unicode.IsPrint(r) || r == ' ' }), " "))
}

// refusesDebit is strict, since a debit that is wrongly held to be refused has taken the client's money for nothing.
// A bare RJCT has its cause only in words, which may say that there is such a debit already. An enquiry decides.
func (e *plainError) refusesDebit() bool {
	return e.listed && (e.status == http.StatusBadRequest || e.status == http.StatusUnprocessableEntity)
}

// refusesChange reports whether the bank has refused to do something to a mandate. The status that it gives with that is not known.
func (e *plainError) refusesChange() bool {
	frontDoor := []int{http.StatusUnauthorized, http.StatusForbidden, http.StatusRequestTimeout, http.StatusTooManyRequests}
	decided := (e.status/100 == 2 || e.status/100 == 4) && !slices.Contains(frontDoor, e.status)
	return e.refusesDebit() || e.rejects && decided
}

func (e *plainError) Error() string {
	text := fmt.Sprintf("the bank answered HTTP %d", e.status)
	if e.code != "" {
		text += fmt.Sprintf(" with the code %q", e.code)
	}
	switch {
	case e.status == http.StatusUnauthorized, e.status == http.StatusForbidden:
		text += ": check hsbc.client_id, client_secret and profile_id"
	case e.status == http.StatusTooManyRequests:
		text += ": hsbc.rate is too high, or another program uses the same client_id"
	case e.cause != "":
		text += ": " + e.cause
	case e.status == http.StatusBadRequest:
		text += ": check hsbc.envelope, and that the bank has our PGP key"
	case e.status == http.StatusNotFound:
		text += ": check hsbc.url, and that the bank offers this call"
	}
	return text
}
