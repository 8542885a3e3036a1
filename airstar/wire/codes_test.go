package wire_test

import (
	"strings"
	"testing"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

func TestTheBanksOwnCodes(t *testing.T) {
	t.Parallel()
	for code, want := range map[wire.Code]bus.Reason{
		"140630001": bus.ReasonBadRequest, "140630002": bus.ReasonMandateNotFound, "140630003": bus.ReasonLimitExceeded,
		"140630004": bus.ReasonLimitExceeded, "140630005": bus.ReasonInsufficientFunds,
	} {
		if got, listed := code.Reason(""); got != want || !listed {
			t.Errorf("%s means %q", code, got)
		}
	}
}

func TestARefusalIsAnsweredInItsNoticesFamily(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		kind    wire.Kind
		refusal bus.Code
		want    wire.Code
	}{
		{wire.TransferStarted, bus.ErrInsufficientFunds, "140670201"},
		{wire.TransferStarted, bus.ErrSingleLimit, "140679999"},
		{wire.TransferResult, bus.ErrNotFound, "140729999"},
		{wire.MandateResult, bus.ErrNotFound, "140739999"},
	} {
		got := wire.Notice{ID: "N1", Kind: c.kind}.Answer(link.Answer{Refusal: c.refusal.At("", "no")})
		if got != (wire.Answer{ID: "N1", Code: c.want, Reason: c.refusal}) {
			t.Errorf("%s, %s: got %+v", c.kind, c.refusal, got)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(`{"code":"0","lines":[{"ref":"A","account":"1","currency":"HKD","amount":"1.00","at":1}]}`)
	f.Add(`{"lines":[{"amount":"SECRET"}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := wire.Unmarshal[wire.StatementReply]([]byte(text)); err != nil && strings.Contains(err.Error(), "SECRET") {
			t.Fatalf("the error quotes a value: %v", err)
		}
	})
}
