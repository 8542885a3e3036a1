package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
)

// upUntilStopped runs a sandbox, and returns what it printed up to its command to paste.
func upUntilStopped(t *testing.T, args ...string) (printed string, stop func()) {
	t.Helper()
	ctx, interrupt := context.WithCancel(context.Background())
	reader, writer := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- run(ctx, args, terminal{nil, writer, writer})
		writer.Close()
	}()
	stop = sync.OnceFunc(func() {
		interrupt()
		rest, _ := io.ReadAll(reader)
		if got := <-status; got != 0 {
			t.Errorf("exit %d\n%s", got, rest)
		}
	})
	t.Cleanup(stop)
	for lines := bufio.NewScanner(reader); lines.Scan(); {
		if printed += lines.Text() + "\n"; strings.Contains(lines.Text(), "withdrawals.create") {
			return printed, stop
		}
	}
	t.Fatalf("the sandbox ended:\n%s", printed)
	return "", stop
}

func TestDemoAndTheCommandsBesideIt(t *testing.T) {
	t.Parallel()
	sh, dir := shell{t: t}, t.TempDir()
	var request string
	for run := range 2 {
		printed, stop := upUntilStopped(t, "sandbox", "--demo", "--free-ports", "--dir", dir)
		for want, times := range map[string]int{"finished, 1 booking": 5, "done, 1 booking": 4, "operators' queue": 2, "Console": 1, "password": 3} {
			if got := strings.Count(printed, want); got != times {
				t.Errorf("%q is printed %d times, want %d:\n%s", want, got, times, printed)
			}
		}
		if request = regexp.MustCompile(`'(\{.*\})'`).FindStringSubmatch(printed)[1]; run == 0 {
			stop()
		}
	}

	id := regexp.MustCompile(`"id": "\S+"`)
	first := sh.expect(0, words("call", "--config", dir, "withdrawals.create", request))
	shell{t, "\ufeff" + request + "\r\n"}.expect(0, words("call", "--dir", dir, "bankgate.v1.withdrawals.create", "-"), id.FindString(first), `"amount": "888.00"`)
	sh.expect(exitFailure, words("call", "-c", dir, "withdrawals.create", strings.Replace(request, "888", "999", 1)), `"code": "conflict"`)
	sh.expect(exitFailure, words("call", "-c", dir, "ops.transfers.list"), `"code": "unauthorized"`)
	sh.expect(0, words("call", "-c", dir, "--as", "maker", "ops.transfers.list", `{"needs_person": true}`), "bank_rejected")
	sh.expect(0, words("call", "-c", dir, "--token", "file:"+dir+"/keys/operators/auditor.token", "ops.alerts.list"))
	statement := filepath.Join(dir, "statement.csv")
	must(t, os.WriteFile(statement, []byte("Date,Reference,Debit\n2026-03-04,STRAY1,5.00\n"), 0o600))
	sh.expect(exitFailure, words("import", "-c", dir, "--as", "maker", "boc", statement, "--preview"), "problem (refuses): line 2", "no currency column")
	sh.expect(0, words("import", "-c", dir, "--as", "maker", "boc", statement, "--currency", "hkd"), "2026-03-04 HKD", "is done; 1 lines, 1 breaks")
	sh.expect(0, words("status", "-c", dir), "CHANNEL", "airstar     up", "h2h.sample  up")
	sh.expect(0, words("check", "-c", dir, "--connect", "--timeout", "1m"), "cmb: 127.0.0.1", "hase: ")
	sh.expect(0, words("verify", "-c", dir), "sound")
	sh.expect(exitFailure, words("sandbox", "--dir", dir), "bankgate: ")
	shell{t, `{"messageBody": "AAAA"}`}.expect(exitFailure, words("decode", "-c", dir, "airstar"), "problem:")
}
