package bus

// Refusals that any call may give.
const (
	ErrInvalidRequest Code = "invalid_request"
	ErrNotFound       Code = "not_found"
	ErrConflict       Code = "conflict"
	ErrWrongState     Code = "wrong_state"
	ErrUnauthorized   Code = "unauthorized"
	ErrForbidden      Code = "forbidden"
	ErrOverloaded     Code = "overloaded"
	ErrUnavailable    Code = "unavailable"
	ErrUnknownSubject Code = "unknown_subject"
)

// Refusals of a withdrawal: the amount, the fourteen pre-checks in order, then the further restrictions.
const (
	ErrInsufficientFunds      Code = "insufficient_funds"
	ErrRestricted             Code = "withdrawal_restricted"
	ErrBlacklisted            Code = "blacklisted"
	ErrDormant                Code = "account_dormant"
	ErrAccountNotOpen         Code = "account_not_open"
	ErrNegativeEquity         Code = "negative_equity"
	ErrGDCAIncomplete         Code = "gdca_incomplete"
	ErrNSSIncomplete          Code = "nss_incomplete"
	ErrCardInvalid            Code = "card_invalid"
	ErrCardUnverified         Code = "card_unverified"
	ErrOpeningDepositRequired Code = "opening_deposit_required"
	ErrMethodUnavailable      Code = "method_unavailable"
	ErrMarketMismatch         Code = "market_mismatch"
	ErrFeeNotCovered          Code = "fee_not_covered"
	ErrNoRoute                Code = "no_route"
	ErrMainlandCard           Code = "mainland_card"
	ErrCNHOutsideHK           Code = "cnh_outside_hk"
	ErrPayoneer               Code = "payoneer_account"
	ErrPuertoRico             Code = "puerto_rico"
	ErrAboveCashWithdrawable  Code = "above_cash_withdrawable"
	ErrCardCurrency           Code = "card_currency_mismatch"
	ErrBSTNotAuthorized       Code = "bst_not_authorized"
	ErrInstitutionNotAllowed  Code = "institution_not_authorized"
)

// Refusals about cards, mandates, deposits and limits.
const (
	ErrCardExists          Code = "card_exists"
	ErrInFlight            Code = "money_in_flight"
	ErrMandateExists       Code = "mandate_exists"
	ErrMandateRequired     Code = "mandate_required"
	ErrMandateExpired      Code = "mandate_expired"
	ErrMandateLimit        Code = "mandate_limit_exceeded"
	ErrPayerLimit          Code = "payer_limit_exceeded"
	ErrBankNotServed       Code = "bank_not_served"
	ErrPersonalOnly        Code = "personal_accounts_only"
	ErrChannelUnavailable  Code = "channel_unavailable"
	ErrCurrencyUnsupported Code = "currency_unsupported"
	ErrBelowFirstDeposit   Code = "below_first_deposit"
	ErrSingleLimit         Code = "single_limit_exceeded"
	ErrPayeeUnsupported    Code = "payee_unsupported"
	ErrBankRejected        Code = "bank_rejected"
	ErrPrerequisite        Code = "prerequisite_missing"
	ErrTooLate             Code = "send_by_too_soon"
	ErrMayBeAtBank         Code = "may_be_at_bank"
)

// CodeInfo describes a [Code].
type CodeInfo struct {
	Code Code
	// Number is zero where the code has none.
	Number  int
	Meaning string
}

var codes = []CodeInfo{
	{ErrInvalidRequest, 0, "A field is missing, unknown or malformed. Nothing was stored."},
	{ErrNotFound, 0, "No such client or item."},
	{ErrConflict, 0, "The request_id was used before with other content."},
	{ErrWrongState, 0, "The item is not in a state that allows this."},
	{ErrUnauthorized, 0, "The operator token is missing, unknown, expired or revoked, or the shared login is off."},
	{ErrForbidden, 0, "The operator lacks the role, another person must do this step, or the service lacks the call or is at its cap."},
	{ErrOverloaded, 0, "Too busy. Nothing was stored; try again with the same request_id."},
	{ErrUnavailable, 0, "The store or the bank did not answer. Try again with the same request_id."},

	{ErrUnknownSubject, 0, "The gateway is there, and has no such call."},

	{ErrRestricted, 140670001, "Pre-check 1: risk control has restricted the account."},
	{ErrBlacklisted, 140670002, "Pre-check 2: the client is on the withdrawal blacklist."},
	{ErrDormant, 140670003, "Pre-check 3: the account is dormant."},
	{ErrAccountNotOpen, 140670004, "Pre-check 4: the securities account is not open yet, or is closed."},
	{ErrNegativeEquity, 140670005, "Pre-check 5: the account is in debt."},
	{ErrGDCAIncomplete, 140670006, "Pre-check 6: GDCA is not done."},
	{ErrNSSIncomplete, 140670007, "Pre-check 7: the NSS questionnaire is not done."},
	{ErrCardInvalid, 140670008, "Pre-check 8: the card is pending or deleted."},
	{ErrCardUnverified, 140670009, "Pre-check 9: the card is not verified and has no proof under review."},
	{ErrOpeningDepositRequired, 140670010, "Pre-check 10: a card from online opening has not had its qualifying deposit."},
	{ErrMethodUnavailable, 140670011, "Pre-check 11: the method is not offered for this card and currency."},
	{ErrMarketMismatch, 140670012, "Pre-check 12: the market does not settle in this currency."},
	{ErrFeeNotCovered, 140670013, "Pre-check 13: the amount does not exceed the method's fee."},
	{ErrNoRoute, 140670014, "Pre-check 14: no method can pay this card in this currency."},
	{ErrMainlandCard, 140670101, "Withdrawals to mainland accounts are not supported."},
	{ErrCNHOutsideHK, 140670102, "CNH can be withdrawn to Hong Kong banks only."},
	{ErrPayoneer, 140670103, "Withdrawals to Payoneer accounts are not supported."},
	{ErrPuertoRico, 140670104, "Withdrawals to Puerto Rico are not supported."},
	{ErrAboveCashWithdrawable, 140670105, "The amount is above a margin account's cash less its margin requirement."},
	{ErrCardCurrency, 140670106, "The card does not hold this currency."},
	{ErrBSTNotAuthorized, 140670107, "A withdrawal started at the bank has no usable agreement or mandate."},
	{ErrInstitutionNotAllowed, 140670108, "The institutional account is not authorised to withdraw."},
	{ErrInsufficientFunds, 140670201, "The amount is above the available cash, or above the net assets, minimum ELV or credit limit."},

	{ErrCardExists, 0, "The client already has a card with this number."},
	{ErrInFlight, 140610001, "The card or mandate has a transfer that has not ended."},
	{ErrMandateExists, 140600002, "The card already has a live mandate of this kind."},
	{ErrMandateRequired, 140630002, "The card has no usable agreement or mandate on this channel."},
	{ErrMandateExpired, 0, "The direct-debit mandate is past its expiry date."},
	{ErrMandateLimit, 0, "The debit would pass the mandate's limit, counting debits in flight."},
	{ErrPayerLimit, 0, "The debit would pass what the payer's bank allows at once or in a day."},
	{ErrBankNotServed, 140600003, "The channel does not serve the card's bank."},
	{ErrPersonalOnly, 0, "Direct debit is for personal accounts."},
	{ErrChannelUnavailable, 0, "The channel is not configured, or this use of it is switched off."},
	{ErrCurrencyUnsupported, 0, "The channel does not carry this currency."},
	{ErrBelowFirstDeposit, 140630006, "The first deposit of an online opening is below the minimum."},
	{ErrSingleLimit, 140630004, "The amount is above the channel's single maximum."},
	{ErrPayeeUnsupported, 140630001, "The bank's wire cannot carry the client's name, uid or account number exactly."},
	{ErrTooLate, 0, "The bank takes no order before the deposit's send_by."},
	{ErrBankRejected, 0, "The bank refused the call. The error's bank field says why."},
	{ErrPrerequisite, 0, "Something must be done before this step."},
	{ErrMayBeAtBank, 0, "The order may be at the bank. Only two operators can resolve it."},
}

// Codes lists every code with its meaning.
func Codes() []CodeInfo { return append([]CodeInfo(nil), codes...) }

// Number returns the code's number, or zero if it has none.
func (c Code) Number() int {
	for _, info := range codes {
		if info.Code == c {
			return info.Number
		}
	}
	return 0
}
