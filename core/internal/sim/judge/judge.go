// Package judge says whether a simulated gateway kept its promise. It imports
// nothing of core, and knows only what was asked and what the banks booked.
package judge

import (
	"fmt"
	"maps"

	"github.com/bankgate/bankgate/bus"
)

// Kind is a way in which the promise can be broken.
type Kind string

// The kinds of finding.
const (
	PaidTwice    Kind = "paid twice"
	WrongPayment Kind = "paid to another account, or for another amount"
	Unasked      Kind = "paid without a standing request"
	Barred       Kind = "left while barred"
	OnePerson    Kind = "two people were one"
	Lost         Kind = "an answer was not kept"
	WrongBooks   Kind = "the books are wrong"
	Unreported   Kind = "a difference is no break"
	Stuck        Kind = "stuck"
	Faulted      Kind = "the gateway found a fault in itself"
)

// Finding is one breach.
type Finding struct {
	Kind Kind
	// UID is the client whom it concerns, if any.
	UID    bus.UID
	Detail string
}

// Tick is a moment in a run. No two are equal.
type Tick int64

// Judge is told what happens in one run, as it happens.
type Judge struct {
	// Findings are in the order of their finding.
	Findings []Finding

	tick     Tick
	requests map[Key]*request
	// asked holds the requests in the order of their making.
	asked       []*request
	bars        map[bus.UID][]*barring
	adjustments map[Key]*adjustment
	proposers   map[bus.ID]string
	changers    map[bus.ID]string
	uploads     map[string]*upload
	// restored is when the store last was.
	restored Tick
	// secondPerson is the setting of that name.
	secondPerson bool
}

// New returns a judge who has seen nothing.
func New(secondPerson bool) *Judge {
	return &Judge{
		requests: map[Key]*request{}, bars: map[bus.UID][]*barring{}, adjustments: map[Key]*adjustment{},
		proposers: map[bus.ID]string{}, changers: map[bus.ID]string{}, uploads: map[string]*upload{}, secondPerson: secondPerson,
	}
}

// Now returns a moment after all so far.
func (j *Judge) Now() Tick {
	j.tick++
	return j.tick
}

// Find records a breach.
func (j *Judge) Find(kind Kind, uid bus.UID, format string, args ...any) {
	j.Findings = append(j.Findings, Finding{kind, uid, fmt.Sprintf(format, args...)})
}

// Restored says that the store has gone back to a backup. The gateway may have forgotten all that it was told since.
func (j *Judge) Restored(backup Tick) {
	now := j.Now()
	j.restored = now
	for _, r := range j.asked {
		j.Excuse(r.Key, Restore)
		maps.DeleteFunc(r.passedBy, func(_ bus.Step, passed passing) bool { return passed.at > backup })
		if r.answered == 0 || r.answered > backup {
			r.answered, r.id, r.maxFee = 0, "", r.MaxFee
		}
		if r.payeeChanged > backup {
			r.payeeChanged = 0
		}
		if r.deducted > backup {
			r.deducted = 0
		}
	}
	for _, bars := range j.bars {
		for _, b := range bars {
			if b.from > backup && b.to == 0 {
				b.to = now
			}
		}
	}
	for _, a := range j.adjustments {
		if a.answered > backup {
			a.answered = 0
		}
	}
	for _, u := range j.uploads {
		// The backup may hold a file as yet to leave, or an earlier proposal to send it again.
		u.sent, u.proposer = min(u.sent, u.resends), "an operator before the restore"
	}
	clear(j.changers)
}
