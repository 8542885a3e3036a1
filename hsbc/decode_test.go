package hsbc_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hsbc"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/lenient"
	"github.com/bankgate/bankgate/protocol/keys"
)

func sample(tb testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	must(tb, err)
	return string(data)
}

// The sample reply was signed and encrypted by GnuPG 2.2, and is the worked message of the manual.
func TestDecode(t *testing.T) {
	t.Parallel()
	sound, reply, dir := sampleConfig(), sample(t, "reply.json"), t.TempDir()
	must(t, hsbc.WriteKeys(dir))
	off, otherKey, otherBank := sound, sound, sound
	off.Envelope = false
	otherKey.Key, otherBank.BankKeys = conf.Path(filepath.Join(dir, "broker.key.asc")), []conf.Path{conf.Path(filepath.Join(dir, "broker.pub.asc"))}
	var loader keys.Loader
	ours := wire.Envelope{Own: wire.LoadOwnKey(&loader, "key", string(sound.Key), ""), Peers: wire.LoadPeerKeys(&loader, "bank", sound.BankKeys)}
	request, err := ours.SealRequest([]byte(`{"Cursor":"7"}`))
	must(t, err)

	marked, err := ours.SealRequest([]byte("\ufeff" + `{"Cursor":"7"}`))
	must(t, err)

	for _, c := range []struct {
		cfg            conf.HSBC
		captured, want string
		problems       int
	}{
		{sound, reply, "{Transaction.Amount 1234.50}] [it decrypts with hsbc.key, and its signature verifies with hsbc.bank_keys]", 0},
		{sound, "HTTP/1.1 200 OK\r\n\r\n" + reply, "HSBC reply", 0},
		{sound, string(lenient.Gzipped(lenient.Marked(lenient.Folded([]byte(reply))))), "{Transaction.Amount 1234.50}", 0},
		{otherBank, string(lenient.Gzipped(lenient.Marked(lenient.Folded([]byte(reply))))), "add it to hsbc.bank_keys", 1},
		{sound, string(marked), "HSBC request [{Cursor 7}]", 0},
		{sound, string(request), "HSBC request [{Cursor 7}] [it decrypts with hsbc.key, and its signature verifies with hsbc.key]", 0},
		{sound, strings.Replace(string(request), "Request", "Response", 1), "not listed", 1},
		{sound, `{"Code":"400","Errors":[{"ErrorCode":"MPP02038"}]}`, "MPP02038 means mandate_dormant", 0},
		{sound, sample(t, "report.csv") + "M9,B9,,WHAT\n", "{line 3 M1002 BK0002 ERROR MPP01007}", 1},
		{sound, `{"Cursor":"7"}`, "hsbc.envelope = false", 1},
		{off, reply, "hsbc.envelope = true", 1},
		{otherKey, reply, "encrypted for another key", 1},
		{otherBank, reply, "add it to hsbc.bank_keys", 1},
	} {
		report, err := hsbc.Decode(c.cfg, []byte(c.captured))
		if err != nil || len(report.Problems) != c.problems || !strings.Contains(fmt.Sprint(report), c.want) {
			t.Errorf("got %v, %v; want %q", report, err, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, name := range []string{"reply.json", "report.csv", "sample-bank.pub.asc"} {
		f.Add([]byte(sample(f, name)))
	}
	f.Fuzz(func(t *testing.T, captured []byte) {
		if report, err := hsbc.Decode(sampleConfig(), captured); (err == nil) == (report.Title == "") {
			t.Errorf("got %+v and %v", report, err)
		}
	})
}
