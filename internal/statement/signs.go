package statement

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/internal/table"
)

// signs is how a table's amounts are signed, which no one row shows: many banks write every debit below zero.
type signs struct {
	// minus and other count the debits with and without a minus, leaving out those that call themselves reversals.
	// Where the amount alone says the direction, they count every such row.
	minus, other int
	// marked counts the rows whose amount has DR.
	marked int
	// hint is a column in which some row says that money came in.
	hint *column
}

// movement is a row's amount, and the direction that its column or a direction column states, if either does.
type movement struct {
	figure
	column *column
	stated Direction
}

// movementOf returns a row's movement, which has no column if the row has no amount other than zero.
func (l *layout) movementOf(row table.Row, mapping Mapping) (m movement, err error) {
	for _, c := range l.columns {
		cell := row.Cell(c.index)
		if c.Role != RoleAmount && c.Role != RoleDebit && c.Role != RoleCredit || isBlank(cell) {
			continue
		}
		f, err := readFigure(cell)
		switch {
		case err != nil:
			return m, fmt.Errorf("in column %.40q, %w", c.Header, err)
		case f.comma && l.uses(func(c *column) int { return c.points }):
			return m, fmt.Errorf("%q is ambiguous: other amounts have a point before their cents; write it as they are", cell)
		case !f.comma && !f.point && f.amount >= 1000_00 && strings.Contains(cell, ",") && l.uses(func(c *column) int { return c.commas }):
			return m, fmt.Errorf("%q is ambiguous: other amounts have a comma before their cents; write it as they are", cell)
		case f.amount == 0:
		case m.column != nil:
			return m, fmt.Errorf("it has both a debit and a credit, in %.40q and %.40q; if it is a total, map its label as total", m.column.Header, c.Header)
		default:
			m.figure, m.column = f, c
		}
	}
	if m.column == nil {
		return m, nil
	}
	if m.column.Role != RoleAmount {
		m.stated = Direction(m.column.Role)
	}
	if c := l.one[RoleDirection]; c != nil && (c.filled > 0 || c.directions > 0) {
		cell := row.Cell(c.index)
		switch side := mapping.direction(cell); {
		case side != "":
			m.stated = side
		case cell != "":
			return m, fmt.Errorf("the direction %.20q in column %.40q is neither a debit nor a credit; map that word, or the column", cell, c.Header)
		case m.stated == "" && !m.minus && !m.plus && m.side == "" && c.creditWords < c.directions:
			return m, fmt.Errorf("its direction, in column %.40q, is empty; fill that in", c.Header)
		}
	}
	return m, nil
}

// uses reports whether any column of movements has a cell of a kind.
func (l *layout) uses(count func(*column) int) bool {
	for _, role := range []Role{RoleAmount, RoleDebit, RoleCredit} {
		if c := l.one[role]; c != nil && count(c) > 0 {
			return true
		}
	}
	return false
}

// callsItselfReversal reports whether a row's text says that it undoes another. The fee for a return does not.
func (l *layout) callsItselfReversal(row table.Row) bool {
	return slices.ContainsFunc(l.columns, func(c *column) bool {
		cell := row.Cell(c.index)
		return (c.Role == RoleText || c.Role == RoleStatus) && returnWords.MatchString(cell) && !chargeWords.MatchString(cell)
	})
}

// learnSigns goes through the table again, now that its columns are known, if any of its amounts has a sign.
func (s *surveyed) learnSigns() error {
	signed := false
	for _, l := range s.layouts {
		signed = signed || l.uses(func(c *column) int { return c.signed })
		for _, c := range l.columns {
			if c.Role == RoleText && c.Basis == ByDefault && c.creditWords > 0 {
				l.signs.hint = c
			}
		}
	}
	if !signed {
		return nil
	}
	return s.walk(func(row table.Row, l *layout, isHeader bool) error {
		if l != nil && l.lacks == nil && !isHeader && l.labelled(row, s.hints.Mapping) == noLabel {
			l.countSign(row, s.hints.Mapping)
		}
		return nil
	})
}

func (l *layout) countSign(row table.Row, mapping Mapping) {
	m, err := l.movementOf(row, mapping)
	switch {
	case err != nil || m.column == nil || m.stated == Credit:
	case m.side == Debit && m.stated == "":
		l.signs.marked++
	case l.callsItselfReversal(row):
	case m.minus:
		l.signs.minus++
	default:
		l.signs.other++
	}
}

// listsPayments reports whether a bare amount with no stated direction is a payment: it is, unless payments have a mark of their own.
func (s signs) listsPayments() bool { return s.minus == 0 && s.marked == 0 }

var errSigns = errors.New("as many debits have a minus as have none, so either kind may be the reversals; move those to the credit column")

// direction returns the way that a row's money moved, and whether its sign makes it a reversal.
func (s signs) direction(m movement) (way Direction, reversal bool, err error) {
	switch {
	case m.stated == "" && m.side != "":
		return m.side, false, nil
	case m.stated == "" && m.minus && s.listsPayments() && s.other > 0:
		return Credit, true, nil
	case m.stated == "" && (m.minus || !m.plus && s.listsPayments()):
		return Debit, false, nil
	case m.stated == "":
		return Credit, false, nil
	case m.stated == Credit && (m.minus || m.side == Debit):
		return Debit, true, nil
	case m.stated == Credit:
		return Credit, false, nil
	case m.side == Credit:
		return Credit, true, nil
	case m.minus && s.minus == s.other && s.minus > 0:
		return "", false, errSigns
	case m.minus != (s.minus > s.other):
		return Credit, true, nil
	}
	return Debit, false, nil
}
