package hsbc_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/golden"
)

const taken = `"ProcessResult":{"ResponseCode":"00","RejectReasonList":null}`

func rejection(code, message string) string {
	return fmt.Sprintf(`{"Id":"7","Code":"RJCT","Message":%q,"Errors":[{"ErrorCode":%q,"Message":%[1]q}]}`, message, code)
}

// These replies have the shapes that a public client recorded from the bank's test system.
func TestMandateCallsAsTheBankAnswersThem(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	b := newScriptedBank(t, nil)
	create, confirm, resend := b.Connector.(link.Mandater).CreateMandate, b.Connector.(link.OTPConfirmer).ConfirmOTP, b.Connector.(link.OTPConfirmer).ResendOTP
	const lodged = `{` + taken + `,"MandateIdentification":"B1","MandateStatus":"PDOU","OtpIdentificationNumber":`
	for _, c := range []struct {
		call        func(context.Context, link.Mandate) link.MandateResult
		status      int32
		reply, want string
	}{
		{create, 201, lodged + `"482","MobileNumber":"+852-****4567"}`, "succeeded pending 482 +852-****4567"},
		{create, 201, "\ufeff" + lodged + `482,"MobileNumber":"+852-91234567"}`, "succeeded pending 482 ****4567"},
		{create, 400, rejection("RJCT", "Debtor account 6217-0055-8812 of Chan Tai Man is invalid"), "rejected RJCT mandate_refused Debtor account ****-****-**** of **** is invalid"},
		{create, 409, rejection("RJCT", "MPP01007: names differ"), "rejected MPP01007 name_mismatch MPP01007: names differ"},
		{create, 500, rejection("RJCT", "Try later"), "unknown the bank answered HTTP 500 with the code \"RJCT\": Try later"},
		{create, 201, `{` + taken + `}`, `unknown the mandate status "" is not one that we know`},
		{confirm, 200, `{` + taken + `}`, "succeeded"},
		{confirm, 400, rejection("MPP04003", "Wrong code"), "rejected MPP04003 otp_wrong Wrong code"},
		{resend, 200, `{` + taken + `,"OtpIdentificationNumber":"915"}`, "succeeded pending 915"},
	} {
		b.answer(c.status, c.reply)
		r := c.call(t.Context(), link.Mandate{Ref: "M1", Number: "621700558812", Name: "CHAN TAI MAN", ClearingCode: "004"})
		if got := strings.Join(strings.Fields(fmt.Sprintln(r.Outcome, r.State, r.OTPID, r.OTPPhone, r.Code, r.Reason, r.Detail)), " "); got != c.want {
			t.Errorf("%d %s:\ngot  %s\nwant %s", c.status, c.reply, got, c.want)
		}
	}
}

func TestOTPHoldIndicatorIsASetting(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	b := newScriptedBank(t, func(c *conf.HSBC) { c.OTPHoldIndicator = true })
	for payer, want := range map[string]string{"004": `"OtpHoldIndicator":true`, "012": `"OtpHoldIndicator":false`} {
		if b.Connector.(link.Mandater).CreateMandate(t.Context(), link.Mandate{Ref: "M1", ClearingCode: payer}); !strings.Contains(*b.last.Load(), want) {
			t.Errorf("for a payer at %s we sent %s", payer, *b.last.Load())
		}
	}
}

func TestDebitReplyThatNamesOnlyOurReference(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	b := newScriptedBank(t, nil)
	const ours, id = `"MerchantRequestIdentification":"D1"`, `"MessageIdentification":"$ID",`
	describe := func(r link.Result) string {
		if r = r.Filled("1", bus.HKD, 100_00); r.Outcome == bus.Succeeded {
			return fmt.Sprint("paid ", r.Amount, " from ", r.Number)
		}
		return string(r.Outcome)
	}
	for fields, want := range map[string]string{
		id + `"Transaction":{` + ours + `,"TransactionStatus":"ACSC"}`:                            "paid 100.00 from 1, paid 100.00 from 1",
		ours + `,"TransactionStatus":"ACSC","TransactionIdentification":"T7"`:                     "paid 100.00 from 1, paid 100.00 from 1",
		ours + `,"TransactionStatus":"ACSP"`:                                                      "pending, pending",
		ours + `,"TransactionStatus":"RJCT"`:                                                      "rejected, unknown",
		id + ours + `,"TransactionStatus":"ACSC","InstructedAmount":"50.00"`:                      "paid 50.00 from 1, paid 50.00 from 1",
		id + ours + `,"TransactionStatus":"ACSC","DebtorAccount":{"AccountIdentification":"2"}`:   "paid 100.00 from 2, paid 100.00 from 2",
		id + `"Transaction":{` + ours + `,"TransactionStatus":"ACSC","Amount":"0.00"}`:            "unknown, unknown",
		id + `"Amount":"50","Transaction":{` + ours + `,"TransactionStatus":"ACSC","Amount":100}`: "unknown, unknown",
		id + `"TransactionStatus":"ACSC"`:                                                         "unknown, unknown",
		`"MerchantRequestIdentification":"D2","TransactionStatus":"ACSC"`:                         "unknown, unknown",
		`"MessageIdentification":"OLD",` + ours + `,"TransactionStatus":"ACSC"`:                   "unknown, unknown",
	} {
		b.answer(201, `{`+taken+`,`+fields+`}`)
		debit := b.Transfer(t.Context(), link.Order{Ref: "D1", Direction: bus.Deposit, Deadline: time.Now().Add(time.Minute)})
		if got := describe(debit) + ", " + describe(b.Query(t.Context(), link.Query{Ref: "D1"})); got != want {
			t.Errorf("%s: got %s, want %s", fields, got, want)
		}
	}
}

func TestProbeNeedsOnlyACallThatTheBankLists(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	b := newScriptedBank(t, nil)
	b.onlyListed.Store(true)
	for _, c := range []struct {
		status      int32
		reply, want string
	}{
		{400, rejection("RJCT", "No such mandate"), "<nil>"},
		{200, `{"ProcessResult":{"ResponseCode":"99"}}`, "<nil>"},
		{401, rejection("RJCT", "Unknown client"), "check hsbc.client_id"},
		{400, `{"Code":"400"}`, "that the bank has our PGP key"},
		{404, "", "check hsbc.url"},
	} {
		if b.answer(c.status, c.reply); !strings.Contains(fmt.Sprint(b.Probe(t.Context())), c.want) {
			t.Errorf("%d %s: got %v, want %s", c.status, c.reply, b.Probe(t.Context()), c.want)
		}
	}
}
