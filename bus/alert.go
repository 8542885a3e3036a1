package bus

import "time"

// AlertKind is a cause for an alert.
type AlertKind string

// The causes.
const (
	AlertMandateTimeout       AlertKind = "mandate_timeout"
	AlertMandateFailures      AlertKind = "mandate_failures"
	AlertDepositFailures      AlertKind = "deposit_failures"
	AlertDepositPollTimeout   AlertKind = "deposit_poll_timeout"
	AlertDepositRefunded      AlertKind = "deposit_refunded"
	AlertWithdrawPollTimeout  AlertKind = "withdrawal_poll_timeout"
	AlertPullFailed           AlertKind = "pull_failed"
	AlertFreezeNotReleased    AlertKind = "freeze_not_released"
	AlertDailyStop            AlertKind = "daily_stop"
	AlertCumulative           AlertKind = "cumulative_alarm"
	AlertDuplicate            AlertKind = "duplicate"
	AlertBankErrors           AlertKind = "bank_errors"
	AlertBankStartedVolume    AlertKind = "bank_started_volume"
	AlertUnknownOutcome       AlertKind = "unknown_outcome"
	AlertLinkDown             AlertKind = "link_down"
	AlertAmountMismatch       AlertKind = "amount_mismatch"
	AlertContradiction        AlertKind = "contradiction"
	AlertNegativeBalance      AlertKind = "negative_balance"
	AlertFundingLow           AlertKind = "funding_low"
	AlertFundingStop          AlertKind = "funding_stop"
	AlertBadReport            AlertKind = "bad_report"
	AlertBreak                AlertKind = "reconciliation_break"
	AlertReconciliationFailed AlertKind = "reconciliation_failed"
	AlertRestored             AlertKind = "store_restored"
	AlertCalendarEnding       AlertKind = "calendar_ending"
	AlertInternalFault        AlertKind = "internal_fault"
	AlertStopPayment          AlertKind = "stop_payment"
	AlertPaymentReturned      AlertKind = "payment_returned"
	AlertDepositUncredited    AlertKind = "deposit_uncredited"
	AlertDepositEscalated     AlertKind = "deposit_escalated"
	AlertRefundOverdue        AlertKind = "refund_overdue"
	AlertCardOverdue          AlertKind = "card_overdue"
	AlertApprovalOverdue      AlertKind = "approval_overdue"
	AlertTampering            AlertKind = "tampering"
	AlertClockSkew            AlertKind = "clock_skew"
	AlertEventsDelayed        AlertKind = "events_delayed"
)

// Values lists every cause.
func (AlertKind) Values() []AlertKind {
	return []AlertKind{
		AlertMandateTimeout, AlertMandateFailures, AlertDepositFailures, AlertDepositPollTimeout,
		AlertDepositRefunded, AlertWithdrawPollTimeout, AlertPullFailed, AlertFreezeNotReleased,
		AlertDailyStop, AlertCumulative, AlertDuplicate, AlertBankErrors, AlertBankStartedVolume,
		AlertUnknownOutcome, AlertLinkDown, AlertAmountMismatch, AlertContradiction,
		AlertNegativeBalance, AlertFundingLow, AlertFundingStop, AlertBadReport, AlertBreak,
		AlertReconciliationFailed, AlertRestored, AlertCalendarEnding, AlertInternalFault,
		AlertStopPayment, AlertClockSkew, AlertPaymentReturned,
		AlertDepositUncredited, AlertDepositEscalated, AlertRefundOverdue, AlertCardOverdue, AlertApprovalOverdue, AlertTampering,
		AlertEventsDelayed,
	}
}

// Severity says how soon an alert needs a person.
type Severity string

// The severities.
const (
	SeverityMedium   Severity = "medium"
	SeverityHigh     Severity = "high"
	SeverityCritical Severity = "critical"
)

// Values lists every severity.
func (Severity) Values() []Severity {
	return []Severity{SeverityMedium, SeverityHigh, SeverityCritical}
}

// AlertStatus is the state of an alert.
type AlertStatus string

// The states of an alert.
const (
	AlertOpen         AlertStatus = "open"
	AlertAcknowledged AlertStatus = "acknowledged"
	AlertCleared      AlertStatus = "cleared"
)

// Values lists every state.
func (AlertStatus) Values() []AlertStatus {
	return []AlertStatus{AlertOpen, AlertAcknowledged, AlertCleared}
}

// Alert is something that operators should know. Until it is cleared, the same cause raises no second one.
type Alert struct {
	// ID names the alert.
	ID ID `json:"id"`
	// Kind is its cause.
	Kind AlertKind `json:"kind"`
	// Severity follows from the kind.
	Severity Severity `json:"severity"`
	// Status is its state.
	Status AlertStatus `json:"status"`
	// Channel is the bank link that it concerns.
	Channel Channel `json:"channel,omitzero"`
	// Subject is what it is about: an item's id, a currency and direction, a file.
	Subject string `json:"subject,omitzero"`
	// Message says what happened.
	Message string `json:"message"`
	// Count is how often the cause has come up.
	Count int `json:"count"`
	// HandledBy is who last acknowledged or cleared it.
	HandledBy string `json:"handled_by,omitzero"`
	// CreatedAt is when it was raised.
	CreatedAt time.Time `json:"created_at"`
	// UpdatedAt is when it last changed.
	UpdatedAt time.Time `json:"updated_at"`
}

// ListAlerts asks for alerts.
type ListAlerts struct {
	// Cleared lists the cleared alerts instead of the live ones.
	Cleared bool `json:"cleared,omitzero"`
	// Kind narrows the list.
	Kind AlertKind `json:"kind,omitzero"`
	Page
}

// Alerts is a list of alerts.
type Alerts struct {
	// Alerts are the alerts, newest first.
	Alerts []Alert `json:"alerts"`
	More
}
