package daemon

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
)

// Part is something that a process can run: core, a connector named by its channel, or the host-to-host links.
type Part string

// Core is the part that keeps the records.
const Core Part = "core"

// UnmarshalText reads a part in any case.
func (p *Part) UnmarshalText(text []byte) error {
	names := []string{string(Core)}
	for _, channel := range bus.Channel("").Values() {
		names = append(names, string(channel))
	}
	names = append(names, string(H2H))
	if *p = Part(strings.ToLower(protocol.Clean(string(text)))); !slices.Contains(names, string(*p)) {
		return fmt.Errorf("%.30q is not one of %s", text, strings.Join(names, ", "))
	}
	return nil
}

// plan is what one process runs.
type plan struct {
	core bool
	// embeds is true in the process that runs core, unless there is an outside cluster.
	embeds bool
	banks  []bank
	links  []bus.Link
}

func makePlan(cfg *conf.Config, only []Part) (plan, error) {
	chosen := func(part Part) bool { return len(only) == 0 || slices.Contains(only, part) }
	p := plan{core: chosen(Core), embeds: chosen(Core) && len(cfg.NATS.URLs) == 0}
	p.banks = slices.DeleteFunc(enabledBanks(cfg), func(b bank) bool { return !chosen(Part(b.channel)) })
	if chosen(H2H) {
		p.links = enabledLinks(cfg)
	}
	for _, part := range only {
		if part == H2H && len(p.links) == 0 {
			return p, errors.New("h2h: a link must have enabled = true for that part to run")
		}
		if part != Core && part != H2H && !slices.ContainsFunc(p.banks, func(b bank) bool { return Part(b.channel) == part }) {
			return p, fmt.Errorf("%s.enabled: must be true for that connector to run", part)
		}
	}
	return p, nil
}

func enabledLinks(cfg *conf.Config) (names []bus.Link) {
	for _, name := range cfg.EnabledLinks() {
		names = append(names, bus.Link(name))
	}
	return names
}
