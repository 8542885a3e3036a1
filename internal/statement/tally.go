package statement

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/internal/table"
	"github.com/bankgate/bankgate/protocol"
)

// maxAccounts bounds the running balances that are followed at once.
const maxAccounts = 1000

var totalInside = regexp.MustCompile(`(?i)total|\bsum\b|[合總总小累][計计]`)

// tally holds a table's rows against its own balances and totals.
type tally struct {
	balances map[string]*running
	// last is the running balance of the last line, which a balance row with no currency goes on with.
	last *running
	// opening is a balance that was stated before any line.
	opening *protocol.Amount
	// A total may be of the rows since the last one, of the day or of the section.
	sinceTotal, ofDay, ofSection sums
	day                          protocol.Date
	// referenced is true once a line has had a reference, and lost once a row could not be read.
	referenced, lost bool
}

type sums struct {
	debits, credits protocol.Amount
	lines           int
}

func (s *sums) add(line *Line) {
	s.lines++
	if line.Direction == Debit {
		s.debits += line.Amount
	} else {
		s.credits += line.Amount
	}
}

func (s sums) make(amount protocol.Amount) bool {
	return slices.Contains([]protocol.Amount{s.debits, s.credits, s.debits + s.credits, s.debits - s.credits, s.credits - s.debits}, amount)
}

// running follows one balance both ways, since a table may list its oldest row first or its newest.
type running struct {
	known   bool
	balance protocol.Amount
	// own is what the row that stated the balance moved, and since what the rows after it have.
	own, since protocol.Amount
	// oldestFirst and newestFirst say where each order first fails, and failures how often.
	oldestFirst, newestFirst string
	failures                 [2]int
	// rose is true if the balance went up by just the amount of a row that was taken for a payment.
	rose bool
	// opened is true if the first balance stood on a row of its own, before any line.
	opened bool
}

// lose stops the checks, which would only repeat that a row is missing.
func (t *tally) lose() { t.lost = true }

func (b *running) state(place string, balance, moved protocol.Amount) {
	if b.known {
		for i, expected := range []protocol.Amount{b.balance + b.since + moved, b.balance - b.own - b.since} {
			if expected == balance {
				continue
			}
			first := []*string{&b.oldestFirst, &b.newestFirst}[i]
			if b.failures[i]++; *first == "" {
				*first = fmt.Sprintf("%s: the balance is %s, and the rows make it %s", place, balance.Grouped(), expected.Grouped())
			}
		}
		b.rose = b.rose || moved < 0 && balance == b.balance-moved || b.own < 0 && balance == b.balance+b.own
	}
	b.known, b.balance, b.own, b.since = true, balance, moved, 0
}

func (r *rowReader) runningOf(row table.Row, currency protocol.Currency) *running {
	t := &r.tally
	key := r.layout.cell(row, RoleAccount) + " " + string(currency)
	if t.balances == nil {
		t.balances = map[string]*running{}
	}
	b := t.balances[key]
	if b == nil {
		b = &running{}
		if len(t.balances) < maxAccounts && len(key) < maxReferenceBytes {
			t.balances[key] = b
		}
	}
	if t.opening != nil {
		b.known, b.opened, b.balance, b.own, b.since = true, true, *t.opening, 0, 0
	}
	t.last, t.opening = b, nil
	return b
}

// count adds a line to the sums and the running balance. It returns nil for one that they show to be a total.
func (r *rowReader) count(row table.Row, m movement, line *Line) (*Line, error) {
	t := &r.tally
	if t.day != line.Date {
		t.day, t.ofDay = line.Date, sums{}
	}
	b := r.runningOf(row, line.Currency)
	f, err := readFigure(r.layout.cell(row, RoleBalance))
	stated := err == nil
	unmarked := m.stated == "" && m.side == "" && !m.minus && r.layout.signs.listsPayments()
	if unmarked && stated && b.opened && b.failures[0] == 0 && b.balance+b.since+line.Amount == f.asBalance() {
		line.Direction = Credit
	}
	proved := stated && b.known && b.balance+b.since+line.signed() == f.asBalance()
	if !proved && len(line.References()) == 0 {
		if total, err := r.isUnlabelledTotal(row, line); total || err != nil {
			return nil, err
		}
	}
	t.referenced = t.referenced || line.EntryRef != ""
	t.sinceTotal.add(line)
	t.ofDay.add(line)
	t.ofSection.add(line)
	if stated {
		b.state(line.Place, f.asBalance(), line.signed())
	} else {
		b.since += line.signed()
	}
	return line, nil
}

// isUnlabelledTotal judges a row that has no reference and whose amount may be the sum of the rows above it.
func (r *rowReader) isUnlabelledTotal(row table.Row, line *Line) (bool, error) {
	t := &r.tally
	text := strings.Join(line.Text, " ")
	sumOf := func(least int) bool {
		return slices.ContainsFunc([]sums{t.sinceTotal, t.ofDay, t.ofSection}, func(s sums) bool { return s.lines >= least && s.make(line.Amount) })
	}
	undated := r.layout.cell(row, RoleDate) == ""
	switch {
	case !sumOf(1) || slices.ContainsFunc(row.Cells, func(cell string) bool { return r.hints.meaning(cell) == MeansMovement }):
		return false, nil
	case totalInside.MatchString(text), undated && text == "" && t.referenced && sumOf(2):
		r.notef("%s is the sum of the rows above it, and is left out", row.Place())
		t.sinceTotal = sums{}
		return true, nil
	case !sumOf(2) || !t.referenced:
		return false, nil
	case text == "":
		r.problemf(Unexplained, "%s has no reference and is the sum of the rows above it; it is read as a movement, so remove it if it is a total",
			row.Place())
		return false, nil
	}
	return false, fmt.Errorf("it has no reference and is the sum of the rows above it; map the word %.40q as total or as movement", line.Text[0])
}

// takeLabelled checks a row that calls itself a balance or a total.
func (r *rowReader) takeLabelled(row table.Row, found label) {
	l, t := r.layout, &r.tally
	if readDate(l.cell(row, RoleDate)).isDate() {
		_ = r.readDay(row) // A date in doubt is named with the first line that needs it.
	}
	if found == balanceLabel {
		r.notef("%s is a balance, not a movement", row.Place())
		for _, role := range []Role{RoleBalance, RoleAmount, RoleCredit} {
			if cell := l.cell(row, role); !isBlank(cell) && !strings.Contains(strings.ToLower(strings.Join(row.Cells, " ")), "available") {
				r.takeBalance(row, cell)
				break
			}
		}
		return
	}
	r.notef("%s is a total, not a movement", row.Place())
	counts := strings.Contains(strings.Join(row.Cells, " "), "count") || len(t.balances) > 1
	for _, role := range []Role{RoleAmount, RoleDebit, RoleCredit} {
		cell := l.cell(row, role)
		f, err := readFigure(cell)
		if err != nil || f.amount == 0 || !f.isPlain(cell) || counts || t.lost || t.ofSection.lines == 0 {
			continue
		}
		if !t.sinceTotal.make(f.amount) && !t.ofDay.make(f.amount) && !t.ofSection.make(f.amount) {
			r.problemf(Unbalanced, "%s: the total of %s does not foot with the rows above it; check that none is missing", row.Place(), f.amount.Grouped())
		}
	}
	t.sinceTotal = sums{}
}

// takeBalance takes a balance that stands on a row of its own. One that follows another opens the next account or day.
func (r *rowReader) takeBalance(row table.Row, cell string) {
	t := &r.tally
	f, err := readFigure(cell)
	if err != nil {
		return
	}
	balance := f.asBalance()
	if t.last != nil {
		t.last.state(row.Place(), balance, 0)
		t.last = nil
		return
	}
	t.opening = &balance
}

// endSection reports each running balance that foots in neither order.
func (r *rowReader) endSection() {
	t := r.tally
	r.tally = tally{}
	for _, key := range slices.Sorted(maps.Keys(t.balances)) {
		b := t.balances[key]
		if t.lost || b.oldestFirst == "" || b.newestFirst == "" {
			continue
		}
		failure := b.oldestFirst
		if b.failures[1] < b.failures[0] {
			failure = b.newestFirst
		}
		l := r.layout
		if b.rose && l.one[RoleAmount] != nil && l.one[RoleDirection] == nil && l.signs.listsPayments() {
			r.problemf(Unread, "%s, so some amounts are credits and nothing says which; map the column that does as direction", failure)
			continue
		}
		r.problemf(Unbalanced, "%s, so it does not foot; check that no row is missing", failure)
	}
}
