package console

import (
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
)

const (
	askTheBank  = "Ask the bank what it booked. If the link cannot tell, propose the outcome for a second operator."
	approveOrNo = "Approve it if it should go all the same, or reject it."
	// askAboutFile stands in for askTheBank where the order went in a file, whose link takes no questions.
	askAboutFile = "The link cannot be asked, so call the bank. Its files may yet settle it; if not, propose the outcome for a second operator. " +
		"A file that the bank never had is sent again from the submission's page."
	fillInCard = "A card is corrected on the client's page. The withdrawal takes over its new bank details and address."
)

// adviceOn says what to do about a transfer that needs a person.
func adviceOn(t bus.Transfer) string {
	switch {
	case t.SubmissionID != "" && t.Attention == bus.AttentionUnknownOutcome:
		return askAboutFile
	case slices.Contains(t.Causes, bus.CauseDetailsMissing):
		return listed(" ", when(t.Attention != bus.AttentionMethod, attentionAdvice[t.Attention]), fillInCard)
	}
	return attentionAdvice[t.Attention]
}

// adviceOnAlert allows for an alert that is about a whole submission.
func adviceOnAlert(a bus.Alert) string {
	switch ofFile := strings.HasPrefix(a.Subject, submissionKind+"_"); {
	case ofFile && a.Kind == bus.AlertUnknownOutcome:
		return askAboutFile
	case ofFile && a.Kind == bus.AlertDuplicate:
		return "A rejection as a duplicate does not mean unpaid. Wait for the bank's statement, which shows whether a copy was paid."
	}
	return alertAdvice[a.Kind]
}

// attentionAdvice follows a transfer's own account of why it needs a person.
var attentionAdvice = map[bus.Attention]string{
	bus.AttentionCardReview:     "The card, and any proof, is on the client's page.",
	bus.AttentionAutomaticOff:   approveOrNo,
	bus.AttentionDailyStop:      approveOrNo,
	bus.AttentionFunding:        "See that the account is funded, then approve it.",
	bus.AttentionDailyCount:     approveOrNo,
	bus.AttentionOmnibus:        "Have the deduction reported again or record it, or reject the withdrawal.",
	bus.AttentionRedemption:     "Ask the fund's desk. Record the redemption, or reject the withdrawal if the money is not coming.",
	bus.AttentionUnknownOutcome: askTheBank,
	bus.AttentionAmountMismatch: "Check the bank's statement, then propose the outcome with the amount that moved.",
	bus.AttentionAccount:        "Ask risk control before you approve it.",
	bus.AttentionOpenBreak:      "Settle the account's open break before you approve it.",
	bus.AttentionRestored:       "Find out whether it was cancelled or paid after the backup. Approve it only if neither.",
	bus.AttentionMethod:         "Retry it by another method, or reject it.",
}

var remedyInWords = map[bus.Remedy]string{
	bus.RemedyWait:       "Waiting",
	bus.RemedyAudit:      "Audit",
	bus.RemedyConfirm:    "Confirm",
	bus.RemedyRemittance: "Remittance",
	bus.RemedyApproval:   "An operator's approval",
	bus.RemedyNone:       "No approval: it must be mended",
}

var waitingInWords = map[bus.Waiting]string{
	bus.WaitingHours:      "It goes by itself when the bank's service hours begin",
	bus.WaitingCutoff:     "It came after the cut-off, and goes on by itself on the next business day",
	bus.WaitingMandate:    "It goes by itself once the bank approves the mandate, and fails if the bank refuses it",
	bus.WaitingRedemption: "It goes on by itself once the redemption is credited",
	bus.WaitingOmnibus:    "It goes on by itself once the omnibus sub-account is deducted",
	bus.WaitingScreening:  "It goes on by itself once name screening clears the payee",
	bus.WaitingTurn:       "It is in line for the bank, and goes by itself while the link is up and not paused",
	bus.WaitingBank:       "The gateway is waiting for the bank's answer, and keeps asking",
}

// alertAdvice is the first thing to do. docs/operations.md has the rest.
var alertAdvice = map[bus.AlertKind]string{
	bus.AlertMandateTimeout:       "Open the mandate and ask the bank. The client may have yet to confirm it.",
	bus.AlertMandateFailures:      "Look for one code among the refused mandates, and take it to the bank.",
	bus.AlertDepositFailures:      "Look for one code among the failed deposits, and take it to the bank.",
	bus.AlertDepositPollTimeout:   "The gateway is still asking. Ask the bank why the deposit is pending.",
	bus.AlertDepositRefunded:      "The credit has been taken back. Tell the client, and check their balance.",
	bus.AlertWithdrawPollTimeout:  "The gateway is still asking. Ask the bank why it is pending, and do not pay it another way.",
	bus.AlertPullFailed:           "Transfers started at the bank may be missing until a pull works. Check the link.",
	bus.AlertFreezeNotReleased:    "Retry the withdrawal or reject it.",
	bus.AlertDailyStop:            "If the day's volume is sound, restore the breaker under Limits.",
	bus.AlertCumulative:           "If the volume is sound, reset the total under Limits.",
	bus.AlertDuplicate:            "The repeat moved nothing. Find out from its sender whether a second transfer was meant.",
	bus.AlertBankErrors:           "Call the bank's support, and pause the channel if unknown outcomes mount up.",
	bus.AlertBankStartedVolume:    "Look through the bank's transfers for a pattern.",
	bus.AlertUnknownOutcome:       askTheBank,
	bus.AlertLinkDown:             "Orders wait and go by themselves. Tell the engineer on call, then the bank.",
	bus.AlertAmountMismatch:       "Check the bank's statement, then propose the outcome with the amount that moved.",
	bus.AlertContradiction:        "Nothing was changed. Get the truth from the bank, then propose a correction.",
	bus.AlertNegativeBalance:      "Ask the client to make up the shortfall, and tell risk control.",
	bus.AlertFundingLow:           "Fund the account, then set the new balance under Limits.",
	bus.AlertFundingStop:          "Fund the account, set the new balance under Limits, then work the queue.",
	bus.AlertBadReport:            "Ask the bank for the report again.",
	bus.AlertBreak:                "Work through the open breaks.",
	bus.AlertReconciliationFailed: "Mend the cause, then reconcile the day again.",
	bus.AlertRestored:             "Payments are held until the bank's statements are reconciled. Pay nothing by hand.",
	bus.AlertInternalFault:        "Give an engineer this alert and the log. The money stays where it is.",
	bus.AlertStopPayment:          "Stop it at the bank if you still can, then resolve it as not paid.",
	bus.AlertClockSkew:            "Have an engineer check this host's clock, and then tell the bank. Pause the channel if its orders are failing.",
	bus.AlertPaymentReturned:      "Approve the proposal, which credits what came back. If there is none, ask the bank whose money it is.",
	bus.AlertTampering:            "Nothing is paid on that record. Tell security, and have an engineer run bankgate verify.",
	bus.AlertDepositUncredited:    "The bank has taken the client's money. Credit the deposit or reject it.",
	bus.AlertDepositEscalated:     "Take it to whoever leads on deposits, and tell the client that the money has reached us.",
	bus.AlertRefundOverdue:        "Give the money back, then record that on the transfer.",
	bus.AlertCardOverdue:          "Review its proof, or ask the client about their first deposit. Activate the card if that has come.",
	bus.AlertApprovalOverdue:      "It is in the work queue. Find an operator who can act on it.",
	bus.AlertEventsDelayed:        "Money still moves, but the services do not hear of it. Have an engineer look at NATS.",
	bus.AlertCalendarEnding:       "Have next year's holidays added to the config.",
}
