package gate

import (
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Hold makes a transfer wait for what stands against it, of which there must be something.
//
// What no approval can mend comes first. Answers from outside come next, so
// that nobody is asked to approve what may yet fail; then people; then time.
func Hold(tx work.Tx, t *store.Transfer, findings Findings) {
	stopping, impossible, answers := findings.Stopping(), findings.Needing(bus.RemedyNone), findings.ofClass(awaited)
	switch {
	case len(impossible) > 0:
		Ask(t, impossible.Attention(), "", findings)
	case len(answers) > 0:
		await(t, answers[0])
	case len(stopping) > 0:
		tripBreaker(tx, t, stopping[0])
		Ask(t, stopping.Attention(), "", findings)
	default:
		await(t, findings.Standing()[0])
	}
}

// Ask puts a transfer in the work queue, with a sentence on what is wanted, if any, and all that stops it.
//
// The next approval covers the causes that it came to the queue with. One that
// arises while it waits there is listed, but whoever has it open may not have seen it.
func Ask(t *store.Transfer, attention bus.Attention, wanted string, findings Findings) {
	stopping := findings.Stopping()
	var names []bus.Cause
	for _, f := range stopping {
		names = append(names, f.Cause)
	}
	names = slices.Compact(names)
	if len(names) > 0 && !slices.Equal(names, t.Causes) {
		t.Notef(store.System, "The gate holds it: %s", stopping)
	}
	if t.Attention == "" {
		t.Shown = stopping.Mentions()
	}
	t.Need(attention, strings.TrimSpace(wanted+" "+sentence(stopping.String())))
	t.Causes = names
}

func await(t *store.Transfer, finding Finding) {
	waiting := causes[finding.Cause].waiting
	if t.WaitingFor != waiting && t.Order.Phase == "" {
		t.Notef(store.System, "%s", strings.TrimSuffix(sentence(finding.Detail), "."))
	}
	var due store.Due
	if !finding.Until.IsZero() {
		due = store.Due{Lane: store.TimerLane, At: finding.Until}
	}
	t.Await(waiting, due)
}

// tripBreaker opens the breaker for those who come after a transfer that a limit, and nothing before it, has just stopped.
func tripBreaker(tx work.Tx, t *store.Transfer, first Finding) {
	switch {
	case slices.Contains(t.Causes, first.Cause):
	case first.Cause == bus.CauseDailyStop:
		limits.TripStop(tx, t)
	case first.Cause == bus.CauseFunding:
		limits.TripFunding(tx, t)
	}
}

func sentence(text string) string {
	if text == "" {
		return ""
	}
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

// Remind keeps a transfer in the work queue for something that staff do outside
// the gateway, and warns them if a restore may have lost the record that they have done it.
func Remind(v work.View, t *store.Transfer, attention bus.Attention, wanted string) {
	due := t.Due
	Ask(t, attention, wanted, Check(v, t).Named(bus.CauseRestored))
	t.Due = due
}
