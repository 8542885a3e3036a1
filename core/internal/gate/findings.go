package gate

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Finding is one cause as it stands against a transfer.
type Finding struct {
	bus.Finding
	// Of tells apart causes that share a name.
	Of string
	// Until is when a cause that passes with time does so.
	Until time.Time
	// private replaces the detail for operators. It holds client data, so it is kept out of events.
	private string
	// limit is the sentence that gives the client the figure which was not met.
	limit bus.Prompt
}

// is reports whether a mention is of this finding. One from format 1 has only the name.
func (f Finding) is(mention store.Mention) bool {
	return mention.Cause == f.Cause && (mention.Of == f.Of || mention.Of == "")
}

// Findings are all that the gate holds against a transfer.
type Findings []Finding

func (all Findings) where(holds func(Finding) bool) (found Findings) {
	for _, f := range all {
		if holds(f) {
			found = append(found, f)
		}
	}
	return found
}

// Standing returns those that no operator has accepted.
func (all Findings) Standing() Findings {
	return all.where(func(f Finding) bool { return f.AcceptedBy == "" })
}

// Needing returns those that stand, and have one of some remedies.
func (all Findings) Needing(remedies ...bus.Remedy) Findings {
	return all.Standing().where(func(f Finding) bool { return slices.Contains(remedies, f.Remedy) })
}

// Stopping returns those that stand and will not pass by themselves.
func (all Findings) Stopping() Findings {
	return all.Standing().where(func(f Finding) bool { return f.Remedy != bus.RemedyWait })
}

// Named returns those that stand, and have one of some names.
func (all Findings) Named(names ...bus.Cause) Findings {
	return all.Standing().where(func(f Finding) bool { return slices.Contains(names, f.Cause) })
}

func (all Findings) ofClass(wanted class) Findings {
	return all.Standing().where(func(f Finding) bool { return causes[f.Cause].class == wanted })
}

// AllowOrder reports whether an order may be placed: nothing stands but, at most, the wait for its turn.
func (all Findings) AllowOrder() bool { return len(all.Standing()) == len(all.ofClass(inLine)) }

// Attention returns how the first of the findings, of which there must be one, shows on a transfer.
func (all Findings) Attention() bus.Attention { return causes[all[0].Cause].attention }

// Refusal returns what a new request is told, or nil if it is accepted.
func (all Findings) Refusal() error {
	for _, f := range all {
		if field := causes[f.Cause].refuses; field != "" {
			return work.Adding(f.limit, bus.Code(f.Cause).At(field, "%s", f.Detail))
		}
	}
	return nil
}

// Objection returns what an operator is told who tries to act in spite of any of these, or nil if there are none.
func (all Findings) Objection() error {
	if len(all) == 0 {
		return nil
	}
	code := bus.ErrPrerequisite
	if causes[all[0].Cause].refuses != "" {
		code = bus.Code(all[0].Cause)
	}
	return code.At("id", "%s", all)
}

// String joins the details.
func (all Findings) String() string {
	details := make([]string, len(all))
	for i, f := range all {
		details[i] = f.Detail
	}
	return strings.Join(details, "; ")
}

// Mentions returns the findings as a transfer remembers having shown them.
func (all Findings) Mentions() (mentions []store.Mention) {
	for _, f := range all {
		mentions = append(mentions, store.Mention{Cause: f.Cause, Of: f.Of})
	}
	return mentions
}

// Items returns the findings as the API shows them.
func (all Findings) Items() (items []bus.Finding) {
	for _, f := range all {
		f.Detail = cmp.Or(f.private, f.Detail)
		items = append(items, f.Finding)
	}
	return items
}

// Approval returns an operator's approval. It accepts those findings that it is the remedy for and that were shown, and no others.
func (all Findings) Approval(remedy bus.Remedy, operator string, shown []store.Mention) store.Approval {
	approval := store.Approval{By: operator}
	if remedy != bus.RemedyApproval {
		approval.Step = bus.Step(remedy)
	}
	approval.Accepted = all.Needing(remedy).where(func(f Finding) bool { return slices.ContainsFunc(shown, f.is) }).Mentions()
	return approval
}

// Shown returns a short digest of all that an approver decides on.
func (all Findings) Shown(t *store.Transfer) string {
	terms := fmt.Appendf(nil, "%q", []any{t.ID, t.Stage, t.Party, t.Amount, t.Method, t.Fee, all.Stopping().Mentions()})
	return fmt.Sprintf("%.12x", sha256.Sum256(terms))
}
