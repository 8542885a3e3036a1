package statement

import (
	"errors"
	"fmt"
	"slices"

	"github.com/bankgate/bankgate/protocol"
)

// maxListed bounds the notes, and the problems of each kind, that a summary spells out.
const maxListed = 50

// ProblemKind says what a problem puts in doubt.
type ProblemKind string

// The kinds of problem.
const (
	// Unread is a row or an entry that may be a movement, and is not among the lines or may be wrong there.
	Unread ProblemKind = "unread"
	// Unbalanced is a balance or a total that the lines do not add up to.
	Unbalanced ProblemKind = "unbalanced"
	// Incomplete is a statement of which the file lacks a page.
	Incomplete ProblemKind = "incomplete"
	// Unexplained is something that was not needed to read the lines, and may yet bear on money.
	Unexplained ProblemKind = "unexplained"
)

// Problem is something that a person must know before the lines count.
type Problem struct {
	Kind ProblemKind
	Text string
}

// Total sums the lines of one currency. Debits and Credits are of the booked ones.
type Total struct {
	Currency         protocol.Currency
	Lines, NotBooked int
	Debits, Credits  protocol.Amount
}

// Summary is all that a file says besides its lines.
type Summary struct {
	Format Format
	// Statements are those of an MT940 or a camt file, with or without entries.
	Statements []*Statement
	// Columns are those of a table, and how each was read.
	Columns []Column
	// Totals counts entries, not their details.
	Totals   []Total
	Problems []Problem
	// Notes name the rows that are not movements, and what was inferred.
	Notes []string
}

// reading is one pass over a file.
type reading struct {
	Summary
	each     func(Line) error
	lines    int
	problems map[ProblemKind]int
	notes    int
	// latest holds each account's last statement.
	latest map[string]*Statement
}

func newReading(format Format, each func(Line) error) *reading {
	return &reading{Summary: Summary{Format: format}, each: each, problems: map[ProblemKind]int{}, latest: map[string]*Statement{}}
}

func (r *reading) problemf(kind ProblemKind, format string, args ...any) {
	if r.problems[kind]++; r.problems[kind] <= maxListed {
		r.Problems = append(r.Problems, Problem{kind, fmt.Sprintf(format, args...)})
	}
}

func (r *reading) notef(format string, args ...any) {
	if r.notes++; r.notes <= maxListed {
		r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
	}
}

// emit counts an entry and hands it on.
func (r *reading) emit(line Line) error {
	if r.lines += max(len(line.Details), 1); r.lines > MaxLines {
		return fmt.Errorf("the file has more than %d lines; split it by days", MaxLines)
	}
	i := slices.IndexFunc(r.Totals, func(t Total) bool { return t.Currency == line.Currency })
	if i < 0 {
		i, r.Totals = len(r.Totals), append(r.Totals, Total{Currency: line.Currency})
	}
	total := &r.Totals[i]
	total.Lines++
	switch {
	case line.Status != Booked:
		total.NotBooked++
	case line.Direction == Debit:
		total.Debits += line.Amount
	default:
		total.Credits += line.Amount
	}
	if max(total.Debits, total.Credits) > maxSum {
		return errors.New(line.Place + ": the amounts add up to more than can be counted; check the amount column")
	}
	if s := line.Statement; s != nil && line.Status == Booked {
		s.cover(line.Date)
		s.moved += line.signed()
		s.foreign = s.foreign || s.Opening != nil && line.Currency != s.Opening.Currency
	}
	return r.each(line)
}

// end checks a statement's balances, and that it follows on from the account's one before.
func (r *reading) end(s *Statement) error {
	if len(r.Statements) == MaxStatements {
		return fmt.Errorf("the file has more than %d statements or pages; split it by days", MaxStatements)
	}
	r.Statements = append(r.Statements, s)
	account := s.Account + " " + string(s.Currency)
	before := r.latest[account]
	r.latest[account] = s
	continues := before != nil && !before.LastPage
	switch {
	case continues && s.Page != before.Page+1:
		r.problemf(Incomplete, "%s is not followed by its next page; add that to the file", before.name())
	case !continues && s.Page > 1 && s.Format != MT940:
		r.problemf(Incomplete, "%s comes without the page before it; add that to the file", s.name())
	case before != nil && before.Closing != nil && s.Opening != nil && before.To <= s.From && before.Closing.Amount != s.Opening.Amount:
		// Days may be missing between them, so neither is wrong by itself.
		r.notef("%s opens at %s, and the one before it closed at %s", s.name(), s.Opening.Amount.Grouped(), before.Closing.Amount.Grouped())
	}
	if continues && s.Opening == nil && before.Closing == nil {
		// The balances stand only on the first and the last page.
		s.Opening, s.moved, s.foreign = before.Opening, s.moved+before.moved, before.foreign
	}
	switch {
	case s.Opening == nil || s.Closing == nil:
	case s.foreign || s.Opening.Currency != s.Closing.Currency:
		r.problemf(Unbalanced, "%s does not foot: its balances and entries are not all in one currency; ask the bank", s.name())
	case s.Opening.Amount+s.moved != s.Closing.Amount:
		r.problemf(Unbalanced, "%s does not foot: the opening balance of %s and its entries make %s, and it closes at %s; fetch it again or ask the bank",
			s.name(), s.Opening.Amount.Grouped(), (s.Opening.Amount + s.moved).Grouped(), s.Closing.Amount.Grouped())
	}
	return nil
}

func (r *reading) finish() Summary {
	for _, s := range r.Statements {
		if !s.LastPage && r.latest[s.Account+" "+string(s.Currency)] == s {
			r.problemf(Incomplete, "%s is not its last, and the file ends; add the other pages to it", s.name())
		}
	}
	for _, kind := range []ProblemKind{Unread, Unbalanced, Incomplete, Unexplained} {
		if more := r.problems[kind] - maxListed; more > 0 {
			r.Problems = append(r.Problems, Problem{kind, fmt.Sprintf("and %d more that are %s", more, kind)})
		}
	}
	if more := r.notes - maxListed; more > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("and %d more notes", more))
	}
	return r.Summary
}
