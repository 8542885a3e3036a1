package web

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"github.com/bankgate/bankgate/internal/recall"
	"github.com/bankgate/bankgate/protocol"
)

const (
	queryRetries = 2
	minRetryWait = 100 * time.Millisecond
	maxRetryWait = 2 * time.Second
	// maxRetryAfter is the longest Retry-After that a call sits out. After a
	// longer one it gives up, and the caller's own schedule takes over.
	maxRetryAfter = 30 * time.Second
)

var errPastDeadline = errors.New("past its deadline")

// call is one request with all its tries. It is the transport under the
// retrying client, so no try can bypass the gate or the count of bytes sent.
type call struct {
	// try makes one attempt, whose wait for the write ends with a context.
	try   func(waiting context.Context) (Reply, bool, error)
	tries int
	sent  bool
	reply Reply
	err   error
}

func (s *Sender) send(ctx context.Context, request Request, retries int) (Reply, error) {
	waiting, stopWaiting := recall.Waiting(ctx)
	defer stopWaiting()
	c := &call{try: func(waiting context.Context) (Reply, bool, error) { return s.try(ctx, waiting, request) }}
	client := &retryablehttp.Client{
		HTTPClient: &http.Client{Transport: c},
		RetryMax:   retries, RetryWaitMin: minRetryWait, RetryWaitMax: maxRetryWait,
		CheckRetry: c.worthRetrying, Backoff: retryablehttp.DefaultBackoff,
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
	}
	outer, err := retryablehttp.NewRequestWithContext(waiting, http.MethodPost, s.base.String(), nil)
	if err == nil {
		_, err = client.Do(outer) //nolint:bodyclose // RoundTrip gives it no body.
	}
	if c.tries > 0 {
		err = c.err
	}
	if err != nil {
		return Reply{}, fmt.Errorf("POST %s: %w", request.Path, markUnsent(err, c.sent))
	}
	return c.reply, nil
}

func markUnsent(err error, sent bool) error {
	if err == nil || sent {
		return protocol.AfterWrite(err)
	}
	return fmt.Errorf("%w: %w", protocol.ErrNotSent, err)
}

// RoundTrip shows the client only the status and Retry-After, and a redirect as a plain refusal.
func (c *call) RoundTrip(outer *http.Request) (*http.Response, error) {
	var sent bool
	c.reply, sent, c.err = c.try(outer.Context())
	c.tries, c.sent = c.tries+1, c.sent || sent
	if c.err != nil {
		return nil, c.err
	}
	status := c.reply.Status
	if status/100 == 3 {
		status = http.StatusBadRequest
	}
	return &http.Response{StatusCode: status, Header: http.Header{"Retry-After": c.reply.Header["Retry-After"]}, Body: http.NoBody}, nil
}

func (c *call) worthRetrying(ctx context.Context, response *http.Response, err error) (bool, error) {
	var untrusted *tls.CertificateVerificationError
	if errors.Is(err, errPastDeadline) || errors.Is(err, errTooLarge) || errors.As(err, &untrusted) {
		return false, nil
	}
	if retry, _ := retryablehttp.DefaultRetryPolicy(ctx, response, err); !retry {
		return false, nil
	}
	wait := retryablehttp.DefaultBackoff(minRetryWait, maxRetryWait, c.tries-1, response)
	end, bounded := ctx.Deadline()
	return wait >= 0 && wait <= maxRetryAfter && (!bounded || wait < time.Until(end)), nil
}

// build returns the bytes of one try, whole, so that nothing can fail between the first and the last.
func (s *Sender) build(request Request) ([]byte, error) {
	header, body, err := request.Build()
	if err != nil {
		return nil, err
	}
	target := *s.base
	target.Path, target.RawPath = target.Path+request.Path, ""
	if header = header.Clone(); header == nil {
		header = http.Header{}
	}
	header.Set("User-Agent", "bankgate")
	message := bytes.NewBuffer(make([]byte, 0, len(body)+1024))
	err = (&http.Request{
		Method: http.MethodPost, URL: &target, Header: header,
		Body: io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)),
	}).Write(message)
	return message.Bytes(), err
}
