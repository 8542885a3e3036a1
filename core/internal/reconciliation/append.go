package reconciliation

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// AppendLines adds what [StoredLines] returned to the method's current statement of each line's day and currency.
// The lines count at once, and are compared by [StartDay]. A line that is appended twice is paid twice.
func AppendLines(tx work.Tx, method bus.Method, lines []store.ImportedLine) {
	names := namer{}
	for _, line := range lines {
		current := currentStatement(tx, method, line.Currency, protocol.DateOf(line.At))
		// Earlier files of the day have used some numbers.
		for line.Ref == "" {
			if ref := names.name(tx.View(), method, line.Line); !tx.HasLine(current, ref) {
				line.Ref = ref
			}
		}
		tx.AddImported(current, line)
	}
}

// StartDay has a method's current statement of a day reconciled, as the whole of that day. It may have no lines.
func StartDay(tx work.Tx, method bus.Method, currency bus.Currency, day bus.Date) *store.Run {
	return start(tx, &store.Run{
		Reconciliation: bus.Reconciliation{Method: method, Currency: currency, Date: day},
		RunState:       store.RunState{Copy: currentStatement(tx, method, currency, day).Copy},
	}, tx.Now)
}

func currentStatement(tx work.Tx, method bus.Method, currency bus.Currency, day bus.Date) store.Statement {
	source := store.SourceOf("", method, currency)
	if current := tx.CurrentStatement(source, day); current.Copy != 0 {
		return current
	}
	return tx.NewStatement(source, day)
}
