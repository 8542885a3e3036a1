// Package gate answers one question: may this money move now?
//
// [Decide] is the answer, as a pure function from [Facts] to named causes.
// [Check] gathers the facts from the store first. [Open] does the same and, if
// nothing stands in the way, gives the [Pass] without which no order can be
// written and no payment handed to staff. [Hold] makes a transfer wait for what was found.
package gate

import (
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

// Decide returns everything that stands against a transfer, in the order in which a request is checked.
func Decide(facts *Facts) Findings {
	d := decision{Facts: facts}
	switch t := facts.Transfer; {
	case t.Direction == bus.Withdrawal:
		d.client()
		d.payee()
		d.risk()
		d.outsideChecks()
		d.payout()
	case t.Moved == 0:
		d.debit()
	default:
		d.credit()
	}
	d.restore()
	return d.findings
}

// decision collects the findings about one transfer.
type decision struct {
	*Facts
	findings Findings
}

// find records a cause.
func (d *decision) find(cause bus.Cause, format string, args ...any) {
	d.findOne(cause, "", format, args...)
}

// findOne records one of several causes that can share a name. Each needs its own approval.
func (d *decision) findOne(cause bus.Cause, of, format string, args ...any) {
	finding := Finding{Of: of}
	finding.Cause, finding.Detail, finding.Remedy = cause, fmt.Sprintf(format, args...), remedy(cause, d.Transfer)
	if finding.Remedy != bus.RemedyNone {
		finding.AcceptedBy = acceptedBy(d.Transfer, finding)
	}
	d.findings = append(d.findings, finding)
}

// findUntil records a cause that will pass at a time.
func (d *decision) findUntil(cause bus.Cause, until time.Time, format string, args ...any) {
	d.find(cause, format, args...)
	d.findings[len(d.findings)-1].Until = until
}

// findBeyond records a cause that lies in a figure, which a sentence gives the client.
func (d *decision) findBeyond(cause bus.Cause, limit bus.Prompt, format string, args ...any) {
	d.find(cause, format, args...)
	d.findings[len(d.findings)-1].limit = limit
}

// acceptedBy returns the operator whose approval covers a finding, or "".
func acceptedBy(t *store.Transfer, finding Finding) string {
	for _, approval := range t.Approvals {
		if slices.ContainsFunc(approval.Accepted, finding.is) {
			return approval.By
		}
	}
	return ""
}
