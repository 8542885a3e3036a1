package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures"
	"github.com/bankgate/bankgate/internal/storekey"
)

func TestConnectSaysWhyItGaveUp(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	fixtures.StartFake(t, bus.CMBC, fixtures.InDir(dir))
	shell{t: t}.expect(0, words("check", "-c", dir, "--connect", "--only", "core"), "serve will create it", "serve will start it")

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

func TestConnectTriesTheStoreAndNATS(t *testing.T) {
	t.Parallel()
	dir, s := t.TempDir(), shell{t: t}
	fixtures.Start(t, fixtures.WithBanks(), fixtures.InDir(dir))
	check := words("check", "-c", dir, "--connect", "--only", "core")
	s.expect(0, check, "bankgate.db opens\n", "accepts the logins of core, link\n")

	key, password := filepath.Join(dir, "keys", "store.key"), filepath.Join(dir, "keys", "nats", "link.password")
	must(t, os.WriteFile(password, []byte("changed since the start"), 0o600))
	must(t, os.Remove(key))
	must(t, storekey.Create(key))
	s.expect(exitFailure, check, "store: it is sealed with the key whose id is", "nats.logins.link: the server at nats.listen refuses it")
}

func TestMovedTakesTheHeadAsVerifyPrintsIt(t *testing.T) {
	t.Parallel()
	dir, s := t.TempDir(), shell{t: t}
	sandbox := fixtures.Start(t, fixtures.WithBanks(), fixtures.InDir(dir))
	must(t, sandbox.StopDaemon())
	_, head, _ := strings.Cut(s.expect(0, words("verify", "-c", dir)), "The head of its chain is ")
	backup, path := filepath.Join(dir, "copy.db"), string(sandbox.Config.Store.Path)
	s.expect(0, words("backup", "-c", dir, backup))
	must(t, os.Rename(backup, path))
	check := words("check", "-c", dir, "--connect", "--only", "core")
	s.expect(0, check, "orders will be held")
	if out := s.expect(0, words("verify", "-c", dir), "It is a copy"); strings.Contains(out, "hd_") {
		t.Errorf("a copy vouches for itself: %s", out)
	}
	s.expect(exitFailure, words("moved", "-c", dir, "hd_1"), "a head is hd_")
	s.expect(0, words("moved", "-c", dir, head), "The store is whole")
	s.expect(0, check, "bankgate.db opens\n")
}
