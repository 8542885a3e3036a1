package console

import (
	"fmt"
	"net/netip"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/fixtures/fakeh2h"
)

func TestFormsHaveTheirRequestsFields(t *testing.T) {
	t.Parallel()
	for name, a := range actions {
		if a.control != nil {
			continue
		}
		required := map[string]bool{}
		for _, f := range reflect.VisibleFields(a.call.Request) {
			name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
			required[name] = options == "" && !f.Anonymous && name != "request_id"
		}
		for _, f := range a.fields {
			top, _, _ := strings.Cut(f.Name, ".")
			if _, known := required[top]; !known {
				t.Errorf("%s: %s has no field %s", name, a.call.Name, top)
			}
			required[top] = false
		}
		for field, missing := range required {
			if missing {
				t.Errorf("%s lacks the field %s", name, field)
			}
		}
	}
}

func TestEveryWordIsExplained(t *testing.T) {
	t.Parallel()
	explains(t, alertAdvice)
	explains(t, waitingInWords)
	explains(t, riskListEffects)
	explains(t, spans)
	explains(t, submissionOutlook)
	if want := fakeh2h.Delay.Values(); fmt.Sprint(payerFaultKinds) != fmt.Sprint(want) {
		t.Errorf("the sandbox offers the faults %v, and the fake paying bank has %v", payerFaultKinds, want)
	}
	if want := fakebank.Reject.Values(); fmt.Sprint(faultKinds) != fmt.Sprint(want) {
		t.Errorf("the sandbox offers the faults %v, and the fakes have %v", faultKinds, want)
	}
}

func explains[W interface {
	~string
	Values() []W
}](t *testing.T, texts map[W]string) {
	t.Helper()
	for _, word := range W("").Values() {
		if texts[word] == "" {
			t.Errorf("nothing is said of %T %s", word, word)
		}
	}
}

func TestWhereabouts(t *testing.T) {
	t.Parallel()
	type transfer = bus.Transfer
	out, in := bus.Withdrawal, bus.Deposit
	for _, c := range []struct {
		transfer
		atBank bool
		want   string
	}{
		{transfer{Direction: out, Status: bus.StatusPending}, false, "Nothing has been paid"},
		{transfer{Direction: out, Status: bus.StatusProcessing, Channel: bus.CMB}, true, "the order has gone to CMB"},
		{transfer{Direction: out, Status: bus.StatusProcessing}, true, "being paid by hand"},
		{transfer{Direction: out, Status: bus.StatusProcessing, Outcome: bus.Unknown}, true, "We do not know"},
		{transfer{Direction: out, Status: bus.StatusProcessing, Outcome: bus.Pending, Attention: bus.AttentionUnknownOutcome}, true, "We do not know"},
		{transfer{Direction: out, Status: bus.StatusDone, Fee: 10_00}, false, "HKD 90.00 has been paid"},
		{transfer{Direction: out, Status: bus.StatusDone, BankAmount: 50_00, Outcome: bus.Unknown}, false, "HKD 50.00 has been paid"},
		{transfer{Direction: out, Status: bus.StatusProcessing, SubmissionID: "sb_1"}, true, "to the paying bank in a file"},
		{transfer{Direction: out, Status: bus.StatusProcessing, SubmissionID: "sb_1", Outcome: bus.Unknown}, true, "whether the bank has paid"},
		{transfer{Direction: out, Status: bus.StatusDone, Returned: 85_00}, false, "HKD 85.00 has come back"},
		{transfer{Direction: out, Status: bus.StatusReversed, Returned: 85_00}, false, "HKD 85.00 that came back has been credited"},
		{transfer{Direction: out, Status: bus.StatusCancelled}, false, "Nothing was paid"},
		{transfer{Direction: out, Status: bus.StatusReversed}, false, "credited back"},
		{transfer{Direction: in, Status: bus.StatusPending}, false, "No order is at the bank"},
		{transfer{Direction: in, Status: bus.StatusProcessing}, true, "until it confirms"},
		{transfer{Direction: in, Status: bus.StatusProcessing, Outcome: bus.Unknown}, true, "We do not know"},
		{transfer{Direction: in, Status: bus.StatusDeducted}, false, "The broker holds it"},
		{transfer{Direction: in, Status: bus.StatusFailed, Refund: bus.RefundOwed}, false, "The broker holds it"},
		{transfer{Direction: in, Status: bus.StatusFailed, Refund: bus.RefundPaid}, false, "paid back"},
		{transfer{Direction: in, Status: bus.StatusFailed}, false, "No money moved"},
		{transfer{Direction: in, Status: bus.StatusFinished, Held: true}, false, "frozen until"},
		{transfer{Direction: in, Status: bus.StatusFinished}, false, "HKD 100.00 has been credited"},
		{transfer{Direction: in, Status: bus.StatusRefunded}, false, "took the deposit back"},
	} {
		c.Currency, c.Amount = bus.HKD, 100_00
		if got := whereabouts(bus.TransferFile{Transfer: c.transfer, MayBeAtBank: c.atBank, Entries: make([]bus.Entry, 1)}); !strings.Contains(got, c.want) {
			t.Errorf("a %s %s: %q does not say %q", c.Status, c.Direction, got, c.want)
		}
	}
}

func TestChartFitsAnyCount(t *testing.T) {
	t.Parallel()
	for _, count := range []int{1, 2, 3, 7, 11, 999, 1001, 40_001, 3_000_000} {
		c := chartOf([]bus.Total{{Date: "2026-03-02", Direction: bus.Withdrawal, Paid: count}, {Date: "2025-01-01", Direction: bus.Deposit, Paid: 1}}, "2026-03-02")
		bars := c.Days[chartDays-1].Segments
		if len(bars) != 1 || bars[0].Series != "out" || bars[0].Height > chartHeight || bars[0].Height < chartHeight/2 || bars[0].Y+bars[0].Height != chartFloor {
			t.Errorf("%d is drawn as %+v", count, bars)
		}
	}
}

func TestThrottle(t *testing.T) {
	t.Parallel()
	var logins throttle
	now, source := time.Now(), sourceOf("[2001:db8::1]:1")
	for i := range 3 * loginBurst {
		if wait := logins.take(source, now); wait != 0 {
			t.Fatalf("try %d must wait %s", i, wait)
		}
		if i >= loginBurst-1 {
			logins.giveBack(source)
		}
	}
	if last, next := logins.take(source, now), logins.take(sourceOf("[2001:db8::2]:2"), now); last != 0 || next != loginInterval {
		t.Errorf("the last try waits %s, and the next from its network %s", last, next)
	}
	if logins.take(sourceOf("192.0.2.1:1"), now) != 0 || logins.take(source, now.Add(loginInterval)) != 0 {
		t.Error("another source, or a later try, must wait")
	}
	for address, i := netip.MustParseAddr("10.0.0.0"), 0; i < maxSources; address, i = address.Next(), i+1 {
		logins.take(netip.PrefixFrom(address, 32), now)
	}
	if held, wait := len(logins.restedAt), logins.take(sourceOf("192.0.2.2:1"), now.Add(time.Hour)); held != maxSources || wait != 0 || len(logins.restedAt) != 1 {
		t.Errorf("%d sources were held; an hour later %d are, and a new one waits %s", held, len(logins.restedAt), wait)
	}
}

func FuzzLocal(f *testing.F) {
	for _, seed := range []string{"/queue?show=all", "", "//example.com", `/\example.com`, "https://example.com/", "/\t/example.com", "javascript:alert(1)", "/a\r\nb: c"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, address string) {
		got := local(address)
		asBrowser := strings.NewReplacer(`\`, "/", "\t", "", "\r", "", "\n", "").Replace(got)
		if got != asBrowser || !strings.HasPrefix(got, "/") || strings.HasPrefix(got, "//") || got != "/" && got != address {
			t.Errorf("%q leads to %q", address, got)
		}
	})
}

func FuzzEncode(f *testing.F) {
	for _, seed := range []string{"", "true", " １２ ", "a\r\n\r\nb", `","id":"x`, "\xff", "wd_0000000001.a. wd_2.."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, given string) {
		for _, one := range slices.Concat(editThresholds.fields, editRiskList.fields, resolveTransfer.fields, []field{ticked, tickedProposals}) {
			if body, err := encode([]field{one}, url.Values{one.Name: {given}}, nil); err == nil && !jsontext.Value(body).IsValid() {
				t.Errorf("%s %q gives %s", one.Name, given, body)
			}
		}
	})
}
