package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
)

const (
	// maxTries bounds the runs that cutting a story down may take. It is a count, so that every machine tells the same story.
	maxTries = 300
	maxLines = 60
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
	for before := 0; before != len(p.steps); {
		before = len(p.steps)
		for size := len(p.steps) / 2; size > 0; size = min(size, len(p.steps)) / 2 {
			for end := len(p.steps); end > 0 && tries < maxTries; end -= size {
				keep(slices.Delete(slices.Clone(p.steps), max(end-size, 0), end))
			}
		}
	}
	return p
}

var (
	// transferName matches the id of a transfer or a proposal, and a bank's reference. requestName matches a request's key too.
	transferName = regexp.MustCompile(`\b((wd|dp|pp)_\w+|[WD][A-Z2-7]{13,17}|BK\d+)`)
	requestName  = regexp.MustCompile(`\b([sS]\d+\.[v\d.]*\d|(wd|dp|pp)_\w+|[WD][A-Z2-7]{13,17}|BK\d+)`)
	// ownID is the request id of a call that makes no transfer.
	ownID   = regexp.MustCompile(`"request_id":"[^"]*",("(id|list|channel|method)")`)
	clutter = regexp.MustCompile(`,"(reason|shown|content|wait_ms|card_id)":("[^"]*"?|\d+)|"`)
)

// about returns the lines that bear on a finding: those of the requests that it names, and what else befell their client or everyone.
func (s *story) about(found judge.Finding) (lines []line) {
	named := requestName.FindAllString(found.Detail, -1)
	isNamed := func(name string) bool { return slices.Contains(named, name) }
	for _, l := range s.lines {
		l.text = clutter.ReplaceAllString(ownID.ReplaceAllString(l.text, "$1"), "")
		others := transferName.FindAllString(l.text, -1)
		switch {
		case strings.Contains(l.text, "refused, forbidden"):
		case slices.ContainsFunc(requestName.FindAllString(l.text, -1), isNamed):
			named, lines = append(named, others...), append(lines, l)
		case len(named) > 0 && (len(others) > 0 || strings.HasPrefix(l.text, "staff ")):
		case l.uid == "" || found.UID == "" || l.uid == found.UID:
			lines = append(lines, l)
		}
	}
	return lines
}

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
	lines := told.about(found)
	fmt.Fprintf(out, "\nCut down from %d steps to %d:\n", len(p.steps), len(short.steps))
	if hidden := len(lines) - maxLines; hidden > 0 {
		fmt.Fprintf(out, "  (%d earlier lines)\n", hidden)
		lines = lines[hidden:]
	}
	for _, l := range lines {
		fmt.Fprintf(out, "  %s  %s\n", l.at.Format("Mon 02 15:04:05"), l.text)
	}
	fmt.Fprintf(out, "  => %s: %s\n\nReplay it with: make sim SEED=%d\n", found.Kind, found.Detail, p.seed)
	return nil
}
