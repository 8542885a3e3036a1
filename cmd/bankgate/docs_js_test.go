package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures"
	"github.com/bankgate/bankgate/fixtures/need"
)

// TestDocsJavaScriptExample runs the program of docs/app.md twice, since its consumer outlives it.
func TestDocsJavaScriptExample(t *testing.T) {
	t.Parallel()
	installed, err := filepath.Abs("testdata/app")
	must(t, err)
	node := need.NodePackage(t, installed, "@nats-io/transport-node")
	blocks := map[string]string{}
	for _, e := range manual(t)["docs/app.md"] {
		blocks[e.language] = e.text
	}
	dir := t.TempDir()
	must(t, os.Symlink(filepath.Join(installed, "node_modules"), filepath.Join(dir, "node_modules")))
	must(t, os.WriteFile(filepath.Join(dir, "funds.mjs"), []byte(blocks["js"]), 0o600))
	fixtures.Start(t, fixtures.InDir(filepath.Join(dir, sandboxDir)), fixtures.WithBanks(bus.CMB))

	for range 2 {
		ctx, cancel := context.WithTimeout(t.Context(), pageTimeout)
		program := exec.CommandContext(ctx, node, "funds.mjs")
		program.Dir = dir
		out, err := program.CombinedOutput()
		cancel()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		for _, line := range strings.Split(strings.TrimSpace(blocks["text"]), "\n") {
			if !slices.Contains(strings.Split(string(out), "\n"), line) {
				t.Errorf("the page says that it prints %q, and it printed:\n%s", line, out)
			}
		}
	}
}
