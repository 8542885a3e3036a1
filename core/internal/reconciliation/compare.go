package reconciliation

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// bookings are a reference's lines, on any day.
type bookings struct {
	// best is the line that says the most: booked before refunded, pending and rejected.
	best link.Line
	// moved and total are of the lines on which money moved.
	moved int
	total bus.Amount
}

var precedence = []link.LineStatus{link.LineBooked, link.LineRefunded, link.LinePending, link.LineRejected}

func sum(lines []store.Line) (b bookings) {
	for i, line := range lines {
		if i == 0 || slices.Index(precedence, line.Status) < slices.Index(precedence, b.best.Status) {
			b.best = line.Line
		}
		if line.Status == link.LineBooked || line.Status == link.LineRefunded {
			b.moved++
			b.total += line.Amount
		}
	}
	return b
}

// compareLines goes through the statement, and looks for each line's transfer.
func (j *job) compareLines(ctx context.Context) error {
	patient := j.channel != nil && j.channel.Mandate != link.KindDirectDebit
	for after := int64(0); ; {
		var lines []store.Line
		var wait time.Duration
		err := j.step(ctx, func(tx work.Tx, run *store.Run) {
			if lines, wait = tx.Lines(j.statement, after, pageSize), 0; patient {
				if wait = j.pushOnItsWay(tx, lines); wait > 0 {
					run.Due.At = run.Due.At.Add(wait)
					return
				}
			}
			run.Lines += len(lines)
			for _, line := range lines {
				j.compare(tx, run, line)
			}
		})
		switch {
		case err != nil || len(lines) == 0:
			return err
		case wait > 0:
			patient = false
			j.lane.Sleep(ctx, wait)
		default:
			after = lines[len(lines)-1].Row
		}
	}
}

// pushOnItsWay returns how long to wait for the notice of a deposit that a customer has only just made at the bank.
func (j *job) pushOnItsWay(tx work.Tx, lines []store.Line) time.Duration {
	grace := 2 * j.channel.Config.PullInterval.Std()
	for _, line := range lines {
		if line.Direction == bus.Deposit && tx.Now.Sub(line.At) < grace && tx.TransferByRef(j.run.Channel, line.Ref) == nil {
			return j.began.Add(grace).Sub(tx.Now)
		}
	}
	return 0
}

func (j *job) compare(tx work.Tx, run *store.Run, line store.Line) {
	// A reference is judged once, at its first line.
	if first, known := j.crowded[line.Ref]; known && first != line.Row {
		return
	}
	lines := tx.LinesByRef(j.statement.Source, line.Ref)
	first := slices.IndexFunc(lines, func(l store.Line) bool { return l.Statement == j.statement })
	if first >= 0 && len(lines) >= crowd {
		j.crowded[line.Ref] = lines[first].Row
	}
	if first < 0 || lines[first].Row != line.Row {
		return
	}
	if j.channel == nil {
		j.compareManual(tx, run, line)
		return
	}
	b, t := sum(lines), tx.TransferByRef(j.run.Channel, line.Ref)
	if t != nil && j.orders.Statement(tx, t, j.run.Channel, b.best, j.beganWall) {
		run.Settled++
	}
	j.record(tx, run, j.subject(b.best, t), j.judge(t, b))
}

// judge compares a reference's bookings with its transfer, which may be nil.
func (j *job) judge(t *store.Transfer, b bookings) breaks.Difference {
	line := b.best
	if line.Status == link.LineRefunded && b.moved == 1 && (t == nil || t.Status.Final() && t.Moved == 0) {
		return breaks.UnheldRefund(t, b.total)
	}
	if t == nil {
		if line.Status == link.LineRejected {
			return breaks.Difference{}
		}
		detail := fmt.Sprintf("The bank has a %s, %s, of which we have no record.", line.Direction, line.Status)
		return breaks.Difference{Kind: bus.OnlyAtBank, Theirs: b.total, Detail: detail}
	}
	current := t.Order.Ref == line.Ref && t.Order.Channel == j.run.Channel
	var ours bus.Amount
	if current {
		ours = t.Moved
	}
	if current && t.Status == bus.StatusReversed {
		back, _ := t.Reversal()
		ours -= back
	}
	found := breaks.Difference{Ours: ours, Theirs: b.total}
	switch {
	case b.moved > 1:
		found.Kind, found.Detail = bus.BookedTwice, fmt.Sprintf("The bank has booked this order %d times.", b.moved)
	case current && t.Order.MayBeAtBank():
	case ours > 0 && b.moved == 1 && (line.Amount != ours || line.Currency != t.Currency || line.Direction != t.Direction || line.Number != t.Party.Number):
		found.Kind, found.Detail = bus.OtherAmount, fmt.Sprintf("We hold a %s of %s %s for account %s; the bank, a %s of %s %s for account %s.",
			t.Direction, t.Currency, ours.Grouped(), t.Account, line.Direction, line.Currency, line.Amount.Grouped(), protocol.Mask(line.Number))
	case ours == 0 && line.Status == link.LineBooked:
		found.Kind = bus.OtherState
	case j.changedSince(t):
	case ours == 0 && line.Status == link.LinePending,
		ours > 0 && b.moved == 1 && t.Order.Refunded != (line.Status == link.LineRefunded),
		// Of several attempts, the one that was paid may be on another day's statement.
		ours > 0 && b.moved == 0 && (t.Order.Written <= 1 || protocol.DateOf(t.PaidAt) == j.run.Date):
		found.Kind = bus.OtherState
	}
	if found.Kind == bus.OtherState {
		found.Detail = fmt.Sprintf("Our %s is %s, and the bank shows this order as %s.", t.Direction, t.Status, line.Status)
	}
	return found
}

func (j *job) subject(line link.Line, t *store.Transfer) breaks.Subject {
	return breaks.Subject{Channel: j.run.Channel, Method: j.run.Method, Date: j.run.Date, Line: line, Transfer: t}
}

// record stores a difference unless it is known, and closes the reference's open breaks that no longer hold.
func (j *job) record(tx work.Tx, run *store.Run, subject breaks.Subject, found breaks.Difference) {
	t, known := subject.Transfer, false
	for _, old := range subject.Earlier(tx.View()) {
		same := subject.Matches(old, found)
		known = known || same && old.ClosedBy != store.System
		// What has changed since the statement was asked for may be newer than it. Imported lines are compared as they are now.
		outdated := t == nil && old.CreatedAt.Before(j.began) ||
			t != nil && (j.channel == nil || t.UpdatedAt.Before(j.began) || old.Kind == bus.OnlyAtBank)
		if !same && old.Status == bus.BreakOpen && outdated {
			breaks.Close(tx, old, store.System, "Reconciliation "+string(run.ID)+" no longer finds it.")
		}
	}
	if found.Kind == "" {
		return
	}
	run.Breaks++
	if !known {
		run.Fresh++
		subject.Open(tx, found)
	}
}
