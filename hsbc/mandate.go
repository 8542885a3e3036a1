package hsbc

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"
	"unicode"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/protocol"
)

func (c *connector) CreateMandate(ctx context.Context, m link.Mandate) link.MandateResult {
	scheme := wire.IDCard
	if m.IDType == bus.Passport {
		scheme = wire.Passport
	}
	result := c.change(ctx, wire.SetUp, m, wire.Request{
		MerchantRequestIdentification: m.Ref, CreditorReference: string(m.UID),
		DebtorName: m.Name, DebtorAccount: wire.NewAccount(m.ClearingCode, m.Number), CreditorName: c.cfg.CreditorName,
		DebtorPrivateIdentification: m.IDNumber, DebtorPrivateIdentificationSchemeName: scheme, DebtorMobileNumber: m.Phone,
		MaximumAmountCurrency: bus.HKD, MaximumAmount: m.Limit,
		Occurrences:      wire.Occurrences{FrequencyType: wire.FrequencyTypes()[m.Periodicity], DurationToDate: cmp.Or(m.Expiry, wire.Never)},
		OtpHoldIndicator: new(c.cfg.OTPHoldIndicator && m.ClearingCode == wire.ClearingCode), SmsLanguageCode: c.cfg.SMSLanguage,
	})
	if result.Code == wire.RejectedRequest {
		result.Reason = bus.ReasonMandateRefused
	}
	return result
}

func (c *connector) ConfirmOTP(ctx context.Context, m link.Mandate) link.MandateResult {
	return c.change(ctx, wire.ConfirmOTP, m, wire.Request{MandateIdentification: m.BankID, OtpIdentificationNumber: m.OTPID, OtpPassword: m.OTP})
}

func (c *connector) ResendOTP(ctx context.Context, m link.Mandate) link.MandateResult {
	return c.change(ctx, wire.ResendOTP, m, wire.Request{MandateIdentification: m.BankID, SmsLanguageCode: c.cfg.SMSLanguage})
}

func (c *connector) CancelMandate(ctx context.Context, m link.Mandate) link.MandateResult {
	result := c.change(ctx, wire.CancelMandate, m, wire.Request{MerchantRequestIdentification: m.Ref, MandateIdentification: m.BankID})
	if result.Outcome == bus.Rejected && result.State == "" {
		switch result.Reason {
		case bus.ReasonMandateNotFound, bus.ReasonMandateCancelled, bus.ReasonMandateExpired:
			result.State = link.MandateCancelled
		default:
		}
	}
	return edda.Cancelled(result)
}

func (c *connector) QueryMandate(ctx context.Context, m link.Mandate) link.MandateResult {
	request := wire.Request{MerchantRequestIdentification: m.Ref, MandateIdentification: m.BankID, CreditorAccount: c.creditor}
	reply, err := c.call(ctx, wire.MandateEnquiry, request, time.Time{})
	if err == nil && refused(reply) && c.codeOf(reply) == wire.NoSuchItem {
		return link.MandateResult{Outcome: bus.Succeeded, Ref: m.Ref, State: link.MandateAbsent}
	}
	return c.mandateResult(m, reply, cmp.Or(err, c.refusalOf(reply)))
}

// change makes a call that asks the bank to do something to a mandate.
func (c *connector) change(ctx context.Context, path wire.Path, m link.Mandate, request wire.Request) link.MandateResult {
	request.CreditorAccount = c.creditor
	reply, err := c.call(ctx, path, request, time.Time{})
	if plain, ok := errors.AsType[*plainError](err); ok && plain.refusesChange() {
		reason, _ := c.codes.Reason(plain.code)
		return link.MandateResult{Outcome: bus.Rejected, Ref: m.Ref, BankID: m.BankID, Code: plain.code, Reason: reason, Detail: plain.cause}
	}
	if err != nil || refused(reply) || reply.MandateStatus != "" {
		return c.mandateResult(m, reply, err)
	}
	// The bank's replies to these calls say only what is new, which for a right code is nothing.
	if path == wire.ConfirmOTP && edda.About(m, m.Ref, reply.MandateIdentification) {
		return link.MandateResult{Outcome: bus.Succeeded, Ref: m.Ref, BankID: m.BankID}
	}
	if path == wire.ResendOTP || path == wire.SetUp && reply.MandateIdentification != "" {
		reply.MandateStatus = wire.AwaitsOTP
	}
	return c.mandateResult(m, reply, nil)
}

func (c *connector) mandateResult(m link.Mandate, reply wire.Reply, err error) link.MandateResult {
	// The replies of the known calls need not repeat our reference.
	if err == nil && !edda.About(m, cmp.Or(reply.MerchantRequestIdentification, m.Ref), reply.MandateIdentification) {
		err = errors.New("the reply names another mandate")
	}
	if err != nil {
		return edda.UnansweredMandate(m.Ref, err)
	}
	result := link.MandateResult{Ref: m.Ref, BankID: cmp.Or(m.BankID, reply.MandateIdentification), Code: c.codeOf(reply), Limit: reply.MaximumAmount}
	if !refused(reply) || reply.MandateStatus != "" {
		if result = mandateStatuses.Read(reply.MandateStatus, c.codes, result); result.Outcome == bus.Unknown {
			return result
		}
	}
	if result.State == link.MandatePending {
		result.OTPID, result.OTPPhone = reply.OtpIdentificationNumber, maskedPhone(reply.MobileNumber)
	}
	if refused(reply) {
		result.Outcome = bus.Rejected
		result.Reason, _ = c.codes.Reason(result.Code)
	}
	return result
}

// maskedPhone keeps a number as the bank has masked it, and masks one that it has not.
func maskedPhone(phone string) string {
	const maxChars = 32
	if strings.ContainsAny(phone, "*xX#•") && len(phone) <= maxChars && !strings.ContainsFunc(phone, unicode.IsControl) {
		return phone
	}
	return protocol.Mask(protocol.Compact(phone))
}
