package edda_test

import (
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/edda"
	"github.com/bankgate/bankgate/bus/link"
	hase "github.com/bankgate/bankgate/hase/wire"
	hsbc "github.com/bankgate/bankgate/hsbc/wire"
)

func TestEveryCodeHasItsReason(t *testing.T) {
	t.Parallel()
	either := map[string]bus.Reason{
		"MFISAC01": "wrong_account_number", "MPP01005": "wrong_id", "MPP01006": "phone_mismatch", "MPP01007": "name_mismatch",
		"MPP01008": "no_phone_at_bank", "MPP01023": "wrong_phone_at_bank", "MPP02003": "wrong_account_number", "MPP02011": "wrong_account_number",
		"MPP02013": "no_phone_at_bank", "MPP02035": "wrong_account_number", "MPP02040": "wrong_account_number", "MPP03001": "account_type_unsupported",
		"MPP04000": "otp_invalid", "MPP04003": "otp_wrong", "MPP04004": "otp_expired", "MPP06001": "account_abnormal", "ECH09001": "mandate_refused",
	}
	for _, bank := range []struct {
		codes edda.Codes
		own   map[string]bus.Reason
	}{
		{hase.Codes(), map[string]bus.Reason{
			"BRC_8I1": "insufficient_funds", "BRC_8RZ": "account_abnormal", "BRC_8RW+FP2414": "mandate_not_found", "BRC_8RW+FP2415": "mandate_not_effective",
			"BRC_8RW+FP2416": "mandate_expired", "BRC_8RW+FP2417": "mandate_limit_exceeded", "000": "other", "EXPIRED": "order_expired", "INVALID": "bad_request",
		}},
		{hsbc.Codes(), map[string]bus.Reason{
			"MPP02020": "mandate_cancelled", "MPP02021": "account_closed", "MPP02022": "mandate_limit_exceeded", "MPP02023": "mandate_cancelled",
			"MPP02038": "mandate_dormant", "MPP02039": "mandate_expired", "MPP05000": "limit_exceeded",
			"MPP04001": "otp_too_many_tries", "MPP04002": "otp_too_many_resends", "MPP04005": "otp_not_sent",
			"MS03": "other", "AM04": "insufficient_funds", "FF01": "bad_request", "MD01": "mandate_not_effective", "TM01": "order_expired", "NOOR": "mandate_not_found",
		}},
	} {
		for _, table := range []map[string]bus.Reason{either, bank.own} {
			for code, want := range table {
				if got, listed := bank.codes.Reason(code); !listed || got != want || got != bus.ReasonOther && got.Prompt() == bus.ReasonOther.Prompt() {
					t.Errorf("%s means %s, want %s with a prompt of its own", code, got, want)
				}
			}
		}
		if got, listed := bank.codes.Reason("NEW1"); listed || got != bus.ReasonOther || len(bank.codes) != len(either)+len(bank.own) {
			t.Errorf("an unlisted code means %s, among %d", got, len(bank.codes))
		}
	}
}

func TestEveryHSBCStatusHasItsState(t *testing.T) {
	t.Parallel()
	for _, row := range []struct {
		word, code string
		state      link.MandateState
		reason     bus.Reason
	}{
		{"PDNG", "", "pending", ""}, {"PDFP", "", "pending", ""}, {"PDOU", "", "pending", ""}, {"ACTIVE", "", "active", ""},
		{"ERROR", "", "failed", "mandate_refused"}, {"ERROR", "MPP01005", "failed", "wrong_id"}, {"ERROR", "NEW1", "failed", "other"},
		{"EXPIRED", "NEW1", "cancelled", "mandate_expired"}, {"DORMANT", "", "cancelled", "mandate_dormant"},
		{"SUSPENDED", "", "cancelled", "mandate_dormant"}, {"CANCELLED", "", "cancelled", "mandate_cancelled"},
		{"DELETED", "", "cancelled", "mandate_cancelled"}, {"NEW", "", "", ""},
	} {
		got := hsbc.MandateStatuses().Read(row.word, hsbc.Codes(), link.MandateResult{Code: row.code})
		if got.State != row.state || got.Reason != row.reason || got.Code != row.code || (got.Outcome == bus.Unknown) != (row.state == "") {
			t.Errorf("%+v gives %+v", row, got)
		}
	}
}
