package protocol

import "errors"

// ErrNotSent is wrapped by a transport's error when, and only when, no byte of
// the request left this process. After any other error the bank may have it.
var ErrNotSent = errors.New("not sent")

// AfterWrite returns the error of a request that has left. Its cause may be
// another request that did not, such as a heartbeat or the one that ended a
// shared context, and must not make this one match [ErrNotSent].
func AfterWrite(err error) error {
	if errors.Is(err, ErrNotSent) {
		return errors.New(err.Error())
	}
	return err
}
