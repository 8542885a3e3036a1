package keys_test

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/emmansun/gmsm/cfca"
	"github.com/emmansun/gmsm/smx509"
	"golang.org/x/text/encoding/unicode"

	"github.com/bankgate/bankgate/fixtures/need"
	"github.com/bankgate/bankgate/protocol/keys"
)

type folder struct {
	*testing.T
	dir string
}

func newFolder(t *testing.T) folder { return folder{t, t.TempDir()} }

func (f folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f folder) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f folder) read(name string) []byte {
	f.Helper()
	data, err := os.ReadFile(f.path(name))
	f.must(err)
	return data
}

func (f folder) write(name string, data []byte) string {
	f.Helper()
	f.must(os.WriteFile(f.path(name), data, 0o600))
	return f.path(name)
}

func (f folder) openssl(args string) string {
	f.Helper()
	command := exec.CommandContext(f.Context(), need.Tool(f.T, "openssl"), strings.Fields(args)...)
	command.Dir = f.dir
	out, err := command.CombinedOutput()
	if err != nil {
		f.Fatalf("openssl %s: %v\n%s", args, err, out)
	}
	return string(out)
}

func same(a, b crypto.PublicKey) bool {
	key, ok := a.(interface{ Equal(crypto.PublicKey) bool })
	return ok && key.Equal(b)
}

func TestLoadsWhatOpenSSLWrites(t *testing.T) {
	t.Parallel()
	for kind, traditional := range map[keys.Kind]string{keys.SM2: "ec", keys.RSA: "rsa -traditional"} {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			f.openssl("genpkey -out key.pem -algorithm " + string(kind))
			f.openssl("pkey -in key.pem -pubout -out public.pem")
			f.openssl("pkey -in key.pem -pubout -outform DER -out public.der")
			f.openssl("req -x509 -new -key key.pem -subj /CN=sample -days 20 -out cert.pem")
			f.openssl("x509 -in cert.pem -outform DER -out cert.der")
			var l keys.Loader
			public := l.Public("public", f.path("public.pem"))
			if keys.KindOf(public) != kind {
				t.Fatalf("got a key %s: %v", keys.KindOf(public), l.Err())
			}
			for _, name := range []string{"public.der", "cert.pem", "cert.der"} {
				if !same(l.Public(name, f.path(name)), public) {
					t.Errorf("%s: another key: %v", name, l.Err())
				}
			}
			if len(l.Expiries) != 2 || time.Until(l.Expiries[0].NotAfter).Round(24*time.Hour) != 20*24*time.Hour {
				t.Errorf("expiries: %v", l.Expiries)
			}
			const password = "pass密碼"
			const p12 = "pkcs12 -export -inkey key.pem -in cert.pem -passout pass:" + password
			for _, command := range []string{
				"pkey -in key.pem", "pkey -in key.pem -outform DER", traditional + " -in key.pem",
				"pkcs8 -topk8 -in key.pem -passout pass:" + password,
				p12, p12 + " -legacy", p12 + " -legacy -descert", p12 + " -nomac",
				p12 + " -macalg sm3 -keypbe sm4-cbc -certpbe sm4-cbc", p12 + " -keypbe NONE -certpbe NONE",
			} {
				f.openssl(command + " -out saved")
				var l keys.Loader
				if key := l.Private("bank.key", f.path("saved"), password); key == nil || !same(key.Public(), public) {
					t.Errorf("%s: %v", command, l.Err())
				}
				if strings.HasPrefix(command, "pkcs12") && len(l.Expiries) != 1 {
					t.Errorf("%s: expiries %v", command, l.Expiries)
				}
				if !strings.Contains(command, password) {
					continue
				}
				for _, wrong := range []string{"", "other"} {
					var l keys.Loader
					if l.Private("bank.key", f.path("saved"), wrong); !errors.Is(l.Err(), keys.ErrPassword) {
						t.Errorf("%s with password %q: %v", command, wrong, l.Err())
					}
				}
			}
		})
	}
}

func TestOpenSSLReadsWhatWeWrite(t *testing.T) {
	t.Parallel()
	for _, kind := range []keys.Kind{keys.SM2, keys.RSA} {
		f := newFolder(t)
		f.must(keys.WritePair(kind, f.path("key"), f.path("public")))
		if got := f.openssl("pkey -in key -pubout"); got != string(f.read("public")) {
			t.Errorf("%s: the public half is %s", kind, got)
		}
		f.must(keys.WriteP12(kind, "sample", f.path("p12"), "secret", f.path("cert")))
		f.openssl("pkcs12 -in p12 -passin pass:secret -nodes -out both")
		if f.openssl("pkey -in both -pubout") != f.openssl("x509 -in cert -pubkey -noout") {
			t.Errorf("%s: the certificate is not that of the P12 file's key", kind)
		}
	}
	f := newFolder(t)
	f.must(keys.WriteTLS(f.path("cert"), f.path("key"), f.path("ca"), "bank.example.com"))
	f.openssl("verify -CAfile ca -purpose sslserver -verify_hostname bank.example.com cert")
	f.openssl("verify -CAfile ca -purpose sslclient -verify_ip 127.0.0.1 cert")
}

func TestKeyLoadsHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.must(keys.WriteP12(keys.SM2, "sample", f.path("p12"), "secret", f.path("cert")))
	var l keys.Loader
	want := l.SM2("key", f.path("p12"), "secret")
	f.must(l.Err())
	der, err := smx509.MarshalSM2PrivateKey(want)
	f.must(err)
	clean := string(pem.EncodeToMemory(&pem.Block{Type: "SM2 PRIVATE KEY", Bytes: der}))
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	f.must(err)
	certificate, err := smx509.ParseCertificatePEM(f.read("cert"))
	f.must(err)
	sm2File, err := cfca.MarshalSM2([]byte("secret"), want, certificate)
	f.must(err)
	for name, saved := range map[string]string{
		"clean":          clean,
		"BOM and CRLF":   "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":         wide,
		"indented":       "  " + strings.ReplaceAll(clean, "\n", " \u00a0\n\t "),
		"one line":       strings.ReplaceAll(clean, "\n", " "),
		"with a note":    "Our key:\n-----BEGIN SM2 PARAMETERS-----\nBggqgRzPVQGCLQ==\n-----END SM2 PARAMETERS-----\n" + clean,
		"bare Base64":    base64.StdEncoding.EncodeToString(der) + "\r\n",
		"CFCA":           string(sm2File),
		"CFCA in Base64": base64.StdEncoding.EncodeToString(sm2File),
	} {
		var l keys.Loader
		if got := l.SM2("key", f.write("saved", []byte(saved)), "secret"); got == nil || !got.Equal(want) {
			t.Errorf("%s: %v", name, l.Err())
		}
	}
	if l.SM2("key", f.write("saved", sm2File), "other"); !errors.Is(l.Err(), keys.ErrPassword) {
		t.Errorf("CFCA with another password: %v", l.Err())
	}
}

func TestEveryProblemIsNamed(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.must(keys.WritePair(keys.SM2, f.path("sm2"), f.path("sm2.pub")))
	f.must(keys.WriteTLS(f.path("cert"), f.path("key"), f.path("ca")))
	f.must(keys.WritePair(keys.ECDSA, f.path("other")))
	var l keys.Loader
	key := l.Private("key", f.path("key"), "")
	old := &x509.Certificate{NotAfter: time.Date(2020, 2, 3, 0, 0, 0, 0, time.UTC)}
	expired, err := x509.CreateCertificate(rand.Reader, old, old, key.Public(), key)
	f.must(err)

	l.RSA("a", f.path("sm2"), "")
	l.SM2("b", f.path("sm2.pub"), "")
	l.Public("c", f.path("sm2"))
	l.Public("d", f.write("expired", expired))
	l.CA("e", f.path("expired"))
	l.TLS("cert", f.path("cert"), "f", f.path("other"))
	l.SM2("g", f.write("cut", f.read("sm2")[:90]), "")
	l.SM2("h", f.write("prose", []byte("Dear Sir,")), "")
	l.SM2("i", f.path("absent"), "")
	keys.RSAPublics(&l, "j", []string{})
	l.Public("k", f.write("two", bytes.Repeat(f.read("sm2.pub"), 2)))
	lines := strings.Split(l.Err().Error(), "\n")
	for i, cause := range []string{
		"is SM2, and must be RSA", "holds no private key", "holds a private key", "expired on 2020-02-03", "expired on 2020-02-03",
		"is not the key of the certificate", "cut short", "not a key", "no such file", "at least one", "two public keys",
	} {
		if name := string(rune('a'+i)) + ": "; !strings.HasPrefix(lines[i], name) || !strings.Contains(lines[i], cause) {
			t.Errorf("got %q, want %s... %s", lines[i], name, cause)
		}
	}
}

func TestWritingNeverOverwrites(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	names := []string{"new/key", "new/public", "p12", "p12.crt", "tls.crt", "tls.key", "ca"}
	writeAll := func() (all []byte) {
		f.must(keys.WritePair(keys.SM2, f.path("new/key"), f.path("new/public")))
		f.must(keys.WriteP12(keys.SM2, "sample", f.path("p12"), "secret", f.path("p12.crt")))
		f.must(keys.WriteTLS(f.path("tls.crt"), f.path("tls.key"), f.path("ca")))
		for _, name := range names {
			info, err := os.Stat(f.path(name))
			f.must(err)
			if info.Mode().Perm() != 0o600 {
				t.Errorf("%s has mode %s", name, info.Mode())
			}
			all = append(all, f.read(name)...)
		}
		return all
	}
	first := writeAll()
	for _, derived := range []string{"new/public", "p12.crt", "ca"} {
		f.must(os.Remove(f.path(derived)))
	}
	if !bytes.Equal(writeAll(), first) {
		t.Error("a second run changed the files")
	}
}
