package statement

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/internal/table"
)

// Basis is why a column has its role.
type Basis string

// The bases.
const (
	ByMapping Basis = "mapping"
	ByHeader  Basis = "header"
	ByCells   Basis = "cells"
	// ByDefault is that of a column which is not understood, and is read as text.
	ByDefault Basis = "default"
)

// Column is how one column of a table was read.
type Column struct {
	// Header is its header or, if that is empty, "column" and its number. A [Mapping] knows it by this.
	Header string
	Role   Role
	Basis  Basis
}

type column struct {
	Column
	heading
	profile
	index int
}

// layout is a header row and all that is known about the rows under it, wherever in the file it is repeated.
type layout struct {
	header  table.Row
	columns []*column
	rows    int

	// one has the column of each role that only one can have. references has the bank's own first.
	one        map[Role]*column
	references []*column
	// strays hold amounts and have no role.
	strays []*column
	// otherCurrencies could as well be the amount's currency as the column that was chosen.
	otherCurrencies []*column
	// lacks says why rows under this header cannot be movements.
	lacks error
	// orders are those that its dates may be in.
	orders []int
	signs  signs
}

func newLayout(header table.Row, mapping Mapping) *layout {
	l := &layout{header: header, one: map[Role]*column{}}
	for i, cell := range header.Cells {
		c := &column{heading: readHeading(cell), index: i}
		c.Header = fmt.Sprintf("%.120s", cmp.Or(strings.Join(strings.Fields(cell), " "), fmt.Sprint("column ", i+1)))
		c.beside = map[int]bool{}
		if role, mapped := mapping.Columns[Key(c.Header)]; mapped {
			c.Role, c.Basis = role, ByMapping
		}
		l.columns = append(l.columns, c)
	}
	return l
}

// cell returns a row's cell in the column of a role, or nothing if there is no such column.
func (l *layout) cell(row table.Row, role Role) string {
	if c := l.one[role]; c != nil {
		return row.Cell(c.index)
	}
	return ""
}

// labelled returns what a row calls itself, if that is a balance or a total. A row with a reference is neither.
func (l *layout) labelled(row table.Row, mapping Mapping) (found label) {
	referenced := false
	for i, cell := range row.Cells {
		switch meaning := mapping.meaning(cell); {
		case meaning == MeansMovement:
			return noLabel
		case meaning == MeansTotal:
			return totalLabel
		case cell == "":
		case labelOf(cell) != noLabel:
			found = max(found, labelOf(cell))
		case i < len(l.columns) && cmp.Or(l.columns[i].Role, l.columns[i].role) == RoleReference:
			// A total may have the count of its rows there.
			referenced = referenced || hasDigit(cell) && len(cell) > 3 && !IsPlaceholder(cell)
		}
	}
	if referenced {
		return noLabel
	}
	return found
}

// infer returns the role that a column's header and cells agree on, or else the one that its cells show.
func (c *column) infer() (Role, Basis) {
	money := c.most(c.figures)
	if c.saysIfPaid() {
		return RoleStatus, ByHeader
	}
	switch c.role {
	case RoleDate:
		if c.dates > 0 || c.filled == 0 || c.rank(RoleDate) < len(preferred[RoleDate]) {
			return RoleDate, ByHeader
		}
	case RoleAmount, RoleDebit, RoleCredit, RoleBalance:
		if c.figures > 0 || c.directions == 0 && c.currencies == 0 && (c.filled == 0 || c.rank(c.role) < len(preferred[c.role])) {
			return c.role, ByHeader
		}
	case RoleDirection:
		if money && (c.plainFigures > 0 || amountName.MatchString(c.words)) {
			return RoleAmount, ByCells
		}
		return RoleDirection, ByHeader
	case RoleStatus:
		if !money || c.plainFigures == 0 {
			return RoleStatus, ByHeader
		}
	case RoleText, RoleAccount:
		return c.role, ByHeader
	case RoleReference, RoleCurrency, RoleIgnore:
		if c.role != RoleCurrency || !money {
			return c.role, ByHeader
		}
	}
	switch {
	case c.filled == 0 && c.directions == 0:
	case c.most(c.plainDates):
		return RoleDate, ByCells
	case c.most(c.currencies):
		return RoleCurrency, ByCells
	case c.directions >= c.filled:
		return RoleDirection, ByCells
	case c.most(c.statuses), c.statuses > 0 && c.filled <= 2*c.statuses:
		return RoleStatus, ByCells
	}
	return RoleText, ByDefault
}

// isFlag reports whether every cell of a column says yes or no.
func (c *column) isFlag() bool { return c.filled > 0 && c.flags == c.filled }

// saysIfPaid reports whether a yes in a column means that the payment was made.
func (c *column) saysIfPaid() bool {
	return c.isFlag() && successName.MatchString(c.words) && !faultName.MatchString(c.words) && !rejectedWords.MatchString(c.words)
}

func (l *layout) decide(hints Hints) error {
	for _, c := range l.columns {
		if c.Basis != ByMapping {
			c.Role, c.Basis = c.infer()
		}
	}
	for _, role := range []Role{RoleDate, RoleAmount, RoleDebit, RoleCredit, RoleDirection, RoleCurrency, RoleBalance, RoleAccount} {
		if err := l.choose(role); err != nil {
			return err
		}
	}
	for _, c := range l.columns {
		if c.Basis == ByDefault && c.moving > 0 && c.most(c.figures) {
			l.strays = append(l.strays, c)
		}
	}
	l.findAmounts()
	l.findDirection()
	l.findReferences()
	switch {
	case l.one[RoleDate] == nil:
		l.lacks = fmt.Errorf("none of the columns %s holds dates; map the one that does as date", l.names(l.columns))
	case l.one[RoleAmount] == nil && l.one[RoleDebit] == nil && l.one[RoleCredit] == nil:
		l.lacks = errors.New("no column is known to hold the amount; map it as amount, or two as debit and credit")
		if len(l.strays) > 0 {
			l.lacks = fmt.Errorf("%w; these hold numbers: %s", l.lacks, l.names(l.strays))
		}
	default:
		l.orders = l.one[RoleDate].order.candidates(hints)
	}
	return nil
}

func (l *layout) names(columns []*column) string {
	var names []string
	for _, c := range columns[:min(len(columns), 20)] {
		names = append(names, fmt.Sprintf("%.40q", c.Header))
	}
	return strings.Join(names, ", ")
}

// ranked returns the columns that have a role, the best first.
func (l *layout) ranked(role Role) []*column {
	found := slices.DeleteFunc(slices.Clone(l.columns), func(c *column) bool { return c.Role != role })
	slices.SortStableFunc(found, func(a, b *column) int { return cmp.Compare(a.standing(), b.standing()) })
	return found
}

// standing puts a column that a person has mapped first, and an empty one last.
func (c *column) standing() int {
	const empty = 1000
	switch {
	case c.Basis == ByMapping:
		return -1
	case c.filled == 0 && c.directions == 0:
		return empty + c.rank(c.Role)
	}
	return c.rank(c.Role)
}

// choose gives a role to the best of the columns that could have it. Another that holds amounts is left for a person to explain.
func (l *layout) choose(role Role) error {
	found := l.ranked(role)
	if len(found) == 0 {
		return nil
	}
	best := found[0]
	l.one[role] = best
	moves := role == RoleAmount || role == RoleDebit || role == RoleCredit
	for _, other := range found[1:] {
		// The same amount in each of several currencies, or two amounts that are both called so, leave no way to choose.
		rival := other.standing() == best.standing() && (moves && other.moving > 0 || Key(other.Header) == Key(best.Header) && role == RoleDate)
		switch {
		case rival && Key(other.Header) == Key(best.Header):
			return fmt.Errorf("two columns are called %.40q; remove the one that does not count", best.Header)
		case rival && other.beside[best.index]:
			return fmt.Errorf("both %.40q and %.40q could be the %s; map the one that is not as ignore", best.Header, other.Header, role)
		case moves && !other.beside[best.index] && other.currency != "" && best.currency != "":
			// Each currency has its own column, and a row uses one of them.
		case moves:
			other.Role, other.Basis = RoleText, ByDefault
		case role == RoleCurrency && best.standing() >= len(preferred[role]) && other.standing() <= best.standing():
			other.Role, l.otherCurrencies = RoleIgnore, append(l.otherCurrencies, other)
		case role == RoleAccount || role == RoleDirection:
			other.Role = RoleText
		default:
			other.Role = RoleIgnore
		}
	}
	return nil
}

// findAmounts gives a column of amounts with an unknown header the role that is left for it, if only one is.
func (l *layout) findAmounts() {
	amount, debit, credit := l.one[RoleAmount], l.one[RoleDebit], l.one[RoleCredit]
	if known := cmp.Or(debit, credit); amount != nil && known != nil {
		// Beside a debit and a credit it repeats them. Beside one of them, and never in the same row, it is the other.
		l.one[RoleAmount] = nil
		if (debit == nil || credit == nil) && amount.moving > 0 && !amount.beside[known.index] {
			l.strays = append(l.strays, amount)
		}
		amount.Role, amount.Basis = RoleText, ByDefault
		amount = nil
	}
	plain := slices.DeleteFunc(slices.Clone(l.strays), func(c *column) bool { return c.plainFigures == 0 && c.role == "" })
	switch known := cmp.Or(debit, credit); {
	case amount == nil && known == nil && len(plain) == 1:
		l.assign(plain[0], RoleAmount)
	case known != nil && (debit == nil || credit == nil):
		apart := slices.DeleteFunc(slices.Clone(l.strays), func(c *column) bool {
			return c.beside[known.index] || c.role == RoleDebit || c.role == RoleCredit
		})
		if len(apart) > 1 {
			apart = slices.DeleteFunc(apart, func(c *column) bool { return !slices.Contains(plain, c) })
		}
		// In a table of credits alone a balance or a serial number is apart from the debits too, so such a one must stand next to them.
		if len(apart) == 1 && (known.moving > 0 || max(apart[0].index-known.index, known.index-apart[0].index) == 1) {
			other := RoleCredit
			if debit == nil {
				other = RoleDebit
			}
			l.assign(apart[0], other)
		}
	}
}

func (l *layout) assign(c *column, role Role) {
	c.Role, c.Basis, l.one[role] = role, ByCells, c
	l.strays = slices.DeleteFunc(l.strays, func(stray *column) bool { return stray == c })
}

// findDirection leaves a column that merely looks like a direction out where the amounts' own columns say it.
func (l *layout) findDirection() {
	c := l.one[RoleDirection]
	if c != nil && c.Basis == ByCells && l.one[RoleAmount] == nil {
		c.Role, l.one[RoleDirection] = RoleText, nil
	}
}

// findReferences takes a column of codes for the reference, if no header names one.
func (l *layout) findReferences() {
	if l.references = l.ranked(RoleReference); len(l.references) > 0 {
		return
	}
	for _, c := range l.columns {
		if c.Basis == ByDefault && c.role == "" && c.most(c.codes) && c.plainFigures == 0 && c.plainDates == 0 {
			l.assign(c, RoleReference)
			l.references = append(l.references, c)
		}
	}
}
