// Package alerts raises, clears and delivers alerts.
package alerts

import (
	"context"
	"fmt"
	"strings"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

var states = work.States[bus.AlertStatus]{
	"":                    {Next: []bus.AlertStatus{bus.AlertOpen}},
	bus.AlertOpen:         {Next: []bus.AlertStatus{bus.AlertAcknowledged, bus.AlertCleared}},
	bus.AlertAcknowledged: {Next: []bus.AlertStatus{bus.AlertCleared}},
}

var severities = map[bus.AlertKind]bus.Severity{
	bus.AlertMandateTimeout:       bus.SeverityHigh,
	bus.AlertMandateFailures:      bus.SeverityHigh,
	bus.AlertDepositFailures:      bus.SeverityHigh,
	bus.AlertDepositPollTimeout:   bus.SeverityHigh,
	bus.AlertDepositRefunded:      bus.SeverityHigh,
	bus.AlertWithdrawPollTimeout:  bus.SeverityHigh,
	bus.AlertPullFailed:           bus.SeverityCritical,
	bus.AlertFreezeNotReleased:    bus.SeverityCritical,
	bus.AlertDailyStop:            bus.SeverityMedium,
	bus.AlertCumulative:           bus.SeverityMedium,
	bus.AlertDuplicate:            bus.SeverityHigh,
	bus.AlertBankErrors:           bus.SeverityCritical,
	bus.AlertBankStartedVolume:    bus.SeverityMedium,
	bus.AlertUnknownOutcome:       bus.SeverityCritical,
	bus.AlertLinkDown:             bus.SeverityCritical,
	bus.AlertAmountMismatch:       bus.SeverityCritical,
	bus.AlertContradiction:        bus.SeverityCritical,
	bus.AlertNegativeBalance:      bus.SeverityCritical,
	bus.AlertFundingLow:           bus.SeverityMedium,
	bus.AlertFundingStop:          bus.SeverityHigh,
	bus.AlertBadReport:            bus.SeverityMedium,
	bus.AlertBreak:                bus.SeverityHigh,
	bus.AlertReconciliationFailed: bus.SeverityHigh,
	bus.AlertRestored:             bus.SeverityCritical,
	bus.AlertInternalFault:        bus.SeverityCritical,
	bus.AlertStopPayment:          bus.SeverityCritical,
	bus.AlertPaymentReturned:      bus.SeverityHigh,
	bus.AlertDepositUncredited:    bus.SeverityHigh,
	bus.AlertDepositEscalated:     bus.SeverityCritical,
	bus.AlertRefundOverdue:        bus.SeverityHigh,
	bus.AlertCardOverdue:          bus.SeverityMedium,
	bus.AlertApprovalOverdue:      bus.SeverityMedium,
	bus.AlertTampering:            bus.SeverityCritical,
	bus.AlertClockSkew:            bus.SeverityCritical,
	bus.AlertEventsDelayed:        bus.SeverityHigh,
	bus.AlertCalendarEnding:       bus.SeverityMedium,
}

// Cause identifies an alert while it is live.
type Cause struct {
	Kind    bus.AlertKind
	Channel bus.Channel
	Subject string
}

// About returns the cause of an alert about one transfer.
func About(kind bus.AlertKind, t *store.Transfer) Cause { return Cause{kind, t.Channel, string(t.ID)} }

// Live returns the cause's alert that is not cleared, or nil.
func (c Cause) Live(v work.View) *store.Alert { return v.LiveAlert(c.Kind, c.Channel, c.Subject) }

// Raise opens an alert or, if the cause has a live one, counts it there.
func (c Cause) Raise(tx work.Tx, format string, args ...any) {
	alert := c.Live(tx.View())
	if alert == nil {
		alert = &store.Alert{Alert: bus.Alert{
			Kind: c.Kind, Severity: severities[c.Kind], Channel: c.Channel, Subject: c.Subject, CreatedAt: tx.Now,
		}}
		states.Move(tx, &alert.Status, bus.AlertOpen)
		deliver(tx, alert)
		tx.OnCommit(func() {
			tx.Logger.Warn("alert raised", zap.String("kind", string(c.Kind)), zap.String("channel", string(c.Channel)), zap.String("message", alert.Message))
		})
	}
	alert.Message, alert.UpdatedAt = fmt.Sprintf(format, args...), tx.Now
	alert.Count++
	tx.SaveAlert(alert)
}

// Clear ends the cause's alert, if it has a live one.
func (c Cause) Clear(tx work.Tx) {
	if alert := c.Live(tx.View()); alert != nil {
		move(tx, alert, bus.AlertCleared, store.System, "")
	}
}

// Count raises the cause's alert when it has come up a number of times within the configured window.
func (c Cause) Count(tx work.Tx, threshold int, what string) {
	window := tx.Config.Alerts.Window.Std()
	tally := tx.Tally(c.Kind, c.Channel)
	if tx.Now.Sub(tally.Since) >= window {
		tally = store.Tally{Since: tx.Now}
	}
	if tally.Count++; tally.Count == threshold {
		c.Raise(tx, "%d %s at %s within %s", threshold, what, c.Channel, window)
	}
	tx.PutTally(c.Kind, c.Channel, tally)
}

// Forget starts the cause's count again.
func (c Cause) Forget(tx work.Tx) {
	if tx.Tally(c.Kind, c.Channel).Count > 0 {
		tx.PutTally(c.Kind, c.Channel, store.Tally{})
	}
}

// Faulted returns what raises the alert for background work that fails through a fault in the program.
func Faulted(env *work.Env) func(context.Context, string) {
	return func(ctx context.Context, what string) {
		_ = env.Write(ctx, store.System, func(tx work.Tx) error { // The fault itself has been logged.
			Cause{Kind: bus.AlertInternalFault, Subject: what}.Raise(tx, "%s keeps failing; the log has the cause", what)
			return nil
		})
	}
}

// Acknowledge says that an operator is handling an alert.
func Acknowledge(tx work.Tx, act *bus.Act) (*store.Alert, error) {
	return handle(tx, act, bus.AlertAcknowledged)
}

// Clear says that an alert's cause is over.
func Clear(tx work.Tx, act *bus.Act) (*store.Alert, error) { return handle(tx, act, bus.AlertCleared) }

func handle(tx work.Tx, act *bus.Act, to bus.AlertStatus) (*store.Alert, error) {
	alert, err := work.Found(tx.Alert(act.ID), "alert")
	if err != nil {
		return nil, err
	}
	if !states.Allows(alert.Status, to) {
		return nil, bus.ErrWrongState.At("id", "the alert is %s already", alert.Status)
	}
	move(tx, alert, to, tx.Actor, act.Note)
	return alert, nil
}

func move(tx work.Tx, alert *store.Alert, to bus.AlertStatus, by, note string) {
	states.Move(tx, &alert.Status, to)
	alert.HandledBy, alert.UpdatedAt = by, tx.Now
	alert.Notef(by, "%s", work.WithNote(string(to), note))
	tx.SaveAlert(alert)
}

func deliver(tx work.Tx, alert *store.Alert) {
	if tx.Config.Alerts.Webhook != "" {
		alert.Due = store.Due{Lane: store.WebhookLane, At: tx.Now}
	}
}

// Trouble raises or ends the alert for a trouble that a connector reports: a channel's, or that of the link with a name.
func Trouble(tx work.Tx, channel bus.Channel, name string, trouble *link.Trouble) {
	cause := Cause{Kind: bus.AlertPullFailed, Channel: channel, Subject: strings.TrimSpace(fmt.Sprintf("%s %.200s", name, trouble.Subject))}
	if trouble.Kind == link.BadReport {
		cause.Kind = bus.AlertBadReport
	}
	if trouble.Detail == "" {
		cause.Clear(tx)
	} else {
		cause.Raise(tx, "%s%s: %.2000s", channel, name, trouble.Detail)
	}
}
