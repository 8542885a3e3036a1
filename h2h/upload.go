package h2h

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/internal/sftplink"
	"github.com/bankgate/bankgate/internal/trace"
	"github.com/bankgate/bankgate/protocol"
)

// encryptedSuffix follows a file's own name.
const encryptedSuffix = ".pgp"

// Upload writes a file under a temporary name, and renames it once it is whole.
//
// From its first byte on, a failure is unknown: the server may have all of it, and a bank may pick up a file of any name.
func (c *connector) Upload(ctx context.Context, file link.PaymentFile) link.Result {
	ctx, cancel := context.WithDeadline(ctx, file.Deadline)
	defer cancel()
	ring := c.keys.Load()
	sealed, err := ring.pgp.Encrypt(file.Content)
	if err != nil {
		return link.Result{Outcome: bus.NotSent, Detail: "signing and encrypting the file: " + err.Error()}
	}
	final := path.Join(c.cfg.UploadDir, path.Base(file.Name)+encryptedSuffix)
	err = c.visit(ctx, ring, func(s *sftplink.Session) error {
		// A process that was paused may wake before its context's timer has fired.
		if !time.Now().Before(file.Deadline) {
			return fmt.Errorf("%w: its deadline has passed", protocol.ErrNotSent)
		}
		trace.Log(c.wireLog, file.Traceparent).Info("sent", zap.String("file", final), zap.Int("bytes", len(sealed)))
		if err := s.Put(final+c.cfg.TemporarySuffix, sealed); err != nil || c.cfg.TemporarySuffix == "" {
			return err
		}
		if !time.Now().Before(file.Deadline) {
			return errors.New("its deadline passed before it could be renamed")
		}
		return s.Rename(final+c.cfg.TemporarySuffix, final)
	})
	if err != nil {
		return relay.Failed("", err)
	}
	return link.Result{Outcome: bus.Pending}
}

func (c *connector) Waiting(ctx context.Context) (names []string, err error) {
	err = c.visit(ctx, c.keys.Load(), func(s *sftplink.Session) (err error) {
		names, err = c.waiting(s)
		return err
	})
	return names, err
}

func (c *connector) waiting(s *sftplink.Session) (names []string, err error) {
	found, err := s.List(c.cfg.UploadDir)
	if err != nil && !errors.Is(err, fs.ErrPermission) { // Some banks let nobody look there.
		return nil, fmt.Errorf("upload_dir: %w", err)
	}
	for _, info := range found {
		if name, whole := strings.CutSuffix(info.Name(), encryptedSuffix); whole && utf8.ValidString(name) {
			names = append(names, name)
		}
	}
	slices.Sort(names) // Ours are then in the order of their making.
	return names[max(0, len(names)-link.MaxListing):], nil
}
