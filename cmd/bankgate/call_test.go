package main

import (
	"testing"

	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
)

func TestCommandsLogInToAProductionDaemonAsItsServices(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	cfg, err := daemon.Init(dir, conf.ExampleOptions{FreePorts: true})
	must(t, err)
	cfg.Store.URL = ""
	running, err := daemon.Start(t.Context(), cfg, daemon.Options{})
	must(t, err)
	defer func() { must(t, running.Stop()) }()

	sh := shell{t: t}
	sh.expect(0, words("status", "-c", dir))
	sh.expect(exitFailure, words("call", "-c", dir, "events.list"), "service:cli may not call events.list")
	sh.expect(0, words("call", "-c", dir, "--service", "notify", "events.list"), `"events"`)
	sh.expect(exitFailure, words("call", "-c", dir, "--service", "nobody", "events.list"), "no such service; it has [cli notify]")
}
