package main

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/go-json-experiment/json"
	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/fixtures"
)

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "bankgate" {
		os.Exit(runForTheDocs(os.Args[1:]))
	}
	goleak.VerifyTestMain(m)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// shell is a command line to run, with its standard input.
type shell struct {
	t     *testing.T
	stdin string
}

// expect runs a command, checks its status and that it printed each of wants, and returns its standard output.
func (s shell) expect(status int, args []string, wants ...string) string {
	s.t.Helper()
	var out, errOut bytes.Buffer
	got := run(s.t.Context(), args, terminal{strings.NewReader(s.stdin), &out, &errOut})
	text := out.String() + errOut.String()
	if got != status {
		s.t.Errorf("%q: exit %d, want %d\n%s", args, got, status, text)
	}
	for _, want := range wants {
		if !strings.Contains(text, want) {
			s.t.Errorf("%q did not print %q:\n%s", args, want, text)
		}
	}
	return out.String()
}

func words(args ...string) []string { return args }

func TestEveryCommandHasAnExample(t *testing.T) {
	t.Parallel()
	var visit func(node *kong.Node, path []string)
	visit = func(node *kong.Node, path []string) {
		help := shell{t: t}.expect(0, append(path, "--help"))
		if _, example, _ := strings.Cut(help, "Example"); !strings.Contains(example, strings.Join(append(words("bankgate"), path...), " ")) {
			t.Errorf("%v has no example:\n%s", path, help)
		}
		for _, child := range node.Children {
			visit(child, append(path[:len(path):len(path)], child.Name))
		}
	}
	visit(newParser(t.Context(), terminal{}, nil).Model.Node, nil)
}

func TestUsageErrorsSayWhatToChange(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{
		"":                       "expected one of",
		"serv":                   `did you mean one of "serve"`,
		"serve --onl core":       `did you mean "--only"`,
		"serve --only core,hbsc": `"hbsc" is not one of core, cmb`,
		"call":                   "<subject>",
		"call withdrawal.create": "withdrawals.create",
		"decode boc":             `"boc" is not one of cmb`,
		"decode cmb --format x":  `"hex"`,
	} {
		shell{t: t}.expect(exitUsage, strings.Fields(line), want, "--help` for an example")
	}
}

func snapshot(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if info, _ := entry.Info(); info.Mode().Perm() != 0o600 {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
		data, err := os.ReadFile(path)
		files[path] = string(data)
		return err
	}))
	return files
}

func TestInitNeverOverwritesAndCheckListsEveryProblem(t *testing.T) {
	t.Parallel()
	sh, dir := shell{t: t}, filepath.Join(t.TempDir(), "a dir")
	sh.expect(exitFailure, words("check", "--config", dir), "bankgate init")
	sh.expect(0, words("init", "--dir", dir, "--sandbox", "--free-ports"))
	before := snapshot(t, dir)
	sh.expect(exitFailure, words("init", "--dir", dir), "never overwrites")
	if !maps.Equal(before, snapshot(t, dir)) {
		t.Error("a second init changed the files")
	}

	var names map[string]any
	var access fixtures.Access
	text := []byte(before[filepath.Join(dir, "sandbox.json")])
	must(t, json.Unmarshal(text, &names))
	must(t, json.Unmarshal(text, &access))
	if got := strings.Join(slices.Sorted(maps.Keys(names)), " "); got != "fakes_url http_url nats_password nats_url nats_user operators" {
		t.Errorf("sandbox.json has %s", got)
	}
	if access.NATSUser != "service" || len(access.Operators) != 3 || access.Operators[1].Name != "checker" || access.Operators[1].Token == "" {
		t.Errorf("got %+v", access)
	}

	sh.expect(0, words("check", "--config", dir), "is sound")
	sh.expect(0, words("nats-config", "--config", dir), "bankgate.link.v1.hase.call.*")
	sh.expect(exitFailure, words("status", "--config", dir), "is the daemon running?")
	sh.expect(exitFailure, words("check", "--config", dir, "--connect", "--timeout", "200ms"), "cmb: ", "hsbc: ", "h2h.sample: ", "6 problems")

	config := filepath.Join(dir, "bankgate.toml")
	must(t, os.WriteFile(config, []byte("colour = 1\n"+before[config]), 0o600))
	must(t, os.RemoveAll(filepath.Join(dir, "keys", "hase")))
	must(t, os.Remove(filepath.Join(dir, "keys", "nats", "cmb.password")))
	sh.expect(exitFailure, words("check", "--config", config), "bankgate.toml:1: colour: unknown key", "hase.key", "nats.logins.cmb.password")

	// Each bank's keys are checked even when its section lacks every value.
	must(t, os.WriteFile(config, []byte("cmb.enabled = true\ncmbc.enabled = true\nairstar.enabled = true\nhsbc.enabled = true\nhase.enabled = true\n"), 0o600))
	sh.expect(exitFailure, words("check", "--config", config), "cmb.servers", "hase.url")
}

func TestProductionConfigIsSoundAndNoSandbox(t *testing.T) {
	t.Parallel()
	sh, dir := shell{t: t}, t.TempDir()
	sh.expect(0, words("init", "--dir", dir))
	sh.expect(0, words("check", "--config", dir), "no bank is switched on")
	sh.expect(exitFailure, words("sandbox", "--dir", dir, "--demo"), "not a sandbox's")
	sh.expect(exitFailure, words("fakebanks", "--config", dir), "not a sandbox's")
	sh.expect(exitUsage, words("serve", "--config", dir, "--listen", "8081"), "not a host and port")
}

func TestCaptureInEachSpelling(t *testing.T) {
	t.Parallel()
	message := []byte("\x00\x01\xfb\xff\xfe binary")
	for _, capture := range []string{
		string(message), hex.EncodeToString(message) + "\r\n", "\ufeff" + fmt.Sprintf("% X", message), fmt.Sprintf("% #x", message),
		base64.StdEncoding.EncodeToString(message), base64.RawURLEncoding.EncodeToString(message) + "\n",
	} {
		if got, err := unwrapCapture([]byte(capture), "auto"); err != nil || !bytes.Equal(got, message) {
			t.Errorf("%q: got %q, %v", capture, got, err)
		}
	}
	for capture, format := range map[string]string{`{"a": 1}`: "auto", "cafe": "raw"} {
		if got, err := unwrapCapture([]byte(capture), format); err != nil || string(got) != capture {
			t.Errorf("%q: got %q, %v", capture, got, err)
		}
	}
	for capture, format := range map[string]string{"00f": "auto", "xyz": "hex", "{}": "base64"} {
		if _, err := unwrapCapture([]byte(capture), format); err == nil {
			t.Errorf("%q was read as %s", capture, format)
		}
	}
}

func TestHexDumpsAreRead(t *testing.T) {
	t.Parallel()
	want := strings.Repeat("ab", 16) + strings.Repeat(" ", 48) + "cafe\x00"
	ab, blank := strings.Repeat(" 61 62", 4), strings.Repeat(" 20", 8)
	for tool, dump := range map[string]string{
		"hexdump -C": hex.Dump([]byte(want)),
		"od":         "000000" + ab + ab + "\r\n*\r\n000020" + blank + blank + "\r\n*\r\n000050 63 61 66 65 00\r\n000055\r\n",
		"xxd": "00000000:" + strings.Repeat(" 6162", 8) + "  abababababababab\n00000010:" + strings.Repeat(" 6162", 8) + "  abababababababab\n" +
			"00000020:" + strings.Repeat(" 2020", 8) + "\n*\n00000050: 6361 6665 00                             cafe.\n",
	} {
		if got, err := unwrapCapture([]byte(dump), "auto"); err != nil || string(got) != want {
			t.Errorf("%s: got %q, %v", tool, got, err)
		}
	}
}

func FuzzCapture(f *testing.F) {
	f.Add([]byte("0x00, 0xff"))
	f.Add([]byte("AAE-_w=="))
	f.Add([]byte(hex.Dump(make([]byte, 16)) + "*\n00000030  01\n"))
	f.Fuzz(func(t *testing.T, message []byte) {
		_, _ = unwrapCapture(message, "auto")
		if got, err := unwrapCapture([]byte(hex.EncodeToString(message)), "auto"); err != nil || !bytes.Equal(got, message) {
			t.Errorf("got %x, %v", got, err)
		}
	})
}
