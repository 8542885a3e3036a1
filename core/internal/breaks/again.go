package breaks

import (
	"cmp"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

const (
	// afterward puts a run behind the change that asks for it, since a run leaves alone what has changed as it began.
	afterward = time.Second
	// maxDaysAgain bounds the days that one transfer has reconciled again.
	maxDaysAgain = 92
)

// ReconcileAgain holds operators' word about a transfer's order against the
// statements. Each day that may show the order, and has been reconciled, is reconciled once more.
func ReconcileAgain(tx work.Tx, t *store.Transfer) {
	o, today := t.Order, tx.View().Today()
	first, last := protocol.DateOf(o.SentAt), today
	if channel := tx.Channel(o.Channel); channel != nil {
		// Every attempt lies between the first doubt and the last sending.
		margin := channel.BookingMargin()
		first = min(first, protocol.DateOf(cmp.Or(o.DoubtSince, o.SentAt).Add(-channel.Patience()-margin)))
		last = min(today, protocol.DateOf(o.SentAt.Add(margin)))
	} else if !t.ByHand() {
		return // Its bank is no longer enabled.
	}
	source := store.SourceOf(o.Channel, t.Method, t.Currency)
	// An order that a restored store took up from a statement was booked before any time that we have for it.
	for _, line := range tx.LinesByRef(source, o.Ref) {
		first = min(first, line.Day)
	}
	for day := max(first, last.AddDays(-maxDaysAgain)); day <= last; day = day.AddDays(1) {
		if latest := tx.LatestRun(source, day); latest != nil && !beginsSoon(tx, latest) {
			RunAgain(tx, latest, afterward, false)
		}
	}
}

func beginsSoon(tx work.Tx, run *store.Run) bool {
	return run.Tries == 0 && !run.Due.At.After(tx.Now.Add(afterward))
}

// Reversed holds a withdrawal that has just been reversed, and saved, against the statements. One that they lacked now agrees with them.
func Reversed(tx work.Tx, t *store.Transfer) {
	for _, found := range tx.BreaksByRef(store.SourceOf(t.Channel, t.Method, t.Currency), RecordedRef(t)) {
		if found.Status == bus.BreakOpen && found.Kind == bus.OnlyWithUs && found.TransferID == t.ID {
			Close(tx, found, store.System, "Its withdrawal has been reversed.")
		}
	}
	if t.ByHand() {
		CompareAgain(tx, t)
	} else {
		ReconcileAgain(tx, t)
	}
}

// RunAgain has a reconciliation done once more after a time. A strict one excuses no payment.
func RunAgain(tx work.Tx, done *store.Run, after time.Duration, strict bool) {
	if newer := tx.LatestRun(done.Source(), done.Date); newer != nil && newer.Copy > done.Copy {
		done = newer // The day has been imported again meanwhile.
	}
	due := store.Due{Lane: store.StatementLane(done.Channel), At: tx.Now.Add(after)}
	tx.SaveRun(&store.Run{
		Reconciliation: bus.Reconciliation{
			Channel: done.Channel, Method: done.Method, Currency: done.Currency, Date: done.Date, Status: bus.RunRunning, CreatedAt: tx.Now,
			Partial: done.Partial,
		},
		RunState: store.RunState{Copy: done.Copy, Content: done.Content, Strict: strict, Due: due},
	})
}
