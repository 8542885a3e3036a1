package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"

	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures"
)

type sandboxCommand struct {
	Dir       string `default:".sandbox" placeholder:"DIR" help:"Where the sandbox is kept. The default is .sandbox."`
	FreePorts bool   `help:"Give a new sandbox unused ports in place of the usual ones."`
	Demo      bool   `help:"Add sample clients and move money through each bank."`
}

func (sandboxCommand) Help() string {
	return `It writes the sandbox if DIR has none, and runs until it is interrupted.

DIR/sandbox.json has the addresses and logins, and the log goes to DIR/bankgate.log.

To start afresh, delete DIR. To empty it while it runs, POST /reset to the fake banks' address.

Examples:

	bankgate sandbox --demo
	bankgate sandbox --dir /tmp/try --free-ports`
}

func (c *sandboxCommand) Run(ctx context.Context, term terminal) (err error) {
	hangUps := catchHangUps()
	defer hangUps.release()
	cfg, err := fixtures.Init(c.Dir, c.FreePorts)
	if errors.Is(err, os.ErrExist) {
		cfg, err = conf.Load(filepath.Join(c.Dir, daemon.ConfigName))
	}
	if err != nil {
		return err
	}
	if cfg.Fakes.Listen == "" {
		return fmt.Errorf("%s holds a config that is not a sandbox's: choose another --dir", c.Dir)
	}
	logPath := filepath.Join(c.Dir, "bankgate.log")
	logFile, err := os.OpenFile(logPath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer logFile.Close()
	sandbox, err := fixtures.Open(ctx, fixtures.InDir(c.Dir), fixtures.WithLog(daemon.NewLogger(cfg.Log, logFile)), fixtures.WithVersion(version()))
	if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("%w\nstop what is using that port, or start another sandbox with --dir NEW --free-ports", err)
	} else if err != nil {
		return unlessInterrupted(ctx, err)
	}
	defer func() { err = errors.Join(err, sandbox.Close()) }()

	var own *fixtures.Customer
	if c.Demo {
		if own, err = (&demo{sandbox: sandbox, term: term}).run(ctx); err != nil {
			return unlessInterrupted(ctx, err)
		}
	}
	term.printf("The sandbox is up. Ctrl-C stops it.\n\n  Console     %s\n", sandbox.Access.HTTPURL)
	for _, login := range sandbox.Access.Operators {
		term.printf("  Login       %-8s password %s\n", login.Name, login.Password)
	}
	term.printf("  NATS        %s\n  Fake banks  %s\n  Details     %s\n  Log         %s\n\n",
		sandbox.Access.NATSURL, sandbox.Access.FakesURL, filepath.Join(c.Dir, "sandbox.json"), logPath)
	if own != nil {
		request := fmt.Sprintf(`{"request_id": "mine-%s", "uid": "%[1]s", "card_id": "%s", "currency": "HKD", "amount": "888.00", "wait_ms": 5000}`, own.UID, own.CardID)
		term.printf("Make a withdrawal of your own in another terminal. Pasted twice, it pays once:\n\n  %s call --config %s withdrawals.create %s\n\n",
			self(), shellWord(c.Dir), shellWord(request))
	}
	hangUps.wait(ctx, sandbox.Failed(), func() {
		if _, err := sandbox.Reload(); err != nil {
			fmt.Fprintln(term.err, "bankgate: not reloaded:", err)
		}
	})
	return nil
}
