package reconciliation

import (
	"cmp"
	"maps"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/statement"
)

// Feed adds one file from a bank to the statements of its days. Unlike an import it replaces nothing,
// since a day may come in several files. A line that the day already has is not added again.
type Feed struct {
	// seen counts the file's like lines: a payment that was made twice has two.
	seen map[fedLine]int
	// whole is true for a day that the file completes.
	whole map[fedDay]bool
}

type fedDay struct {
	method bus.Method
	dayKey
}

type fedLine struct {
	fedDay
	like    link.Line
	bankRef string
}

// NewFeed returns the feed of one reading of a file.
func NewFeed() *Feed {
	return &Feed{seen: map[fedLine]int{}, whole: map[fedDay]bool{}}
}

// Add stores a payment of an account under one of the methods that pay from it: its withdrawal's, or else the first.
func (f *Feed) Add(tx work.Tx, methods []bus.Method, payment statement.Line) {
	if payment.Date > tx.View().Today() && payment.Status != statement.Booked {
		return
	}
	method, lines := route(tx.View(), methods, payment)
	day := fedDay{method, dayKey{payment.Currency, payment.Date}}
	f.whole[day] = false
	current := currentStatement(tx, day)
	for _, line := range lines {
		key := fedLine{day, likeness(line.Line), line.BankRef}
		f.seen[key]++
		tx.OnAbandon(func() { f.seen[key]-- })
		nth := f.seen[key]
		if line.Ref == "" {
			line.Ref, nth = numbered(line.Line, nth), 1
		}
		if tx.CountSame(current, line) < nth && !f.standsFor(tx, current, key, line, payment) {
			tx.AddImported(current, line)
		}
	}
}

// standsFor reports whether the day has a line already, from an operator's file that gives our reference and not the bank's.
// Each such line stands for only one of this file's.
func (f *Feed) standsFor(tx work.Tx, current store.Statement, key fedLine, line store.ImportedLine, payment statement.Line) bool {
	ours := string(refOf(payment.EndToEndID))
	if line.BankRef == "" || line.BankRef == ours {
		return false
	}
	line.BankRef, key.bankRef = "", ""
	f.seen[key]++
	tx.OnAbandon(func() { f.seen[key]-- })
	held := tx.CountSame(current, line)
	if line.BankRef = ours; ours != "" {
		held += tx.CountSame(current, line)
	}
	return f.seen[key] <= held
}

func route(v work.View, methods []bus.Method, payment statement.Line) (bus.Method, []store.ImportedLine) {
	var first []store.ImportedLine
	for i, method := range methods {
		lines := matcher{View: v, method: method}.match([]statement.Line{payment})[0]
		if i == 0 {
			first = lines
		}
		if len(lines) == 0 || len(methods) == 1 {
			break
		}
		if named := breaks.Named(v, method, payment.Currency, lines[0].Ref); len(named) > 0 && named[0].Method == method {
			return method, lines
		}
	}
	return methods[0], first
}

// Cover notes, after the last line, the days that a statement completes for the methods of its account, also those that have no lines.
func (f *Feed) Cover(methods []bus.Method, s *statement.Statement, today bus.Date) {
	if !s.LastPage || s.From == "" {
		return
	}
	last := min(s.To, today)
	for date := max(firstWholeDay(s), last.AddDays(-maxImportDays)); date <= last; date = date.AddDays(1) {
		for _, method := range methods {
			f.whole[fedDay{method, dayKey{s.Currency, date}}] = true
		}
	}
}

// Start has each of the file's days reconciled.
func (f *Feed) Start(tx work.Tx) {
	days := slices.SortedFunc(maps.Keys(f.whole), func(a, b fedDay) int {
		return cmp.Or(cmp.Compare(a.date, b.date), cmp.Compare(a.method, b.method), cmp.Compare(a.currency, b.currency))
	})
	for _, day := range days {
		current := currentStatement(tx, day)
		latest := tx.LatestRun(current.Source, current.Day)
		start(tx, &store.Run{
			Reconciliation: bus.Reconciliation{
				Method: day.method, Currency: day.currency, Date: day.date, Partial: !f.whole[day] && (latest == nil || latest.Partial),
			},
			RunState: store.RunState{Copy: current.Copy},
		}, tx.Now)
	}
}

func currentStatement(tx work.Tx, day fedDay) store.Statement {
	source := store.SourceOf("", day.method, day.currency)
	if current := tx.CurrentStatement(source, day.date); current.Copy != 0 {
		return current
	}
	return tx.NewStatement(source, day.date)
}
