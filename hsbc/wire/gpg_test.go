package wire_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/fixtures/need"
	"github.com/bankgate/bankgate/hsbc/wire"
	"github.com/bankgate/bankgate/internal/pgp"
	"github.com/bankgate/bankgate/protocol/keys"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// gpg is GnuPG with a key ring of its own.
type gpg struct {
	t          *testing.T
	tool, home string
}

func newGPG(t *testing.T) gpg {
	tool, control := need.Tool(t, "gpg"), need.Tool(t, "gpgconf")
	home, err := os.MkdirTemp("", "gpg") //nolint:usetesting // The path of the agent's socket must be short.
	must(t, err)
	t.Cleanup(func() {
		must(t, exec.Command(control, "--homedir", home, "--kill", "gpg-agent").Run())
		_ = os.RemoveAll(home) // The agent may still be removing its sockets.
	})
	must(t, os.WriteFile(filepath.Join(home, "gpg-agent.conf"), []byte("s2k-count 65536\n"), 0o600))
	return gpg{t, tool, home}
}

func (g gpg) run(input []byte, arguments string) (output []byte, status string) {
	g.t.Helper()
	const always = "--batch --pinentry-mode loopback --passphrase secret --trust-model always --status-fd 2 "
	command := exec.CommandContext(g.t.Context(), g.tool, append([]string{"--homedir", g.home}, strings.Fields(always+arguments)...)...)
	var messages bytes.Buffer
	command.Dir, command.Stdin, command.Stderr = g.home, bytes.NewReader(input), &messages
	output, err := command.Output()
	if err != nil {
		g.t.Fatalf("gpg %s: %v\n%s", arguments, err, &messages)
	}
	return output, messages.String()
}

func (g gpg) path(name string) string { return filepath.Join(g.home, name) }

func TestGPGReadsOursAndWeReadIts(t *testing.T) {
	t.Parallel()
	g, message := newGPG(t), []byte(`{"DebtorName":"陳𠮷文"}`)
	g.run(nil, "--quick-gen-key bank rsa2048 sign,encr 10d")
	g.run(nil, "--quick-gen-key rsabroker rsa2048 sign,encr never")
	g.run(nil, "-o bank.pub --export bank")
	g.run(nil, "--quick-gen-key curvebroker future-default default never")
	g.run(nil, "-a -o curve.key --export-secret-keys curvebroker")
	must(t, wire.WritePGPKey("newbroker", g.path("new.key"), g.path("new.pub")))
	g.run(nil, "--import new.pub")
	if listed, _ := g.run(nil, "--list-keys newbroker"); strings.Count(string(listed), "rsa2048") != 2 {
		t.Errorf("a new key is not RSA:\n%s", listed)
	}

	for _, kind := range []string{"new", "curve"} {
		var loader keys.Loader
		envelope := wire.Envelope{
			Own: wire.LoadOwnKey(&loader, "key", g.path(kind+".key"), "secret"), Peers: wire.LoadPeerKeys(&loader, "bank", []string{g.path("bank.pub")}),
		}
		must(t, loader.Err())
		if got := loader.Expiries; len(got) != 1 || got[0].Name != "bank" || time.Until(got[0].NotAfter).Round(24*time.Hour) != 240*time.Hour {
			t.Errorf("the expiries are %+v", got)
		}
		sealed, err := envelope.SealRequest(message)
		must(t, err)
		var body wire.Body
		must(t, json.Unmarshal(sealed, &body))
		if got, status := g.run(body.RequestBase64, "--decrypt"); !bytes.Equal(got, message) || !strings.Contains(status, "GOODSIG") {
			t.Errorf("gpg read %q:\n%s", got, status)
		}

		to, ahead := " -a -r "+kind+"broker ", fmt.Sprintf("--faked-system-time %d ", time.Now().Add(time.Minute).Unix())
		for arguments, want := range map[string]string{
			"-u bank -se" + to:                    "<nil>",
			ahead + "-u bank -se" + to:            "<nil>",
			"-e" + to:                             "not signed",
			"-u bank -a -s":                       "not encrypted",
			"-u rsabroker -se" + to:               "not listed",
			"-u bank --digest-algo SHA1 -se" + to: "SHA-256",
			"-u bank -se -a -r bank":              "another key",
		} {
			armoured, _ := g.run(message, arguments)
			reply, err := json.Marshal(wire.Body{ResponseBase64: armoured})
			must(t, err)
			if got, err := envelope.OpenReply(reply); !strings.Contains(fmt.Sprint(err), want) || bytes.Equal(got, message) != (err == nil) {
				t.Errorf("gpg %s: got %q, %v; want %s", arguments, got, err, want)
			}
		}

		bomb, _ := g.run(make([]byte, 16*wire.MaxMessageBytes), "-u bank --compress-algo zlib -se"+to)
		if _, err := envelope.Decrypt(bomb); !errors.Is(err, wire.ErrTooLarge) || len(bomb) > wire.MaxMessageBytes/8 {
			t.Errorf("%d bytes that open to 16 MiB give %v", len(bomb), err)
		}
	}
}

func TestKeysThatWillNotDo(t *testing.T) {
	t.Parallel()
	g := newGPG(t)
	g.run(nil, "--faked-system-time 20200101T120000 --quick-gen-key old future-default default 1y")
	g.run(nil, "--quick-gen-key signer ed25519 sign never")
	for _, c := range [][3]string{{"old", "secret", "expired on 2020-12-31"}, {"old", "wrong", "wrong password"}, {"signer", "secret", "both to sign and to encrypt"}} {
		g.run(nil, "--yes -a -o key --export-secret-keys "+c[0])
		var loader keys.Loader
		if wire.LoadOwnKey(&loader, "hsbc.key", g.path("key"), c[1]) != nil || !strings.Contains(fmt.Sprint(loader.Err()), c[2]) {
			t.Errorf("got %v, want %q", loader.Err(), c[2])
		}
	}
}

func TestKeysThatAreKeptApartOrHaveExpired(t *testing.T) {
	t.Parallel()
	g := newGPG(t)
	g.run(nil, "--faked-system-time 20200101T120000 --quick-gen-key old future-default default 1y")
	g.run(nil, "--quick-gen-key whole future-default default never")
	g.run(nil, "-o stub.key --export-secret-subkeys whole")
	for _, side := range []string{"our", "bank"} {
		g.run(nil, "--quick-gen-key "+side+"sign ed25519 sign never")
		g.run(nil, "--quick-gen-key "+side+"encrypt rsa2048 encr never")
	}
	for _, name := range []string{"old", "banksign", "bankencrypt"} {
		g.run(nil, "-o "+name+" --export "+name)
	}
	for file, names := range map[string]string{"sign": "oursign", "encrypt": "ourencrypt", "both": "old ourencrypt oursign"} {
		g.run(nil, "-a -o "+file+".key --export-secret-keys "+names)
	}
	load := func(key, second string, bank ...string) (*wire.Envelope, *keys.Loader) {
		loader, envelope := new(keys.Loader), new(wire.Envelope)
		own, more := pgp.LoadSecretKeys(loader, "key", g.path(key), "secret"), pgp.LoadSecretKeys(new(keys.Loader), "", g.path(second), "secret")
		envelope.Own, envelope.Others = pgp.ChooseOwnKeys(loader, "key", key, own, more...)
		for i := range bank {
			bank[i] = g.path(bank[i])
		}
		envelope.Peers = wire.LoadPeerKeys(loader, "bank_keys", bank)
		return envelope, loader
	}

	for key, second := range map[string]string{"both.key": "none", "sign.key": "encrypt.key"} {
		envelope, loader := load(key, second, "old", "banksign", "bankencrypt")
		if must(t, loader.Err()); !strings.Contains(fmt.Sprint(loader.Warnings), "bank_keys: "+g.path("old")+": the key expired on 2020-12-31") {
			t.Errorf("the warnings are %q", loader.Warnings)
		}
		request, err := envelope.Encrypt([]byte("request"))
		must(t, err)
		if got, status := g.run(request, "--decrypt"); string(got) != "request" || !strings.Contains(status, "oursign") {
			t.Errorf("gpg read %q:\n%s", got, status)
		}
		for signer, want := range map[string]bool{"-u banksign": true, "-u whole": false, "--faked-system-time 20200601T120000 --ignore-time-conflict --ignore-valid-from -u old": false} {
			reply, _ := g.run([]byte("reply"), signer+" -se -r ourencrypt")
			if _, err := envelope.Decrypt(reply); (err == nil) != want {
				t.Errorf("gpg %s: got %v", signer, err)
			}
		}
	}
	for want, files := range map[string][]string{
		"key: stub.key: no key in it can sign":      {"stub.key", "banksign", "bankencrypt"},
		"key: encrypt.key: no key in it can sign":   {"encrypt.key", "banksign", "bankencrypt"},
		"bank_keys: none of these keys can sign":    {"both.key", "bankencrypt"},
		"bank_keys: none of these keys can encrypt": {"both.key", "banksign", "old"},
		"the key expired on 2020-12-31: replace it": {"both.key", "old"},
	} {
		if _, loader := load(files[0], "none", files[1:]...); !strings.Contains(fmt.Sprint(loader.Err()), want) {
			t.Errorf("got %v, want %q", loader.Err(), want)
		}
	}
}

func TestKeyFilesAsEditorsSaveThem(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	must(t, errors.Join(wire.WritePGPKey("sample", in("pgp.key"), in("pgp.pub")), wire.WriteSSHKey(in("ssh.key"), in("ssh.pub"))))
	for name, before := range map[string]string{"pgp.key": "", "pgp.pub": "", "ssh.key": "", "ssh.pub": "# The bank\n[sftp.example.com]:2222 "} {
		data, err := os.ReadFile(in(name))
		must(t, err)
		must(t, os.WriteFile(in(name), utf16("\ufeff"+strings.ReplaceAll(before+string(data), "\n", " \r\n  ")), 0o600))
	}
	var loader keys.Loader
	wire.LoadOwnKey(&loader, "key", in("pgp.key"), "")
	wire.LoadPeerKeys(&loader, "pub", []string{in("pgp.pub")})
	signer, keyErr := wire.LoadSSHKey(in("ssh.key"), "")
	public, publicErr := wire.LoadSSHPublicKeys(in("ssh.pub"))
	must(t, errors.Join(loader.Err(), keyErr, publicErr))
	if !bytes.Equal(signer.PublicKey().Marshal(), public[0].Marshal()) {
		t.Error("the SSH keys are not a pair")
	}
}

func FuzzDecrypt(f *testing.F) {
	var loader keys.Loader
	envelope := wire.Envelope{
		Own:   wire.LoadOwnKey(&loader, "key", "../testdata/sample-broker.key.asc", ""),
		Peers: wire.LoadPeerKeys(&loader, "bank", []string{"../testdata/sample-bank.pub.asc"}),
	}
	reply, err := os.ReadFile("../testdata/reply.json")
	var body wire.Body
	must(f, errors.Join(err, loader.Err(), json.Unmarshal(reply, &body)))
	signed, err := envelope.Decrypt(body.ResponseBase64)
	must(f, err)
	f.Add(body.ResponseBase64)
	f.Fuzz(func(t *testing.T, armoured []byte) {
		if got, err := envelope.Decrypt(armoured); err == nil && !bytes.Equal(got, signed) {
			t.Errorf("a message that the bank never signed passed: %q", got)
		}
	})
}
