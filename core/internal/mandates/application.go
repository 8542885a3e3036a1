package mandates

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Each application may text the customer. So one that may have left is asked
// about, and is repeated only once the bank denies having it, at most max_resends times.

// mayBeAtBank also holds for a mandate from a backup, which may have been applied for since.
func mayBeAtBank(v work.View, m *store.Mandate) bool {
	return m.Lodged || m.Tried || v.LastRestore().Brought(m.ID)
}

// toBeSent reports whether the next call is the application, and not a question about it.
func toBeSent(v work.View, m *store.Mandate) bool {
	return !m.Lodged && (m.Denied || !mayBeAtBank(v, m))
}

// noteAttempt records that an application is about to leave.
func noteAttempt(m *store.Mandate, now time.Time) {
	if m.Tried {
		m.Repeats++
	}
	m.Tried, m.Denied, m.AppliedAt = true, false, now
}

// applied takes the answer to an application, and returns what is to be learnt from it.
func applied(tx work.Tx, m *store.Mandate, made madeCall, result link.MandateResult) link.MandateResult {
	switch {
	case m.Lodged || !m.AppliedAt.Equal(made.at):
		// The bank has spoken since, or this is not the latest application.
	case result.Outcome == bus.NotSent:
		m.Tried, m.Repeats, m.Denied = m.Repeats > 0, max(m.Repeats-1, 0), m.Repeats > 0
	case result.Outcome == bus.Unknown:
		m.Notef(store.System, "Application %d has no usable answer, so the bank will be asked about it: %s", m.Repeats+1, inWords(result))
	case result.Outcome == bus.Rejected && m.Repeats > 0 && result.State == "":
		// It may have been refused because the first has turned up.
		m.Refusal = tx.ExplainAt(m.Channel, "", result.Code, "", result.Reason)
		m.Notef(store.Bank, "Application %d was refused, so the bank will be asked about the earlier ones: %s", m.Repeats+1, inWords(result))
	case result.Outcome == bus.Rejected:
		result.State = link.MandateFailed
	}
	return result
}

// denied takes the bank's word that it has no such mandate. That counts only once the latest application can no longer be on its way.
func denied(tx work.Tx, channel *work.Channel, m *store.Mandate, asked madeCall) {
	if asked.at.Before(quietEnd(channel, m)) {
		return
	}
	switch most := channel.Config.MaxResends; {
	case !m.Tried:
		m.Denied = true
	case m.Refusal != nil:
		m.Notef(store.Bank, "The bank has no earlier application, so its refusal stands")
		move(tx, m, bus.MandateFailed)
	case m.Repeats >= most:
		m.Refusal = work.Explain("", "", bus.ReasonOrderExpired)
		m.Notef(store.Bank, "The bank has no such application, and no repeat is left")
		move(tx, m, bus.MandateFailed)
	default:
		m.Denied, m.Polls, m.SlowSince = true, 0, time.Time{}
		m.Notef(store.Bank, "The bank has no such application, so it is sent again: repeat %d of at most %d", m.Repeats+1, most)
	}
}

// quietEnd returns when the latest application has reached the bank, if it ever will.
func quietEnd(channel *work.Channel, m *store.Mandate) time.Time {
	return m.AppliedAt.Add(channel.BookingMargin())
}
