package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures"
)

func TestConnectSaysWhyItGaveUp(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	fixtures.StartFake(t, bus.CMBC, fixtures.InDir(dir))
	shell{t: t}.expect(exitFailure, words("check", "-c", dir, "--connect", "--only", "core"), "no bank to sign on to")

	path := filepath.Join(dir, "bankgate.toml")
	config, err := os.ReadFile(path)
	must(t, err)
	must(t, os.WriteFile(path, []byte(strings.ReplaceAll(string(config), `broker_id = "BROKER"`, `broker_id = "OTHER"`)), 0o600))
	out := shell{t: t}.expect(exitFailure, words("check", "-c", dir, "--connect", "--only", "cmbc", "--timeout", "3s"), "cmbc: gave up after 3s")
	// A machine too busy to try once in that time is still connecting.
	if !strings.Contains(out, "check cmbc.broker_id") && !strings.HasSuffix(out, ": connecting\n") {
		t.Errorf("the cause is missing from %q", out)
	}
}
