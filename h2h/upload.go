package h2h

import (
	"context"
	"errors"
	"fmt"
	"path"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/bus/link/relay"
	"github.com/bankgate/bankgate/internal/sftplink"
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
		c.wireLog.Info("sent", zap.String("file", final), zap.Int("bytes", len(sealed)))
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
