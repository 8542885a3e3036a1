package wire

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
)

// DirectionOf returns the wire's word for a direction, or "" if it is neither.
func DirectionOf(direction bus.Direction) Direction {
	return map[bus.Direction]Direction{bus.Deposit: In, bus.Withdrawal: Out}[direction]
}

// Bus returns the gateway's word for the direction, or "" if it is neither.
func (d Direction) Bus() bus.Direction {
	return map[Direction]bus.Direction{In: bus.Deposit, Out: bus.Withdrawal}[d]
}

func (s Status) meaning() (stage int, line link.LineStatus, mandate link.MandateState) {
	for _, row := range statuses {
		if row.status == s {
			return row.stage, row.line, row.mandate
		}
	}
	return 0, "", ""
}

// Line returns what a transfer's status means, or "" if it is not one.
func (s Status) Line() link.LineStatus {
	_, line, _ := s.meaning()
	return line
}

// Mandate returns what a mandate's status means, or "" if it is not one.
func (s Status) Mandate() link.MandateState {
	_, _, mandate := s.meaning()
	return mandate
}

// Before reports whether s comes earlier in a life than other.
func (s Status) Before(other Status) bool {
	stage, _, _ := s.meaning()
	otherStage, _, _ := other.meaning()
	return stage < otherStage
}

// LineStatus returns the wire's word for the state of a booking.
func LineStatus(line link.LineStatus) Status { return statusOf(line, "") }

// MandateStatus returns the wire's word for the state of a mandate, or "" if it has none.
func MandateStatus(state link.MandateState) Status { return statusOf("", state) }

func statusOf(line link.LineStatus, mandate link.MandateState) Status {
	for _, row := range statuses {
		if row.line == line && row.mandate == mandate {
			return row.status
		}
	}
	return ""
}

// Whole reports whether the account, the currency and a positive amount are all there.
func (m Money) Whole() bool { return m.Account != "" && m.Currency != "" && m.Amount > 0 }

// CheckParty says why the wire cannot carry a customer exactly, or returns nil.
func CheckParty(party link.Party) error {
	return errors.Join(checkText("uid", string(party.UID), maxUID), checkText("name", party.Name, maxName), checkText("number", party.Number, maxNumber))
}

func checkText(field, text string, maxCharacters int) error {
	switch {
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return fmt.Errorf("the %s holds a control character or broken text", field)
	case utf8.RuneCountInString(text) > maxCharacters:
		return fmt.Errorf("the %s is longer than Airstar's %d characters", field, maxCharacters)
	}
	return nil
}
