package hsbc

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/sftplink"
)

// noMandate is an id that no mandate has, so that a call about it changes nothing and texts nobody.
const noMandate = "LINKCHECK"

// Probe also signs on to the SFTP server, so that a wrong key there shows before the first report is due.
func (c *connector) Probe(ctx context.Context) error {
	if err := edda.AwaitLink(ctx, c.prove); err != nil || c.reports == nil {
		return err
	}
	return c.keys.Load().reports.Visit(ctx, func(s *sftplink.Session) error {
		if _, err := s.List(c.cfg.SFTPDir); err != nil {
			return fmt.Errorf("hsbc.sftp_dir: %w", err)
		}
		return nil
	})
}

// prove needs only a call that the bank lists, and it lists none that merely asks.
// So it confirms a code for no mandate, which the bank can only refuse.
func (c *connector) prove(ctx context.Context) error {
	request := wire.Request{MandateIdentification: noMandate, CreditorAccount: c.creditor, OtpIdentificationNumber: "000", OtpPassword: "000000"}
	_, err := c.call(ctx, wire.ConfirmOTP, request, time.Time{})
	plain, unsigned := errors.AsType[*plainError](err)
	if !unsigned {
		return err
	}
	// A plain refusal shows nothing of the bank's own key. An enquiry does, at a bank that offers it.
	enquiryErr := c.knock(ctx)
	switch _, offersNone := errors.AsType[*plainError](enquiryErr); {
	case !offersNone && !errors.Is(enquiryErr, wire.ErrEnvelope):
		return enquiryErr
	case plain.refusesChange():
		c.unproven.Store(new("it signed no reply, so the keys are unproven; to a code for no mandate, " + plain.Error()))
		return nil
	}
	return err
}

// knock asks about no mandate. Any answer shows that the bank is there, and the time on its clock.
func (c *connector) knock(ctx context.Context) error {
	_, err := c.call(ctx, wire.MandateEnquiry, wire.Request{MerchantRequestIdentification: noMandate, CreditorAccount: c.creditor}, time.Time{})
	return err
}
