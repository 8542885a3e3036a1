package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
)

const (
	// maxTries bounds the runs that cutting a story down may take. It is a count, so that every machine tells the same story.
	maxTries = 150
	maxLines = 80
)

// story is what happened in a run, line by line.
type story struct{ lines []line }

type line struct {
	at   time.Time
	uid  bus.UID
	text string
}

func (s *story) add(at time.Time, uid bus.UID, text string) {
	s.lines = append(s.lines, line{at, uid, text})
}

// shrink takes steps out of a plan for as long as it still leads to a finding of the same kind.
func shrink(p plan, found judge.Finding, scratch string) plan {
	tries := 0
	keep := func(steps []step) bool {
		shorter := p
		shorter.steps = steps
		tries++
		result, err := run(shorter, scratch, nil)
		fails := err == nil && len(result.findings) > 0 && result.findings[0].Kind == found.Kind
		if fails {
			p = shorter
		}
		return fails
	}
	without := func(unwanted func(step) bool) {
		if rest := slices.DeleteFunc(slices.Clone(p.steps), unwanted); len(rest) < len(p.steps) {
			keep(rest)
		}
	}
	// The everyday steps of other clients are most of a run, and seldom matter.
	without(func(s step) bool {
		return clientUID(s.client) != found.UID && (s.move == &moves[0] || s.move == &moves[1])
	})
	for size := len(p.steps) / 2; size > 0 && tries < maxTries; size = min(size, len(p.steps)) / 2 {
		for end := len(p.steps); end > 0 && tries < maxTries; end -= size {
			keep(slices.Delete(slices.Clone(p.steps), max(end-size, 0), end))
		}
	}
	return p
}

var clutter = regexp.MustCompile(`"(reason|shown|content|wait_ms)":("[^"]*"?|\d+),?|"`)

// tell prints what led to a seed's first finding, cut down to the steps that matter.
func tell(out io.Writer, p plan, found judge.Finding, scratch string) error {
	short, told := shrink(p, found, scratch), &story{}
	result, err := run(short, scratch, told)
	if err != nil {
		return err
	}
	if len(result.findings) == 0 {
		return fmt.Errorf("seed %d does not fail again, so the run is not deterministic", p.seed)
	}
	found = result.findings[0]
	lines := slices.DeleteFunc(told.lines, func(l line) bool { return l.uid != "" && found.UID != "" && l.uid != found.UID })
	fmt.Fprintf(out, "\nCut down from %d steps to %d:\n", len(p.steps), len(short.steps))
	if hidden := len(lines) - maxLines; hidden > 0 {
		fmt.Fprintf(out, "  (%d earlier lines)\n", hidden)
		lines = lines[hidden:]
	}
	for _, l := range lines {
		fmt.Fprintf(out, "  %s  %s\n", l.at.Format("Mon 02 15:04:05"), clutter.ReplaceAllString(l.text, ""))
	}
	fmt.Fprintf(out, "  => %s: %s\n\nReplay it with: make sim SEED=%d\n", found.Kind, found.Detail, p.seed)
	return nil
}
