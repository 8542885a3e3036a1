package hase_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hase"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol/sm"
)

// sampleReply was signed by OpenSSL 3.0, and is the worked message of the manual.
func sampleReply(tb testing.TB) string {
	data, err := os.ReadFile("testdata/reply.json")
	must(tb, err)
	return string(data)
}

// odd writes a body in every harmless form at once.
func odd(body string) string {
	body = strings.Replace(string(lenient.Folded([]byte(body))), `"message":`, "\"message\":\ufeff", 1)
	return "HTTP/1.1 201 Created\r\nContent-Encoding: gzip\r\n\r\n" + string(lenient.Gzipped(lenient.Marked([]byte(body))))
}

func TestDecode(t *testing.T) {
	t.Parallel()
	sound, _ := configured(t)
	sample := sampleReply(t)
	raw, otherID := sound, sound
	raw.SM2Signature, otherID.SM2UserID = sm.Raw, "BROKER"
	for _, c := range []struct {
		cfg            conf.HASE
		captured, want string
		problems       int
	}{
		{sound, sample, "{debit.amount 1234.50}] [the code BRC_8RW+FP2417 means mandate_limit_exceeded the signature verifies with hase.bank_keys]", 0},
		{sound, "HTTP/1.1 200 OK\r\nServer: x\r\n\r\n" + sample, "Hang Seng reply to debits/create", 0},
		{sound, "\ufeff" + sample, "Hang Seng reply to debits/create", 0},
		{sound, strings.Replace(sample, "1234.50", "1234.51", 1), "1234.51", 1},
		{sound, strings.ReplaceAll(sample, `","`, `", "`), "reformatted", 1},
		{sound, odd(sample), "the signature verifies with hase.bank_keys", 0},
		{sound, odd(strings.Replace(sample, "1234.50", "1234.51", 1)), "1234.51", 1},
		{raw, sample, "hase.sm2_signature", 1},
		{otherID, sample, "hase.sm2_user_id", 1},
	} {
		report, err := hase.Decode(c.cfg, []byte(c.captured))
		if err != nil || len(report.Problems) != c.problems || !strings.Contains(fmt.Sprint(report), c.want) {
			t.Errorf("got %+v, %v; want %q", report, err, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	cfg, _ := configured(f)
	cfg.Key = "" // Opening a P12 file would take most of the time.
	f.Add([]byte(sampleReply(f)))
	f.Add([]byte(`{"message":{"result":"OK"},"signature":""}`))
	signed := strings.Split(strings.TrimPrefix(sampleReply(f), `{"message":`), `,"signature"`)[0]
	f.Fuzz(func(t *testing.T, captured []byte) {
		if report, err := hase.Decode(cfg, captured); err == nil && len(report.Problems) == 0 && !strings.Contains(string(captured), signed) {
			t.Errorf("a message that the bank never signed passed: %+v", report)
		}
	})
}
