package mandates

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

func answered(tx work.Tx, channel *work.Channel, m *store.Mandate, made madeCall, result link.MandateResult) {
	was := m.Status
	m.Calling = false
	m.Polls++
	if result.Outcome == bus.Unknown {
		alerts.Cause{Kind: bus.AlertBankErrors, Channel: m.Channel}.Count(tx, tx.Config.Alerts.BankErrors, "calls with no usable answer")
	}
	gone := result.State == link.MandateCancelled || result.State == link.MandateAbsent
	switch {
	case made.what == applying:
		result = applied(tx, m, made, result)
	case result.State == link.MandateAbsent && m.Lodged && !made.lodged:
		result = link.MandateResult{} // The application has reached the bank since this call did.
	case made.what == asking && result.State == link.MandateAbsent && !m.Lodged && !m.Cancelling:
		denied(tx, channel, m, made)
	case made.what == cancelling && result.Outcome == bus.Rejected && !gone:
		cancellationRefused(tx, m, result)
	}
	if m.OTPID != made.otpID {
		result.OTPID = "" // A new code has been sent since this call left.
	}
	if result.Outcome == bus.Succeeded || result.Outcome == bus.Rejected {
		result.WrittenAt = made.at
		learn(tx, m, result)
	}
	if schedule(tx, channel, m); m.AskAgain && !m.Over() {
		callSoon(tx, m)
	}
	save(tx, m, was)
}

// learn applies what the bank says of a mandate's state. News of a state that it has passed is old, and ignored.
func learn(tx work.Tx, m *store.Mandate, result link.MandateResult) {
	life := lives[m.Kind]
	if result.State == "" || m.Over() || result.State == link.MandateAbsent && !m.Lodged && !m.Cancelling {
		return
	}
	if !m.Lodged {
		m.Lodged, m.Denied, m.Polls, m.Applicant, m.Refusal = true, false, 0, store.Applicant{}, nil
	}
	if m.BankMandateID == "" {
		m.BankMandateID = result.BankID
	}
	if amends(m, result) {
		amend(tx, m, result)
	}
	switch {
	case result.State == link.MandatePending && Undecided(m):
		if m.Status != life.lodged || m.ConfirmURL == "" && result.ConfirmURL != "" {
			m.Notef(store.Bank, "The bank has the application")
		}
		if result.ConfirmURL != "" {
			m.ConfirmURL = result.ConfirmURL
		}
		if result.OTPID != "" && !m.OTPConfirmed {
			m.NeedsOTP, m.OTPID, m.OTPIdentifier = true, result.OTPID, result.OTPID
			m.OTPPhone = cmp.Or(result.OTPPhone, m.OTPPhone)
		}
		move(tx, m, life.lodged)
	case result.State == link.MandateActive && Undecided(m):
		to := life.inEffect
		if card := tx.Card(m.CardID); m.Kind == link.KindMandate && card != nil && card.Status == bus.CardPending {
			to = bus.MandateWaiting
		}
		m.Notef(store.Bank, "Granted")
		move(tx, m, to)
	case result.State == link.MandatePending, result.State == link.MandateActive:
	case m.Cancelling:
		m.Notef(store.Bank, "Cancelled")
		move(tx, m, life.withdrawn)
	case !m.Suspended || !suspends(m, result):
		end(tx, m, result)
	}
}

// end applies the bank's refusal of a mandate, or its revocation.
func end(tx work.Tx, m *store.Mandate, result link.MandateResult) {
	to, reason := lives[m.Kind].revoked, bus.ReasonMandateCancelled
	if Undecided(m) && result.State != link.MandateCancelled {
		to, reason = bus.MandateFailed, bus.ReasonMandateRefused
		alerts.Cause{Kind: bus.AlertMandateFailures, Channel: m.Channel}.Count(tx, tx.Config.Alerts.MandateFailures, "mandates refused")
	}
	if result.Reason != "" {
		reason = result.Reason
	}
	m.Refusal = tx.ExplainAt(m.Channel, "", result.Code, "", reason)
	m.Notef(store.Bank, "%s", work.WithNote("Ended by the bank ("+string(reason)+")", inWords(result)))
	move(tx, m, to)
}

// inWords returns the code of an answer, and whatever else the connector can say of it.
func inWords(result link.MandateResult) string {
	return strings.TrimSpace(fmt.Sprintf("%.40s %.300s", result.Code, result.Detail))
}

// schedule sets when the bank is next called about a mandate.
func schedule(tx work.Tx, channel *work.Channel, m *store.Mandate) {
	if m.Calling && !m.Over() {
		return // The call's answer, or its time-out, comes first.
	}
	var at time.Time
	switch recheck := channel.Config.MandateRecheck.Std(); {
	case m.Over():
	case m.Cancelling || Undecided(m):
		var pace work.Pace
		if at, pace = work.NextPoll(channel.Config.MandatePolls, m.Polls, &m.SlowSince, tx.Now); pace != work.Steady {
			timeout(m).Raise(tx, "mandate %s at %s is still %s after %d calls", m.ID, m.Channel, standing(m), m.Polls)
		}
		if sooner := tx.Now.Add(work.Backoff(m.Polls, firstRetry, lastRetry)); (m.Cancelling || !m.Lodged) && sooner.Before(at) {
			at = sooner
		}
	case recheck > 0 && m.Kind != link.KindAgreement:
		at = tx.Now.Add(recheck)
	}
	if m.ExpiryDate != "" && !m.Over() {
		if expiry := m.ExpiryDate.AddDays(1).Start(); at.IsZero() || expiry.Before(at) {
			at = expiry
		}
	}
	if m.Due = (store.Due{}); !at.IsZero() {
		m.Due = store.Due{Lane: store.MandateLane(m.Channel), At: at}
	}
}

// callSoon has the bank called about a mandate now, or once the call under way has ended.
func callSoon(tx work.Tx, m *store.Mandate) {
	if m.AskAgain = m.Calling; !m.Calling {
		m.Due = store.Due{Lane: store.MandateLane(m.Channel), At: tx.Now}
	}
}

// Notice applies a change to a mandate that the bank reported by itself.
func Notice(tx work.Tx, channel *work.Channel, result link.MandateResult) error {
	m := tx.MandateByRef(result.Ref)
	for _, other := range tx.MandatesByBankID(result.BankID) {
		if m == nil && other.Channel == channel.Channel {
			m = other
		}
	}
	if m == nil || m.Channel != channel.Channel {
		return bus.ErrNotFound.At("", "there is no such mandate")
	}
	before := m.Mandate
	if !m.Over() && amends(m, result) && !result.WrittenAt.IsZero() && result.WrittenAt.Before(m.AmendedAt) {
		// A report is read again after a restart, so this may be old news. Only the bank can say.
		callSoon(tx, m)
		tx.SaveMandate(m)
		return nil
	}
	learn(tx, m, result)
	if m.Status != before.Status || m.BankMandateID != before.BankMandateID || m.Suspended != before.Suspended || m.LimitAmount != before.LimitAmount {
		schedule(tx, channel, m)
		save(tx, m, before.Status)
	}
	return nil
}

// CheckRecheck says why there is nothing to ask the bank about a mandate.
func CheckRecheck(v work.View, m *store.Mandate) error {
	if m.Over() || m.Kind == link.KindAgreement && !m.Cancelling || v.Channel(m.Channel) == nil {
		return bus.ErrWrongState.At("id", "there is nothing to ask the bank about this %s mandate", m.Status)
	}
	return nil
}

// Recheck has the bank asked about a live mandate now.
func Recheck(tx work.Tx, id bus.ID, why string) (*store.Mandate, error) {
	m, err := work.Found(tx.Mandate(id), "mandate")
	if err != nil {
		return nil, err
	}
	if err := CheckRecheck(tx.View(), m); err != nil {
		return nil, err
	}
	m.Notef(tx.Actor, "%s", work.WithNote("To be checked with the bank", why))
	callSoon(tx, m)
	tx.SaveMandate(m)
	return m, nil
}
