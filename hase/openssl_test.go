package hase_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures/need"
	"github.com/bankgate/bankgate/hase"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/protocol/keys"
)

func TestP12FilesAndSignaturesOfOpenSSL(t *testing.T) {
	t.Parallel()
	tool := need.Tool(t, "openssl")
	for algorithm, digest := range map[string]string{"SM2": "-digest sm3 -pkeyopt distid:1234567812345678", "RSA": "-digest sha256"} {
		cfg, dir := configured(t)
		in := func(name string) string { return filepath.Join(dir, name) }
		openssl := func(arguments string) {
			t.Helper()
			command := exec.CommandContext(t.Context(), tool, strings.Fields(arguments)...)
			command.Dir = dir
			if output, err := command.CombinedOutput(); err != nil {
				t.Fatalf("openssl %s: %v\n%s", arguments, err, output)
			}
		}
		openssl("genpkey -algorithm " + algorithm + " -out key")
		openssl("req -new -x509 -key key -subj /CN=sample -days 10 -out crt")
		openssl("pkcs12 -export -inkey key -in crt -passout pass:secret -out p12")
		cfg.Key, cfg.KeyPassword, cfg.BankKeys = conf.Path(in("p12")), "secret", []conf.Path{conf.Path(in("crt"))}
		connector, err := hase.New(cfg, link.Env{})
		must(t, err)
		if got := connector.State().Certificates; len(got) != 2 || got[0].Name != "hase.key" || time.Until(got[0].NotAfter) > 10*24*time.Hour {
			t.Errorf("%s: got %+v", algorithm, got)
		}

		var loader keys.Loader
		ours, err := wire.Seal(wire.Keys{Own: loader.Private("key", in("p12"), "secret")}, wire.Request{Payer: wire.Payer{Name: "陳𠮷文"}})
		must(t, err)
		must(t, os.WriteFile(in("message"), ours.Message, 0o600))
		must(t, os.WriteFile(in("ours"), ours.Signature, 0o600))
		openssl("pkeyutl -verify -inkey key -rawin -in message -sigfile ours " + digest)
		openssl("pkeyutl -sign -inkey key -rawin -in message -out theirs " + digest)
		ours.Signature, err = os.ReadFile(in("theirs"))
		must(t, err)
		if report, err := hase.Decode(cfg, ours.Bytes()); err != nil || len(report.Problems) > 0 {
			t.Errorf("%s: got %+v, %v", algorithm, report, err)
		}

		openssl("x509 -in crt -signkey key -days -1 -out old")
		cfg.BankKeys = []conf.Path{conf.Path(in("old")), conf.Path(in("crt"))}
		connector, err = hase.New(cfg, link.Env{})
		if must(t, err); !strings.Contains(fmt.Sprint(connector.State().Warnings), "hase.bank_keys: "+in("old")+": the certificate expired") {
			t.Errorf("%s: beside a valid certificate, an expired one gives %q", algorithm, connector.State().Warnings)
		}
		openssl("pkcs12 -export -inkey key -in old -passout pass:secret -out p12")
		if _, err := hase.New(cfg, link.Env{}); !strings.Contains(fmt.Sprint(err), "hase.key: "+in("p12")+": the certificate expired") {
			t.Errorf("%s: got %v", algorithm, err)
		}
	}
}
