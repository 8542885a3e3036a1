package bus

// Reason says why a bank refused, in words that are the same for every bank.
type Reason string

// The reasons. A code that is not listed for its bank has ReasonOther, and is kept beside it.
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

// Prompt is what to show the client.
type Prompt struct {
	// English is the prompt in English.
	English string `json:"en"`
	// Chinese is the prompt in Traditional Chinese.
	Chinese string `json:"zh_hant"`
}
