package bus

// Cause is one thing that the gate holds against a transfer's money leaving now.
// One that would also refuse a new request has that refusal's code as its name.
type Cause string

// The causes that lie with the client.
const (
	CauseUnknownClient    Cause = "unknown_client"
	CauseRestricted       Cause = "withdrawal_restricted"
	CauseBlacklisted      Cause = "blacklisted"
	CauseDormant          Cause = "account_dormant"
	CauseAccountNotOpen   Cause = "account_not_open"
	CauseNegativeEquity   Cause = "negative_equity"
	CauseGDCAIncomplete   Cause = "gdca_incomplete"
	CauseNSSIncomplete    Cause = "nss_incomplete"
	CauseInstitution      Cause = "institution_not_authorized"
	CausePersonalOnly     Cause = "personal_accounts_only"
	CauseMargin           Cause = "above_cash_withdrawable"
	CauseScreeningAwaited Cause = "screening_awaited"
	CauseScreeningFailed  Cause = "screening_failed"
	CauseDeductionAwaited Cause = "deduction_awaited"
	CauseDeductionMissing Cause = "deduction_missing"
)

// The causes that lie with the card.
const (
	CauseUnknownCard    Cause = "unknown_card"
	CauseCardInvalid    Cause = "card_invalid"
	CausePayeeChanged   Cause = "payee_changed"
	CauseMainlandCard   Cause = "mainland_card"
	CauseCNHOutsideHK   Cause = "cnh_outside_hk"
	CausePayoneer       Cause = "payoneer_account"
	CausePuertoRico     Cause = "puerto_rico"
	CauseCardCurrency   Cause = "card_currency_mismatch"
	CauseCardUnverified Cause = "card_unverified"
	CauseCardInReview   Cause = "card_in_review"
	CauseOpeningDeposit Cause = "opening_deposit_required"
)

// The causes that make a withdrawal unusual.
const (
	CauseRiskUser        Cause = "risk_user"
	CauseRiskArea        Cause = "risk_area"
	CauseRiskFraudulent  Cause = "risk_fraudulent"
	CauseRiskSWIFT       Cause = "risk_swift"
	CauseThirdParty      Cause = "third_party"
	CauseNameMismatch    Cause = "name_mismatch"
	CauseAddressAbnormal Cause = "address_abnormal"
	CauseUnusual         Cause = "unusual"
)

// The causes that lie with the method, the mandate or the bank's limits.
const (
	CauseMethodUnavailable  Cause = "method_unavailable"
	CauseDetailsMissing     Cause = "details_missing"
	CauseChannelUnavailable Cause = "channel_unavailable"
	CauseMandateRequired    Cause = "mandate_required"
	CauseMandateAwaited     Cause = "mandate_awaited"
	CauseMandateExpired     Cause = "mandate_expired"
	CauseMandateLimit       Cause = "mandate_limit_exceeded"
	CausePayerLimit         Cause = "payer_limit_exceeded"
	CauseBelowFirstDeposit  Cause = "below_first_deposit"
	CauseFirstDepositOpen   Cause = "money_in_flight"
	CauseTooLate            Cause = "send_by_too_soon"
	CauseSingleLimit        Cause = "single_limit_exceeded"
	CauseDailyCount         Cause = "daily_count"
	CauseAutomaticOff       Cause = "automatic_off"
	CauseDailyStop          Cause = "daily_stop"
	CauseFunding            Cause = "funding_balance"
	CauseHours              Cause = "service_hours"
	CausePaused             Cause = "paused"
)

// The causes that a restore of the store brings.
const (
	CauseRestoring    Cause = "restoring"
	CauseRestored     Cause = "restored"
	CauseOpenBreak    Cause = "open_break"
	CauseStrayPayment Cause = "stray_payment"
)

// Values lists every cause.
func (Cause) Values() []Cause {
	return []Cause{
		CauseUnknownClient, CauseRestricted, CauseBlacklisted, CauseDormant, CauseAccountNotOpen, CauseNegativeEquity,
		CauseGDCAIncomplete, CauseNSSIncomplete, CauseInstitution, CausePersonalOnly, CauseMargin,
		CauseScreeningAwaited, CauseScreeningFailed, CauseDeductionAwaited, CauseDeductionMissing,
		CauseUnknownCard, CauseCardInvalid, CausePayeeChanged, CauseMainlandCard, CauseCNHOutsideHK, CausePayoneer,
		CausePuertoRico, CauseCardCurrency, CauseCardUnverified, CauseCardInReview, CauseOpeningDeposit,
		CauseRiskUser, CauseRiskArea, CauseRiskFraudulent, CauseRiskSWIFT,
		CauseThirdParty, CauseNameMismatch, CauseAddressAbnormal, CauseUnusual,
		CauseMethodUnavailable, CauseChannelUnavailable, CauseMandateRequired, CauseMandateAwaited, CauseMandateExpired,
		CauseMandateLimit, CausePayerLimit, CauseBelowFirstDeposit, CauseFirstDepositOpen, CauseSingleLimit,
		CauseDailyCount, CauseAutomaticOff, CauseDailyStop, CauseFunding, CauseHours, CausePaused,
		CauseRestoring, CauseRestored, CauseOpenBreak, CauseStrayPayment, CauseDetailsMissing, CauseTooLate,
	}
}

// Remedy says what gets a transfer past a cause: the approval of that name,
// time, or nothing but the end of the cause itself.
type Remedy string

// The remedies. A deposit has one approval, ops.deposits.approve.
const (
	RemedyWait       Remedy = "wait"
	RemedyAudit      Remedy = "audit"
	RemedyConfirm    Remedy = "confirm"
	RemedyRemittance Remedy = "remittance"
	RemedyApproval   Remedy = "approval"
	RemedyNone       Remedy = "none"
)

// Values lists every remedy.
func (Remedy) Values() []Remedy {
	return []Remedy{RemedyWait, RemedyAudit, RemedyConfirm, RemedyRemittance, RemedyApproval, RemedyNone}
}

// Finding is a cause as it stands against one transfer.
type Finding struct {
	// Cause names it.
	Cause Cause `json:"cause"`
	// Detail says it in words.
	Detail string `json:"detail"`
	// Remedy says what gets the transfer past it.
	Remedy Remedy `json:"remedy"`
	// AcceptedBy is the operator who was shown it and approved. It then holds nothing back.
	AcceptedBy string `json:"accepted_by,omitzero"`
}
