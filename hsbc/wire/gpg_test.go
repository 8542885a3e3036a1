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
	g.run(nil, "-a -o rsa.key --export-secret-keys rsabroker")
	must(t, wire.WritePGPKey("curvebroker", g.path("curve.key"), g.path("curve.pub")))
	g.run(nil, "--import curve.pub")

	for _, kind := range []string{"rsa", "curve"} {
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
