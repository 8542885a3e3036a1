package bus

import "time"

// Transfer is a deposit or a withdrawal.
type Transfer struct {
	// ID names the transfer.
	ID ID `json:"id"`
	// Direction says whether it is a deposit or a withdrawal.
	Direction Direction `json:"direction"`
	// RequestID is that of the request that made it, or the bank's reference if the bank started it.
	RequestID string `json:"request_id"`
	// Reference is the caller's own, of the order or the plan that a deposit is for.
	Reference string `json:"reference,omitzero"`
	// Source says who started it.
	Source Source `json:"source"`
	// UID is the client.
	UID UID `json:"uid"`
	// CardID is the card. It is absent for a deposit from an account that we do not know.
	CardID ID `json:"card_id,omitzero"`
	// Account is the bank account's number, masked.
	Account string `json:"account"`
	// Currency is the currency of every amount here.
	Currency Currency `json:"currency"`
	// Amount is what was asked for, fee included.
	Amount Amount `json:"amount"`
	// Estimate is the amount that a redemption was made with, if its real proceeds have replaced that.
	Estimate Amount `json:"estimated_amount,omitzero"`
	// Fee is the part of a withdrawal that the broker keeps. It never rises above what it was at acceptance.
	Fee Amount `json:"fee,omitzero"`
	// Status is its state.
	Status Status `json:"status"`
	// StatusCode is the state's number for this direction.
	StatusCode int `json:"status_code"`
	// Channel is the bank link that carries it. A manual withdrawal has none.
	Channel Channel `json:"channel,omitzero"`

	// Market is the market that a withdrawal is made from.
	Market Market `json:"market,omitzero"`
	// Method is how a withdrawal is paid. It is absent until an operator chooses one.
	Method Method `json:"method,omitzero"`
	// Step is the approval that a withdrawal awaits.
	Step Step `json:"step,omitzero"`
	// Template is the set of approvals that a withdrawal needs.
	Template Template `json:"template,omitzero"`
	// Risk is a bitmap: USER 1, AREA 2, FRAUDULENT 4, SWIFT 8, FREQUENCY 16, AMOUNT 32.
	Risk Risk `json:"risk,omitzero"`
	// PaymentFileID is the one payment file that a manual withdrawal was exported in.
	PaymentFileID ID `json:"payment_file_id,omitzero"`

	// SubmissionID is the file in which a withdrawal goes to its paying bank, over a host-to-host link.
	SubmissionID ID `json:"submission_id,omitzero"`
	// Returned is what came back of a withdrawal, where the bank or operators have named an amount. Its reversal gives the client that much.
	Returned Amount `json:"returned,omitzero"`
	// DepositType says what a direct debit is for.
	DepositType DepositType `json:"deposit_type,omitzero"`
	// SendBy is when a deposit fails, if it has not gone to the bank.
	SendBy time.Time `json:"send_by,omitzero"`
	// Held is true while some of a deposit is credited but frozen, until deposits.spend or deposits.release.
	Held bool `json:"held,omitzero"`
	// Spent is the part of a held deposit that has gone into its investment.
	Spent Amount `json:"spent,omitzero"`
	// DeductionOwed is what an omnibus sub-account was deducted for a withdrawal, and has yet to be given back.
	DeductionOwed Amount `json:"deduction_owed,omitzero"`
	// DeductionRefund tracks that money.
	DeductionRefund RefundState `json:"deduction_refund,omitzero"`
	// Refund tracks the money of a deposit that an operator rejected after the bank had taken it.
	Refund RefundState `json:"refund,omitzero"`

	// BankReference is the reference of its booking at the bank.
	BankReference string `json:"bank_reference,omitzero"`
	// BankResult is 0 once paid, -5 while the outcome is unknown and -6 once rejected.
	BankResult *int `json:"bank_result,omitzero"`
	// Outcome is what is known of its order at the bank.
	Outcome Outcome `json:"outcome,omitzero"`
	// BankAmount is what the bank moved, when that is not what was ordered.
	BankAmount Amount `json:"bank_amount,omitzero"`
	// Refusal says why it was refused or ended badly, with what to tell the client.
	Refusal *BankRefusal `json:"refusal,omitzero"`

	// Attention says why a person is needed. It is absent when none is.
	Attention Attention `json:"attention,omitzero"`
	// AttentionDetail says the same in a sentence.
	AttentionDetail string `json:"attention_detail,omitzero"`
	// Causes are what the gate holds against it, when that is why it needs a person.
	Causes []Cause `json:"causes,omitzero"`
	// WaitingFor says what it waits for, when it will go on without a person.
	WaitingFor Waiting `json:"waiting_for,omitzero"`
	// WaitingUntil is when that wait ends, if that is known.
	WaitingUntil time.Time `json:"waiting_until,omitzero"`
	// ProposalID is a two-person decision on it that awaits its second operator.
	ProposalID ID `json:"proposal_id,omitzero"`

	// Traceparent is the W3C trace context of the request that made it.
	Traceparent string `json:"traceparent,omitzero"`
	// CreatedAt is when it was accepted.
	CreatedAt time.Time `json:"created_at"`
	// UpdatedAt is when it last changed.
	UpdatedAt time.Time `json:"updated_at"`
	// History is what has happened to it, with operators' private notes. Only a get gives it.
	History []Note `json:"history,omitzero"`
}

// AtRest reports whether the transfer is final or needs a person, which is when wait_ms stops waiting.
func (t *Transfer) AtRest() bool { return t.Status.Final() || t.Attention != "" }

// Note is one line of an item's history.
type Note struct {
	// At is when it happened.
	At time.Time `json:"at"`
	// Actor is "service:" and a service's name, "service" for the shared login, "system", "bank" or an operator's name.
	Actor string `json:"actor"`
	// Status is the item's state after the change.
	Status string `json:"status"`
	// Text says what happened.
	Text string `json:"text"`
}

// CreateDeposit asks a bank to move money from a card to the client's account.
type CreateDeposit struct {
	Change
	// UID is the client.
	UID UID `json:"uid"`
	// CardID is the card to take the money from.
	CardID ID `json:"card_id"`
	// Channel is the first with a mandate on the card if left out: hsbc before hase.
	Channel Channel `json:"channel,omitzero"`
	// Currency is the currency to move.
	Currency Currency `json:"currency"`
	// Amount is how much.
	Amount Amount `json:"amount"`
	// DepositType is 1, 2, 3, 11, 21 or 31, for a direct debit. The last three are credited frozen.
	DepositType DepositType `json:"deposit_type,omitzero"`
	// SendBy is the latest time at which it may go to the bank. Left out, it waits for at most deposits.max_wait.
	SendBy time.Time `json:"send_by,omitzero"`
	// Reference is the caller's own, of the order or the plan that it is for. The bank is not told it.
	Reference string `json:"reference,omitzero" max:"128"`
	Wait
}

// MethodOffer is a withdrawal method with its fee.
type MethodOffer struct {
	// Method is the method.
	Method Method `json:"method"`
	// Fee is taken out of the amount.
	Fee Amount `json:"fee"`
	// Missing names what the method needs and the card lacks, with commas.
	Missing string `json:"missing,omitzero"`
}

// Spend moves a held deposit's money into its investment, without its ever being available.
type Spend struct {
	Act
	// Amount is all that is still held, if left out.
	Amount *Amount `json:"amount,omitzero"`
	// ReleaseRest makes whatever is left available. Without it, that stays held.
	ReleaseRest bool `json:"release_rest,omitzero"`
}

// CreateWithdrawal freezes money and pays it to a card.
type CreateWithdrawal struct {
	Change
	// UID is the client.
	UID UID `json:"uid"`
	// CardID is the card to pay.
	CardID ID `json:"card_id"`
	// Currency is the currency to pay.
	Currency Currency `json:"currency"`
	// Amount is how much leaves the client's account, fee included.
	Amount Amount `json:"amount"`
	// Market must be the one that settles in the currency.
	Market Market `json:"market,omitzero"`
	// Method is chosen by routing, or by an operator, if left out.
	Method Method `json:"method,omitzero"`
	// Source is fund_redemption or cash_redemption for money that has yet to
	// arrive. Nothing is frozen until withdrawals.report_redemption says it has.
	Source Source `json:"source,omitzero"`
	// ExpectedOn is the day by which a redemption should arrive: three business days on, if left out.
	ExpectedOn Date `json:"expected_on,omitzero"`
	// Reason says why it is made, for those who approve it. A client is never told it.
	Reason string `json:"reason,omitzero" max:"500"`
	Wait
}

// Report tells a withdrawal how something that it waits for went.
type Report struct {
	Act
	// Succeeded is true if the redemption has been credited, or the deduction made.
	Succeeded *bool `json:"succeeded"`
	Wait
}

// ReportProceeds tells a withdrawal how its redemption went.
type ReportProceeds struct {
	Report
	// Amount is what the redemption brought in, and so what is withdrawn. Left out, the withdrawal keeps its amount.
	Amount *Amount `json:"amount,omitzero"`
}

// ListTransfers asks for transfers. Each field that is given narrows the list.
type ListTransfers struct {
	// UID is the client.
	UID UID `json:"uid,omitzero"`
	// Direction is deposit or withdrawal.
	Direction Direction `json:"direction,omitzero"`
	// Status is the state.
	Status Status `json:"status,omitzero"`
	// Channel is the bank link.
	Channel Channel `json:"channel,omitzero"`
	// Currency is the currency.
	Currency Currency `json:"currency,omitzero"`
	// From is the first day of creation.
	From Date `json:"from,omitzero"`
	// To is the last day of creation.
	To Date `json:"to,omitzero"`
	// NeedsPerson lists only those with an attention, oldest first.
	NeedsPerson bool `json:"needs_person,omitzero"`
	Page
}

// Transfers is a list of transfers, newest first.
type Transfers struct {
	// Transfers are deposits and withdrawals together.
	Transfers []Transfer `json:"transfers"`
	More
}

// Deposits is a list of deposits, newest first.
type Deposits struct {
	// Deposits are the deposits.
	Deposits []Transfer `json:"deposits"`
	More
}

// Withdrawals is a list of withdrawals, newest first.
type Withdrawals struct {
	// Withdrawals are the withdrawals.
	Withdrawals []Transfer `json:"withdrawals"`
	More
}

// Screening asks the name-screening service about the payee of a wire, on [ScreeningSubject].
type Screening struct {
	// WithdrawalID names the withdrawal.
	WithdrawalID ID `json:"withdrawal_id"`
	// UID is the client.
	UID UID `json:"uid"`
	// Name is the payee.
	Name string `json:"name"`
	// BankName is the payee's bank.
	BankName string `json:"bank_name,omitzero"`
	// BankSWIFT is its BIC.
	BankSWIFT string `json:"bank_swift,omitzero"`
}

// ScreeningResult is the service's answer.
type ScreeningResult struct {
	// Clear is true if the name is on no list. Any other answer goes to an operator.
	Clear bool `json:"clear"`
	// Actor is who answered. Core fills it in from the login, and it never crosses NATS.
	Actor string `json:"-"`
}

// ScreeningSubject is where core asks a service to screen a name.
const ScreeningSubject = "bankgate.screening.v1.check"
