package link

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/internal/linksubject"
)

// FilesChannel returns the name under which a host-to-host link's [Host] and [Remote] meet.
func FilesChannel(name bus.Link) bus.Channel {
	return bus.Channel(linksubject.Files + "." + string(name))
}

// Filer owns a host-to-host link, over which payments go in files. Its methods are called concurrently.
type Filer interface {
	// Run, Probe and State are as a [Connector]'s.
	Run(ctx context.Context) error
	Probe(ctx context.Context) error
	State() State
	// Upload puts a file where the bank picks it up, at most once, and not after its deadline.
	// The outcome is Pending once it is there, NotSent if no byte of it left, and otherwise Unknown.
	Upload(ctx context.Context, file PaymentFile) Result
	// Waiting returns the names, as Upload was given them, of the whole files that the bank has yet to take away.
	Waiting(ctx context.Context) ([]string, error)
	// Pull hands core each of the bank's files that it lacks.
	Pull(ctx context.Context) error
	// TakeKeys is as a [Rekeyer]'s.
	TakeKeys(from Filer)
}

// PaymentFile is a file for a bank, neither signed nor encrypted yet.
type PaymentFile struct {
	Name     string    `json:"name"`
	Content  []byte    `json:"content"`
	Deadline time.Time `json:"deadline"`
	// Traceparent is for the logs, and never goes to the bank.
	Traceparent string `json:"traceparent,omitzero"`
}

// BankFile is one version of a file on a bank's server.
type BankFile struct {
	Name string `json:"name"`
	// Version is a digest of its name, its size and its time.
	Version string `json:"version"`
}

// Listing is some of a bank's files. As a [Notice], it asks which of them core lacks.
type Listing struct {
	Files []BankFile `json:"files"`
}

// The bounds of one notice about files.
const (
	MaxListing   = 500
	MaxPartBytes = 512 << 10
)

// FilePart is a piece of a bank's file, decrypted and then compressed with gzip. The parts go in order.
type FilePart struct {
	BankFile
	Offset  int64  `json:"offset"`
	Content []byte `json:"content"`
	// Last says that the file is whole, and that the bank signed it. Until then core reads none of it.
	Last bool `json:"last,omitzero"`
}

// Upload is [Filer.Upload].
func (r *Remote) Upload(ctx context.Context, file PaymentFile) Result {
	return callForResult(ctx, r, opUpload, "", file)
}

// Waiting is [Filer.Waiting].
func (r *Remote) Waiting(ctx context.Context) ([]string, error) {
	return ask[[]string](ctx, r.box, r.subjects.Call+opWaiting, opWaiting, struct{}{}, toBank)
}

// Pull is [Filer.Pull].
func (r *Remote) Pull(ctx context.Context) error {
	_, err := ask[struct{}](ctx, r.box, r.subjects.Call+opPull, opPull, struct{}{}, toBank)
	return err
}

// RunFiler is [Host.Run] for a host-to-host link.
func (h *Host) RunFiler(ctx context.Context, filer Filer) error {
	return h.run(ctx, filer, func(ctx context.Context, op string, msg *nats.Msg) {
		switch op {
		case opUpload:
			work(ctx, msg, func(ctx context.Context, file PaymentFile) (Result, error) {
				result := filer.Upload(ctx, file)
				h.logTraced(file.Traceparent, op, Ref(file.Name), result.Outcome, result.Code, result.Detail)
				return result, nil
			})
		case opWaiting:
			work(ctx, msg, func(ctx context.Context, _ struct{}) ([]string, error) { return filer.Waiting(ctx) })
		case opPull:
			work(ctx, msg, func(ctx context.Context, _ struct{}) (struct{}, error) { return struct{}{}, filer.Pull(ctx) })
		case opState:
			work(ctx, msg, func(context.Context, struct{}) (State, error) { return filer.State(), nil })
		default:
			refuse(msg, fmt.Sprintf("%s has no %s call", h.options.Channel, op))
		}
	})
}
