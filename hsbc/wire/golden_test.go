package wire_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/golden"
)

// TestGolden pins each message, and what the wire log shows of it.
func TestGolden(t *testing.T) {
	t.Parallel()
	const account, name = "621700558812", "CHAN TAI MAN"
	at := time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	var messages golden.Messages
	add := func(title string, message any) {
		messages.AddJSON(t, title, message, wire.NewLog, account, name, "A1234563", "91234567")
	}
	messages.Add("paths", fmt.Sprintln(wire.SetUp, wire.ConfirmOTP, wire.ResendOTP, wire.MandateEnquiry, wire.CancelMandate, wire.Debit, wire.DebitEnquiry, wire.Statement))
	messages.Add("headers", fmt.Sprintln(wire.HeaderClientID, wire.HeaderClientSecret, wire.HeaderProfileID, wire.HeaderCountryCode))
	report, err := wire.WriteReport([]wire.ReportRow{{Ref: "M1", MandateID: "B1", Code: "MPP01007", Status: "ERROR"}})
	must(t, err)
	messages.Add("report", string(report))
	debit := wire.Transaction{
		MerchantRequestIdentification: "D1", TransactionStatus: wire.Settled, AccountIdentification: account, Currency: bus.HKD, Amount: 1234_50, ReceivedDateTime: at,
	}
	add("envelope", wire.Body{RequestBase64: []byte("sample"), ResponseBase64: []byte("sample")})
	add("every field of a request", wire.Request{
		MerchantRequestIdentification: "D1", MandateIdentification: "B1", CreditorReference: "10001", DebtorName: name,
		DebtorAccount: wire.NewAccount("012", account), CreditorName: "SAMPLE SECURITIES LIMITED", CreditorAccount: wire.NewAccount("004", "000000000001"),
		DebtorPrivateIdentification: "A1234563", DebtorPrivateIdentificationSchemeName: wire.IDCard, DebtorMobileNumber: "+852-91234567",
		MaximumAmountCurrency: bus.HKD, MaximumAmount: 50_000_00, Occurrences: wire.Occurrences{FrequencyType: "MNTH", DurationToDate: wire.Never},
		OtpHoldIndicator: new(false), SmsLanguageCode: "eng", OtpIdentificationNumber: "482", OtpPassword: "123456", MessageIdentification: "M1",
		InstructedAmountCurrency: bus.HKD, InstructedAmount: 1234_50, ExpiryDateTime: at, StatementDate: "2027-01-01", Cursor: "500",
	})
	add("every field of a reply", wire.Reply{
		ProcessResult:         wire.ProcessResult{ResponseCode: wire.Refused, RejectReasonList: []wire.RejectReason{{RejectReasonCode: "AM04"}}},
		MandateIdentification: "B1", MandateStatus: wire.AwaitsOTP, OtpIdentificationNumber: "482", MobileNumber: "+852-91234567", MessageIdentification: "M1",
		MerchantRequestIdentification: "D1", Transaction: debit, StatementDate: "2027-01-01", Transactions: []wire.Transaction{debit}, NextCursor: "501",
	})
	add("error", wire.Error{ID: "1", Code: wire.RejectedRequest, Message: name, Errors: []wire.ErrorItem{{ErrorCode: "MPP04003", Message: name}}})
	messages.Check(t)
}
