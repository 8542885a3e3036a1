package airstar

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"net/http"
	"net/http/httptest"

	"encoding/base64"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol/keys"
)

// sample returns a callback that openssl encrypted and signed, and the config that fits it.
func sample(tb testing.TB) (conf.Airstar, string) {
	cfg := conf.Default().Airstar
	cfg.BrokerID, cfg.Key, cfg.BankKeys = "BROKER", "testdata/sample-broker.key", []conf.Path{"testdata/sample-bank.pub"}
	captured, err := os.ReadFile("testdata/callback.http")
	if err != nil {
		tb.Fatal(err)
	}
	return cfg, string(captured)
}

func TestDecode(t *testing.T) {
	t.Parallel()
	cfg, captured := sample(t)
	_, body, _ := strings.Cut(captured, "\n\n")
	ciphertext, err := base64.StdEncoding.DecodeString(strings.Split(body, `"`)[3])
	if err != nil {
		t.Fatal(err)
	}
	message, _, err := loadCodec(cfg, new(keys.Loader)).SealRequest(wire.PathTransfer, []byte("{}"), time.Now())
	if err != nil {
		t.Fatal(err)
	}
	var ours strings.Builder
	_ = message.Header.Write(&ours)
	ours.Write(message.Body)

	const fields = "{noticeId N0001} {kind TRANSFER_RESULT} {ref D20260302A} {status REFUNDED}"
	for name, c := range map[string]struct {
		captured      string
		change        func(*conf.Airstar)
		want, problem string
	}{
		"whole":           {captured: captured, want: "Airstar request, /v1/callback"},
		"from Windows":    {captured: "\ufeff" + strings.ReplaceAll(captured, "\n", "\r\n"), want: "the signature is the bank's, made at 2026-03-02T10:00:00+08:00"},
		"body alone":      {captured: body, want: fields},
		"blocks alone":    {captured: string(ciphertext), want: fields},
		"our own":         {captured: ours.String(), want: "Airstar request, /v1/transfer/create"},
		"altered":         {captured: strings.Replace(captured, "1772416800000", "1772416800001", 1), want: fields, problem: "the signature fails for every path"},
		"other broker":    {captured, func(c *conf.Airstar) { c.BrokerID = "OTHER" }, fields, `airstar.broker_id = "BROKER"`},
		"other MGF1":      {captured, func(c *conf.Airstar) { c.MGF1Hash = "sha256" }, fields, `airstar.oaep_hash = "sha1" and airstar.mgf1_hash = "sha1"`},
		"for another key": {captured: strings.Repeat("x", 256), problem: "fails under every OAEP and MGF1 hash"},
	} {
		cfg := cfg
		if c.change != nil {
			c.change(&cfg)
		}
		report, err := Decode(cfg, []byte(c.captured))
		problems := strings.Join(report.Problems, "; ")
		if err != nil || !strings.Contains(fmt.Sprint(report), c.want) || !strings.Contains(problems, c.problem) || (problems == "") != (c.problem == "") {
			t.Errorf("%s: got %+v, %v", name, report, err)
		}
	}
	if _, err := Decode(cfg, []byte("hello")); err == nil {
		t.Error("prose was taken for a message")
	}
}

func TestHarmlessFormsAreReadAndNoForgeryWithThem(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	cfg, _ := sample(t)
	ours := loadCodec(cfg, new(keys.Loader))
	bank := *ours
	if bank.Key, _ = rsa.GenerateKey(rand.Reader, 2048); bank.Key == nil {
		t.Fatal("no key")
	}
	bank.Peers, ours.Peers = []*rsa.PublicKey{&ours.Key.PublicKey}, []*rsa.PublicKey{&bank.Key.PublicKey}
	for _, bank.Habits = range []bool{false, true} {
		message, _, err := bank.SealRequest(wire.PathCallback, []byte(`{"ref":"D1"}`), time.Now())
		other, _, otherErr := bank.SealRequest(wire.PathCallback, []byte(`{"ref":"D2"}`), time.Now())
		if err != nil || otherErr != nil {
			t.Fatal(err, otherErr)
		}
		for name, form := range map[string]func([]byte) []byte{
			"as signed": bytes.Clone, "gzip": lenient.Gzipped,
			"a mark that was not signed": func(body []byte) []byte { return lenient.Marked(bytes.TrimPrefix(body, []byte(lenient.BOM))) },
		} {
			for authentic, body := range map[bool][]byte{true: form(message.Body), false: form(other.Body)} {
				request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", bytes.NewReader(body))
				request.Header = message.Header
				plaintext, _, err := ours.Receive(httptest.NewRecorder(), request, wire.PathCallback)
				if notice, _ := wire.Unmarshal[wire.Notice](plaintext); (err == nil) != authentic || (notice.Ref == "D1") != authentic {
					t.Errorf("%s, authentic %t: got %q, %v", name, authentic, plaintext, err)
				}
				var captured bytes.Buffer
				_ = message.Header.Write(&captured)
				report, err := decode(ours, append(append(captured.Bytes(), "\r\n"...), body...))
				if err != nil || (len(report.Problems) == 0) != authentic || authentic && !strings.Contains(fmt.Sprint(report), "{ref D1}") {
					t.Errorf("%s, authentic %t: decodes as %+v, %v", name, authentic, report, err)
				}
			}
		}
	}
	for _, code := range []string{`0`, `"0"`, `"0000"`, `"+0"`} {
		if head, err := wire.Unmarshal[wire.Head]([]byte(`{"code":` + code + `}`)); err != nil || head.Code != wire.OK {
			t.Errorf("the code %s reads as %q, %v", code, head.Code, err)
		}
	}
}

func TestNewNamesEveryProblem(t *testing.T) {
	t.Parallel()
	cfg, _ := sample(t)
	cfg.OAEPHash, cfg.KeyPassword, cfg.CA = "sha256", "file:testdata/absent", "testdata/sample-bank.pub"
	_, err := New(cfg, link.Env{})
	for _, want := range []string{
		"airstar.block_bytes: must be from 1 to 190", "airstar.key_password: ", "airstar.ca: ", "airstar.url: ", "airstar.callback_cert: ", "airstar.callback_key: ",
	} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q is missing from:\n%v", want, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	cfg, captured := sample(f)
	codec := loadCodec(cfg, new(keys.Loader))
	f.Add([]byte(captured))
	f.Add([]byte(`{"lines":[{"ref":"A","at":1},[]],"messageBody":""}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if report, err := decode(codec, data); err == nil && len(report.Notes)+len(report.Problems) == 0 {
			t.Fatal("the report says nothing")
		}
	})
}
