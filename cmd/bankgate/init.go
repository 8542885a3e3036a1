package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures"
)

type initCommand struct {
	Dir       string `default:"." placeholder:"DIR" help:"Where to write. The default is the current directory."`
	Sandbox   bool   `help:"Point the config at the fake banks, and write sandbox.json."`
	FreePorts bool   `help:"Pick unused ports in place of the usual ones."`
	From      string `placeholder:"FILE" help:"With --sandbox: take this production config's rules, but not its addresses, keys or store."`
}

func (initCommand) Help() string {
	return `It writes DIR/bankgate.toml and DIR/keys/, and never overwrites a file.

Examples:

	bankgate init --dir /etc/bankgate
	bankgate init --dir try --sandbox --free-ports
	bankgate init --dir rehearsal --sandbox --from /etc/bankgate`
}

func (c *initCommand) Run(term terminal) error {
	if c.From != "" {
		return c.writeStandIn(term)
	}
	path := filepath.Join(c.Dir, daemon.ConfigName)
	if err := c.write(); errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s is there already, and init never overwrites: choose another --dir", path)
	} else if err != nil {
		return err
	}
	if c.Sandbox {
		term.printf("Wrote %s, keys and sandbox.json. Start it with:\n  %s sandbox --dir %s\n", path, self(), shellWord(c.Dir))
		return nil
	}
	term.printf(`Wrote %[1]s and keys. Next:
  1. Exchange public keys with each bank. Ours are in %[2]s.
  2. Fill in that bank's section of the config, and set enabled = true.
  3. %[3]s check --config %[4]s --connect
  4. %[3]s operators add NAME --roles all --config %[4]s
  5. %[3]s serve --config %[4]s
`, path, filepath.Join(c.Dir, "keys", "BANK"), self(), shellWord(path))
	return nil
}

func (c *initCommand) writeStandIn(term terminal) error {
	if !c.Sandbox {
		return usagef("--from goes with --sandbox")
	}
	production, err := configFlag{Config: c.From}.load()
	if err != nil {
		return err
	}
	if _, err := fixtures.InitFrom(c.Dir, production); err != nil {
		return err
	}
	term.printf(`Wrote a sandbox in %[1]s, in which fakes stand in for the banks of %[2]s. Start it with:
  %[3]s fakebanks --config %[1]s &
  %[3]s serve --config %[1]s
`, shellWord(c.Dir), shellWord(c.From), self())
	return nil
}

func (c *initCommand) write() error {
	if c.Sandbox {
		_, err := fixtures.Init(c.Dir, c.FreePorts)
		return err
	}
	if _, err := daemon.Init(c.Dir, conf.ExampleOptions{FreePorts: c.FreePorts}); err != nil {
		return err
	}
	for _, channel := range bus.Channel("").Values() {
		if err := daemon.WriteKeys(channel, filepath.Join(c.Dir, "keys", string(channel))); err != nil {
			return err
		}
	}
	return daemon.WriteLinkKeys(filepath.Join(c.Dir, "keys", string(daemon.H2H)))
}
