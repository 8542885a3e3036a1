package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core"
)

type checkCommand struct {
	configFlag
	Only    []daemon.Part `placeholder:"PART" help:"Check only the keys and secrets that these parts need."`
	Connect bool          `help:"Also try the store and NATS, sign on to each enabled bank, and compare its clock with ours. Nothing is changed."`
	Timeout time.Duration `default:"15s" help:"How long each has to answer."`
}

func (checkCommand) Help() string {
	return `It exits 0 when all is sound. It also warns of certificates and NATS credentials that expire within 30 days and of a holiday calendar that ends within 90.

--connect makes a link of its own, beside that of any running daemon. With log.wire on, it shows the messages.

Examples:

	bankgate check --config /etc/bankgate/bankgate.toml
	bankgate check --connect --only cmb`
}

func (c *checkCommand) Run(ctx context.Context, term terminal) error {
	cfg, err := c.load()
	if cfg == nil {
		return err
	}
	problems := lines(err)
	warnings, filesErr := daemon.Check(cfg, c.Only, time.Now())
	for _, problem := range lines(filesErr) {
		// A value that has been refused is not blamed again for the file that it fails to name.
		if key, _, _ := strings.Cut(problem, ": "); err == nil || !strings.Contains(err.Error(), ": "+key+": ") {
			problems = append(problems, problem)
		}
	}
	if c.Connect && len(problems) == 0 {
		problems = slices.Concat(c.probeStore(ctx, cfg, term), c.probeNATS(ctx, cfg, term), c.probeBanks(ctx, cfg, term))
	}
	for _, warning := range warnings {
		term.printf("warning: %s\n", warning)
	}
	for _, problem := range problems {
		term.printf("%s\n", problem)
	}
	if len(problems) > 0 {
		return errors.New(count(len(problems), "problem") + " found")
	}
	term.printf("%s is sound.\n", c.path())
	return nil
}

func (c *checkCommand) probeStore(ctx context.Context, cfg *conf.Config, term terminal) (problems []string) {
	if len(c.Only) > 0 && !slices.Contains(c.Only, daemon.Core) {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	found, err := core.ProbeStore(ctx, cfg)
	if err != nil {
		return []string{"store: " + strings.TrimPrefix(err.Error(), "store.url: ")}
	}
	term.printf("store: %s\n", found)
	return nil
}

func (c *checkCommand) probeNATS(ctx context.Context, cfg *conf.Config, term terminal) (problems []string) {
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	found, warnings, err := daemon.ProbeNATS(ctx, cfg, c.Only)
	if found != "" {
		term.printf("nats: %s\n", printable(found))
	}
	for _, warning := range warnings {
		term.printf("warning: %s\n", warning)
	}
	return lines(err)
}

func (c *checkCommand) probeBanks(ctx context.Context, cfg *conf.Config, term terminal) (problems []string) {
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	log := zap.NewNop()
	if cfg.Log.Wire {
		log = daemon.NewLogger(cfg.Log, term.err)
	}
	channels := slices.DeleteFunc(bus.Channel("").Values(), func(channel bus.Channel) bool {
		return !cfg.Channels()[string(channel)].Enabled || len(c.Only) > 0 && !slices.Contains(c.Only, daemon.Part(channel))
	})
	links := cfg.EnabledLinks()
	if len(c.Only) > 0 && !slices.Contains(c.Only, daemon.H2H) {
		links = nil
	}
	if len(channels)+len(links) == 0 && len(c.Only) == 0 {
		return []string{"--connect: there is no bank to sign on to: set enabled = true in its section, or give --only core"}
	}
	states, failures := make([]link.State, len(channels)), make([]error, len(channels))
	var probes sync.WaitGroup
	for i, channel := range channels {
		probes.Go(func() {
			state, err := daemon.Probe(ctx, cfg, channel, log)
			if errors.Is(err, context.DeadlineExceeded) {
				err = fmt.Errorf("gave up after %s: %s", c.Timeout, cmp.Or(state.Problem, err.Error()))
			}
			states[i], failures[i] = state, err
		})
	}
	linkFailures := make([]error, len(links))
	for i, name := range links {
		probes.Go(func() { _, linkFailures[i] = daemon.ProbeLink(ctx, cfg, bus.Link(name), log) })
	}
	probes.Wait()
	for i, channel := range channels {
		switch {
		case failures[i] != nil:
			problems = append(problems, fmt.Sprintf("%s: %v", channel, failures[i]))
		case states[i].Problem != "":
			term.printf("warning: %s: %s answers, but %s\n", channel, states[i].Server, printable(states[i].Problem))
		default:
			term.printf("%s: %s answers and accepts our keys\n", channel, states[i].Server)
		}
		if ahead := states[i].ClockAheadMillis; ahead != nil {
			term.printf("%s: its clock is %s\n", channel, describeClock(ahead))
			if problem := cfg.Channels()[string(channel)].ClockProblem(time.Duration(*ahead) * time.Millisecond); problem != "" {
				problems = append(problems, fmt.Sprintf("%s: %s", channel, problem))
			}
		}
	}
	for i, name := range links {
		if linkFailures[i] != nil {
			problems = append(problems, fmt.Sprintf("h2h.%s: %v", name, linkFailures[i]))
		} else {
			term.printf("h2h.%s: %s answers and accepts our SSH key\n", name, cfg.H2H[name].SFTPAddress)
		}
	}
	return problems
}

func lines(err error) []string {
	if err == nil {
		return nil
	}
	return strings.Split(err.Error(), "\n")
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
