package judge

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
)

// Bar is a fact that the gateway has been told, against which no withdrawal may leave unless an operator has accepted it.
type Bar struct {
	Cause bus.Cause
	UID   bus.UID
	// Number narrows it to one of the client's accounts.
	Number string
	// Over is the request that it arises from, and does not bar.
	Over Key
}

// alsoShownAs gives the other name under which an operator may be shown a bar.
var alsoShownAs = map[bus.Cause]bus.Cause{
	bus.CauseThirdParty: bus.CauseNameMismatch,
	bus.CauseOpenBreak:  bus.CauseStrayPayment,
}

type barring struct {
	Bar
	// to is zero while it stands.
	from, to Tick
}

// Bar says that the gateway has acknowledged a bar.
func (j *Judge) Bar(bar Bar) {
	j.bars[bar.UID] = append(j.bars[bar.UID], &barring{Bar: bar, from: j.Now()})
}

// Lift comes before the gateway is told that a bar has ended.
func (j *Judge) Lift(bar Bar) {
	for _, b := range j.bars[bar.UID] {
		if b.Bar == bar && b.to == 0 {
			b.to = j.Now()
		}
	}
}

// PayeeChanged says that a card has been corrected away from an account, which the requests accepted so far must no longer pay.
func (j *Judge) PayeeChanged(uid bus.UID, number string) {
	for _, r := range j.asked {
		if r.UID == uid && r.Number == number && r.answered != 0 && r.payeeChanged == 0 {
			r.payeeChanged = j.Now()
		}
	}
}

// Approving comes before an approval by an operator who was shown some causes. If the approval is refused, undo takes it back.
func (j *Judge) Approving(key Key, shown []bus.Cause) (undo func()) {
	r := j.requests[key]
	if r.accepted == nil {
		r.accepted = map[bus.Cause]int{}
	}
	count := func(by int) {
		for _, cause := range shown {
			r.accepted[cause] += by
		}
	}
	count(1)
	return func() { count(-1) }
}

func (j *Judge) checkUnbarred(r *request, number string, decided Span) {
	if r.Direction == bus.Withdrawal && r.payeeChanged != 0 && r.payeeChanged < decided.From {
		j.Find(Barred, r.UID, "%s left after its card had been corrected to another account", r.Key)
	}
	for _, b := range j.bars[r.UID] {
		stood := b.from < decided.From && (b.to == 0 || b.to > decided.To)
		if stood && b.covers(r, number) && r.accepted[b.Cause]+r.accepted[alsoShownAs[b.Cause]] == 0 {
			cause := string(b.Cause)
			if b.Over != "" {
				cause += " over " + string(b.Over)
			}
			j.Find(Barred, r.UID, "%s left in spite of %s, which no operator was shown and approved", r.Key, cause)
		}
	}
}

func (b Bar) covers(r *request, number string) bool {
	switch {
	case r.Direction == bus.Deposit:
		return b.Cause == bus.CauseAccountNotOpen
	case r.Maker != "" && slices.Contains([]bus.Cause{bus.CauseGDCAIncomplete, bus.CauseNSSIncomplete}, b.Cause):
		return false
	}
	return b.Over != r.Key && (b.Number == "" || b.Number == number)
}
