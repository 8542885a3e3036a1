package main

import (
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/fixtures/fakebank"
)

// heading is a part of the report.
type heading string

const (
	totals     heading = "Totals"
	calls      heading = "Calls that change state, accepted"
	faultKinds heading = "Faults"
	states     heading = "States"
	attentions heading = "Attentions"
	waits      heading = "Waits"
	causes     heading = "Gate causes"
	breakKinds heading = "Breaks"
)

// The totals.
const (
	transfers       = "transfers"
	faultCount      = "faults"
	crashes         = "crashes"
	doubtfulCommits = "commits of unknown fate"
	restores        = "restores"
	commits         = "commits"
	linkPayments    = "payments over the link"
	pulls           = "pulls that core asked for"
	leftInQueue     = "left in the queue"
)

type counter struct {
	heading heading
	name    string
}

// tally counts what runs have reached.
type tally map[counter]int

func (t tally) add(h heading, name string) { t[counter{h, name}]++ }

// addCause counts a cause that a finding, an event or a refusal has shown. Of refusals, only those named as causes are reported.
func (t tally) addCause(cause bus.Cause) { t.add(causes, string(cause)) }

func (t tally) total(name string) int { return t[counter{totals, name}] }

func (t tally) merge(other tally) {
	for counted, n := range other {
		t[counted] += n
	}
}

type section struct {
	heading heading
	names   []string
}

// modelled lists all that the runs are to reach. It is made from the API's own lists, so what is added there is missed here.
func modelled() []section {
	var changes []string
	for _, call := range bus.Calls() {
		if call.Request.Implements(reflect.TypeFor[interface{ IdempotencyKey() string }]()) {
			changes = append(changes, call.Name)
		}
	}
	faults := slices.Concat(orderFaults, queryFaults, []fakebank.FaultKind{fakebank.DropPush, fakebank.DuplicatePush})
	return []section{
		{calls, changes},
		{faultKinds, slices.Concat(named("", slices.Compact(slices.Sorted(slices.Values(faults)))), named("", fileFaults), named("", reportFaults))},
		{states, slices.Concat(
			named("withdrawals.", []bus.Status{
				bus.StatusPending, bus.StatusProcessing, bus.StatusDone, bus.StatusRejected, bus.StatusCancelled, bus.StatusReversed,
			}),
			named("deposits.", []bus.Status{
				bus.StatusPending, bus.StatusProcessing, bus.StatusDeducted, bus.StatusFailed, bus.StatusFinished, bus.StatusRefunded,
			}),
			named("cards.", bus.CardStatus("").Values()), named("mandates.", bus.MandateStatus("").Values()),
			named("proposals.", bus.ProposalStatus("").Values()), named("breaks.", bus.BreakStatus("").Values()),
		)},
		{attentions, named("", bus.Attention("").Values())},
		{waits, named("", bus.Waiting("").Values())},
		{causes, named("", bus.Cause("").Values())},
		{breakKinds, named("", bus.BreakKind("").Values())},
	}
}

func named[Name ~string](prefix string, values []Name) (names []string) {
	for _, value := range values {
		names = append(names, prefix+string(value))
	}
	return names
}

// unreached lists what is modelled under some headings, and was never reached.
func (t tally) unreached(headings ...heading) (names []string) {
	for _, s := range modelled() {
		for _, name := range s.names {
			if t[counter{s.heading, name}] == 0 && (len(headings) == 0 || slices.Contains(headings, s.heading)) {
				names = append(names, name)
			}
		}
	}
	return names
}

func (t tally) report(out io.Writer) {
	sums := section{totals, []string{transfers, linkPayments, pulls, faultCount, crashes, doubtfulCommits, restores, commits, leftInQueue}}
	for _, s := range append(modelled(), sums) {
		fmt.Fprintf(out, "%s\n", s.heading)
		for _, name := range s.names {
			fmt.Fprintf(out, "  %-36s %9d\n", name, t[counter{s.heading, name}])
		}
	}
}
