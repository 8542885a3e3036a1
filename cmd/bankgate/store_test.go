package main

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures"
	"github.com/bankgate/bankgate/fixtures/need"
	"github.com/bankgate/bankgate/internal/storekey"
)

// usedSandbox is running, in a directory of its own, and has paid one withdrawal.
func usedSandbox(t *testing.T) *fixtures.Sandbox {
	t.Helper()
	sandbox := fixtures.Start(t, fixtures.WithBanks(bus.CMB))
	_, err := sandbox.Withdraw(t.Context(), sandbox.Customer(t, bus.CMB), bus.HKD, 1_00)
	must(t, err)
	return sandbox
}

func TestBackupRestoreAndVerify(t *testing.T) {
	t.Parallel()
	sh, sandbox, backup := shell{t: t}, usedSandbox(t), filepath.Join(t.TempDir(), "backup.db")
	store := string(sandbox.Config.Store.Path)
	sh.expect(0, words("backup", "-c", sandbox.Dir, backup))
	sh.expect(exitFailure, words("backup", "-c", sandbox.Dir, backup))
	must(t, sandbox.StopDaemon())

	sh.expect(exitUsage, words("restore", "-c", sandbox.Dir), "--in-place")
	sh.expect(exitFailure, words("restore", "-c", sandbox.Dir, backup))
	files, err := filepath.Glob(store + "*")
	must(t, err)
	for _, file := range files {
		must(t, os.Remove(file))
	}
	sh.expect(exitFailure, words("verify", "-c", sandbox.Dir))
	sh.expect(0, words("restore", "-c", sandbox.Dir, backup))
	sh.expect(0, words("verify", "-c", sandbox.Dir), "Transfers: 1.")

	db, err := sql.Open("sqlite", store)
	must(t, err)
	_, err = db.ExecContext(t.Context(), "UPDATE balances SET available = available + 1")
	must(t, err)
	must(t, db.Close())
	sh.expect(exitFailure, words("verify", "-c", sandbox.Dir), "fails its seal")
}

func TestSealChangesTheKey(t *testing.T) {
	t.Parallel()
	sh, sandbox := shell{t: t}, usedSandbox(t)
	key, config := string(sandbox.Config.Store.Key.File()), words("-c", sandbox.Dir)
	with := func(args ...string) []string { return append(args, config...) }
	sh.expect(exitFailure, with("seal"), "another daemon")
	must(t, sandbox.StopDaemon())
	sh.expect(0, with("seal"), "already")

	must(t, os.Rename(key, key+".old"))
	sh.expect(exitFailure, with("check"), "store.key")
	must(t, os.WriteFile(key, []byte("correct horse battery staple"), 0o600))
	sh.expect(exitFailure, with("check"), "store.key", "32 random bytes")
	must(t, os.Remove(key))
	sh.expect(exitFailure, with("seal", "--new-key"), "--old-key")
	sh.expect(exitFailure, with("verify"), "no such file")
	must(t, storekey.Create(key))
	sh.expect(exitFailure, with("verify"), "Put the right key back")
	sh.expect(0, with("seal", "--new-key", "--old-key", "keys/store.key.old"), "The store is sealed")
	sh.expect(0, with("verify"), "Transfers: 1.")
	sh.expect(0, with("row", "operators", "maker"), `"name":"maker"`)
	sh.expect(exitFailure, with("row", "transfers", "wd_00000000001"), "has no row")
	sh.expect(exitFailure, with("row", "payments", "1"), "there are settings")
	sh.expect(exitFailure, with("verify", "--head", "hd_00000000001-"+strings.Repeat("0", 32)), "a change of key")
}

func TestCopyStore(t *testing.T) {
	t.Parallel()
	database := need.Postgres(t)
	sh, sandbox := shell{t: t}, usedSandbox(t)
	sh.expect(exitFailure, words("copy-store", "-c", sandbox.Dir, database))
	must(t, sandbox.StopDaemon())
	sh.expect(0, words("copy-store", "-c", sandbox.Dir, database), "Transfers: 1.", "Copied")
	sh.expect(exitFailure, words("copy-store", "-c", sandbox.Dir, database))
}

func TestOperatorsOnALiveStore(t *testing.T) {
	t.Parallel()
	sh, sandbox := shell{t: t}, fixtures.Start(t, fixtures.WithBanks())
	operators := func(line string) []string {
		return append(words("operators"), append(strings.Fields(line), "--config", sandbox.Dir)...)
	}
	wantCall := func(token string, status int, wants ...string) {
		t.Helper()
		sh.expect(status, words("call", "-c", sandbox.Dir, "--token", token, "ops.risk.edit", `{"request_id": "`+fixtures.NewChange().RequestID+`", "frequency": 3}`), wants...)
	}
	sh.expect(exitUsage, operators("add sample"), "standard input")
	shell{t, "short\n"}.expect(exitFailure, operators("add sample"), "12")
	shell{t, "a sample password\r\n"}.expect(0, operators("add sample --roles audit,confirm"))
	shell{t, "another sample password"}.expect(0, operators("passwd sample"))
	shell{t, "passwordpassword"}.expect(exitFailure, operators("passwd sample"), "easy to guess")
	sh.expect(0, operators("link sample Sample@example.com"))
	shell{t, "a sample password"}.expect(exitFailure, operators("add twin --sso sample@example.com"), "only one operator")
	sh.expect(0, operators("reset-totp sample"))
	sh.expect(exitUsage, operators("token sample --expires 0"), "above zero")
	brief := strings.TrimSpace(sh.expect(0, operators("token sample --expires 2d")))
	sh.expect(0, operators("list"), "audit,confirm", "maker", "sample@example.com", ", expires ")
	sandbox.Clock.Advance(49 * time.Hour)
	wantCall(brief, exitFailure, "has expired")

	token := strings.TrimSpace(sh.expect(0, operators("token sample")))
	wantCall(token, exitFailure, "forbidden")
	sh.expect(exitFailure, operators("roles sample limts"), "limits")
	sh.expect(0, operators("roles sample limits,alerts"))
	wantCall(token, 0)
	sh.expect(0, operators("revoke sample"))
	wantCall(token, exitFailure, "unauthorized")

	token = strings.TrimSpace(sh.expect(0, operators("token sample")))
	sh.expect(0, operators("disable sample"))
	wantCall(token, exitFailure, "unauthorized")
	sh.expect(0, operators("list"), "disabled")
	sh.expect(0, operators("enable sample"))
	wantCall(strings.TrimSpace(sh.expect(0, operators("token sample"))), 0)
}
