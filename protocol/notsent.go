package protocol

import "errors"

// ErrNotSent is wrapped by a transport's error when, and only when, no byte of
// the request left this process. After any other error the bank may have it.
var ErrNotSent = errors.New("not sent")
