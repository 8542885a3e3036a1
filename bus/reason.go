package bus

// Reason says why something was refused or ended badly, in words that a client may know and that are the same for every bank.
type Reason string

// The banks' reasons. A code that is not listed for its bank has ReasonOther, and is kept beside it.
const (
	ReasonOther             Reason = "other"
	ReasonOrderExpired      Reason = "order_expired"
	ReasonBadRequest        Reason = "bad_request"
	ReasonInsufficientFunds Reason = "insufficient_funds"
	ReasonLimitExceeded     Reason = "limit_exceeded"
	ReasonWrongAccount      Reason = "wrong_account_number"
	ReasonWrongID           Reason = "wrong_id"
	ReasonWrongName         Reason = "name_mismatch"
	ReasonWrongPhone        Reason = "phone_mismatch"
	ReasonNoPhoneAtBank     Reason = "no_phone_at_bank"
	ReasonBadPhoneAtBank    Reason = "wrong_phone_at_bank"
	ReasonAccountType       Reason = "account_type_unsupported"
	ReasonAccountAbnormal   Reason = "account_abnormal"
	ReasonAccountClosed     Reason = "account_closed"
	ReasonOTPInvalid        Reason = "otp_invalid"
	ReasonOTPWrong          Reason = "otp_wrong"
	ReasonOTPExpired        Reason = "otp_expired"
	ReasonOTPTooManyTries   Reason = "otp_too_many_tries"
	ReasonOTPTooManyResends Reason = "otp_too_many_resends"
	ReasonOTPNotSent        Reason = "otp_not_sent"
	ReasonMandateRefused    Reason = "mandate_refused"
	ReasonMandateNotFound   Reason = "mandate_not_found"
	ReasonMandateInactive   Reason = "mandate_not_effective"
	ReasonMandateCancelled  Reason = "mandate_cancelled"
	ReasonMandateDormant    Reason = "mandate_dormant"
	ReasonMandateExpired    Reason = "mandate_expired"
	ReasonMandateLimit      Reason = "mandate_limit_exceeded"
	ReasonRejectedByBroker  Reason = "rejected_by_broker"
)

// The gateway's own reasons.
const (
	ReasonRequestInvalid    Reason = "request_invalid"
	ReasonNotFound          Reason = "not_found"
	ReasonNotPossible       Reason = "not_possible"
	ReasonBusy              Reason = "busy"
	ReasonRestricted        Reason = "account_restricted"
	ReasonDormant           Reason = "account_dormant"
	ReasonNotOpen           Reason = "account_not_open"
	ReasonInDebt            Reason = "negative_equity"
	ReasonGDCA              Reason = "gdca_incomplete"
	ReasonNSS               Reason = "nss_incomplete"
	ReasonInstitution       Reason = "institution_not_authorized"
	ReasonBalanceTooLow     Reason = "balance_too_low"
	ReasonMargin            Reason = "margin_required"
	ReasonCardInvalid       Reason = "card_invalid"
	ReasonNoCard            Reason = "no_card"
	ReasonCardUnverified    Reason = "card_unverified"
	ReasonCardExists        Reason = "card_exists"
	ReasonCardCurrency      Reason = "card_currency_mismatch"
	ReasonOpeningDeposit    Reason = "opening_deposit_required"
	ReasonBelowFirstDeposit Reason = "below_first_deposit"
	ReasonMethodUnavailable Reason = "method_unavailable"
	ReasonMarketMismatch    Reason = "market_mismatch"
	ReasonFeeNotCovered     Reason = "fee_not_covered"
	ReasonMainland          Reason = "mainland_card"
	ReasonCNHOutsideHK      Reason = "cnh_outside_hk"
	ReasonPayoneer          Reason = "payoneer_account"
	ReasonPuertoRico        Reason = "puerto_rico"
	ReasonPayeeUnsupported  Reason = "payee_unsupported"
	ReasonInFlight          Reason = "money_in_flight"
	ReasonAtBank            Reason = "already_at_bank"
	ReasonMandateExists     Reason = "mandate_exists"
	ReasonMandateRequired   Reason = "mandate_required"
	ReasonPersonalOnly      Reason = "personal_accounts_only"
	ReasonPayerLimit        Reason = "payer_limit_exceeded"
	ReasonSingleLimit       Reason = "single_limit_exceeded"
	ReasonTooLate           Reason = "not_sent_in_time"
	ReasonMaintenance       Reason = "bank_maintenance"
	ReasonCancelled         Reason = "cancelled_by_client"
	ReasonEndedByBroker     Reason = "ended_by_broker"
	ReasonCardDeleted       Reason = "card_deleted"
	ReasonProofRejected     Reason = "proof_rejected"
	ReasonRefunded          Reason = "refunded_by_bank"
	ReasonReversed          Reason = "withdrawal_reversed"
	ReasonRedemptionFailed  Reason = "redemption_failed"
)

// Prompt is what to show the client.
type Prompt struct {
	// English is the prompt in English.
	English string `json:"en" max:"500"`
	// Chinese is the prompt in Traditional Chinese.
	Chinese string `json:"zh_hant" max:"500"`
}
