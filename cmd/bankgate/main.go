// Command bankgate moves a broker's client money to and from its banks. Run it
// with --help for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/bankgate/bankgate/bus"
)

// The exit statuses besides 0.
const (
	exitFailure = 1
	exitUsage   = 2
)

type commands struct {
	Sandbox   sandboxCommand   `cmd:"" group:"Try it" help:"Run the daemon and five fake banks in one process."`
	Fakebanks fakebanksCommand `cmd:"" group:"Try it" help:"Run the fake banks alone."`

	Init       initCommand       `cmd:"" group:"Run it" help:"Write a config, keys and credentials."`
	Check      checkCommand      `cmd:"" group:"Run it" help:"List every problem with a config and its keys."`
	Serve      serveCommand      `cmd:"" group:"Run it" help:"Run the daemon."`
	Operators  operatorsCommand  `cmd:"" group:"Run it" help:"Manage the operators' logins, roles and tokens."`
	NATSConfig natsConfigCommand `cmd:"" group:"Run it" name:"nats-config" help:"Print the config that an outside NATS cluster needs."`

	Call    callCommand    `cmd:"" group:"Look into it" help:"Send one request to a running daemon."`
	Status  statusCommand  `cmd:"" group:"Look into it" help:"Show how each bank link is doing."`
	Decode  decodeCommand  `cmd:"" group:"Look into it" help:"Print a statement as it is read, or a captured bank message field by field."`
	Version versionCommand `cmd:"" group:"Look into it" help:"Print the version."`

	Verify    verifyCommand    `cmd:"" group:"Keep its records" help:"Audit the store against its seals and the money rules."`
	Import    importCommand    `cmd:"" group:"Keep its records" help:"Reconcile a manual method with a statement of any size."`
	Backup    backupCommand    `cmd:"" group:"Keep its records" help:"Copy a SQLite store, live or stopped, to a file."`
	Restore   restoreCommand   `cmd:"" group:"Keep its records" help:"Put a backup in service, holding orders until it is reconciled."`
	Moved     movedCommand     `cmd:"" group:"Keep its records" help:"Prove that a copied store has lost nothing, so that no orders are held."`
	Seal      sealCommand      `cmd:"" group:"Keep its records" help:"Seal and encrypt a store, or change its key."`
	Row       rowCommand       `cmd:"" group:"Keep its records" help:"Decrypt and print one stored row."`
	CopyStore copyStoreCommand `cmd:"" group:"Keep its records" help:"Move a SQLite store into PostgreSQL and verify the copy."`

	ShowVersion kong.VersionFlag `name:"version" hidden:""`
}

const description = `Moves a broker's client money to and from its banks. A transfer is paid once or not at all.

Example:

	bankgate sandbox --demo`

// terminal is a command's standard streams.
type terminal struct {
	in       io.Reader
	out, err io.Writer
}

func (t terminal) printf(format string, args ...any) { fmt.Fprintf(t.out, format, args...) }

// usageError is a mistake on the command line. It says what to change.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported fails a command that has already said why.
var errReported = errors.New("reported")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a graceful stop. A second one ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], terminal{os.Stdin, os.Stdout, os.Stderr}))
}

func newParser(ctx context.Context, term terminal, exit func(int)) *kong.Kong {
	return kong.Must(new(commands),
		kong.Name("bankgate"), kong.Description(description),
		kong.Vars{"version": versionLine(), "roles": joinRoles(bus.Role("").Values(), ", ")},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true, WrapUpperBound: 100}),
		kong.Writers(term.out, term.err), kong.Exit(exit), kong.Bind(term), kong.BindTo(ctx, (*context.Context)(nil)),
	)
}

func run(ctx context.Context, args []string, term terminal) int {
	if len(args) > 0 && args[0] == "help" {
		args = append(args[1:len(args):len(args)], "--help")
	}
	helped := false
	parsed, err := newParser(ctx, term, func(int) { helped = true }).Parse(args)
	if helped {
		return 0
	}
	if parseErr, ok := errors.AsType[*kong.ParseError](err); ok {
		parsed = parseErr.Context
	}
	if err != nil {
		err = usageError{err}
	} else {
		err = parsed.Run()
	}
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case misused:
		command := "bankgate"
		if parsed != nil && parsed.Selected() != nil {
			command = parsed.Selected().FullPath()
		}
		fmt.Fprintf(term.err, "bankgate: %v\nRun `%s --help` for an example.\n", err, command)
		return exitUsage
	case !errors.Is(err, errReported):
		for line := range strings.Lines(err.Error() + "\n") {
			fmt.Fprint(term.err, "bankgate: ", line)
		}
	}
	return exitFailure
}
