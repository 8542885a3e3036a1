package bus

import "time"

// QuoteWithdrawal asks what could be withdrawn. With both a card and an amount it
// tries that withdrawal, and is refused as withdrawals.create would be.
type QuoteWithdrawal struct {
	// UID is the client.
	UID UID `json:"uid"`
	// CardID narrows the quote to one card.
	CardID ID `json:"card_id,omitzero"`
	// Currency is the currency to pay.
	Currency Currency `json:"currency"`
	// Amount is how much leaves the client's account, fee included.
	Amount Amount `json:"amount,omitzero"`
	// Market must be the one that settles in the currency.
	Market Market `json:"market,omitzero"`
	// Method is chosen by routing, or by an operator, if left out.
	Method Method `json:"method,omitzero"`
}

// Quote is what can be withdrawn, and how.
type Quote struct {
	// MaxWithdrawable is the most that the client's cash allows in the currency.
	MaxWithdrawable Amount `json:"max_withdrawable"`
	// Method is the one that would be used for the card named. It is absent if an operator would choose.
	Method Method `json:"method,omitzero"`
	// Fee is that method's.
	Fee Amount `json:"fee"`
	// Missing names what that method needs and the card lacks, with commas. Confirm waits until an operator has filled it in.
	Missing string `json:"missing,omitzero"`
	// Methods are all that can pay the card named in this currency.
	Methods []MethodOffer `json:"methods"`
	// Cards are the client's, or the one named.
	Cards []QuotedCard `json:"cards"`
	// Refusal says why the client cannot withdraw to any card.
	Refusal *Error `json:"refusal,omitzero"`
}

// QuoteDeposit asks what could be deposited. With both a card and an amount it
// tries that deposit, and is refused as deposits.create would be.
type QuoteDeposit struct {
	// UID is the client.
	UID UID `json:"uid"`
	// Currency is the currency to move.
	Currency Currency `json:"currency"`
	// CardID narrows the quote to one card.
	CardID ID `json:"card_id,omitzero"`
	// Channel narrows it to one bank link.
	Channel Channel `json:"channel,omitzero"`
	// Amount is how much.
	Amount Amount `json:"amount,omitzero"`
	// DepositType narrows it to direct debits.
	DepositType DepositType `json:"deposit_type,omitzero"`
}

// DepositQuote is what can be deposited, and how.
type DepositQuote struct {
	// Usable is true if some card and method can be used.
	Usable bool `json:"usable"`
	// MaxDepositable is the most for one deposit, by the best of them. It is absent if one of them has no limit that we know.
	MaxDepositable *Amount `json:"max_depositable,omitzero"`
	// Cards are the client's, or the one named.
	Cards []QuotedCard `json:"cards"`
	// Refusal says why the client cannot deposit from any card.
	Refusal *Error `json:"refusal,omitzero"`
}

// QuotedCard is one card, and the ways in which it can move the money.
type QuotedCard struct {
	// CardID names the card.
	CardID ID `json:"card_id"`
	// BankName is its bank's.
	BankName string `json:"bank_name,omitzero"`
	// Account is its number, masked.
	Account string `json:"account"`
	// Usable is true if one of its methods is.
	Usable bool `json:"usable"`
	// Refusal says why none is.
	Refusal *Error `json:"refusal,omitzero"`
	// Methods begin with the bank link that a request which names none would get, if there is one.
	Methods []QuotedMethod `json:"methods"`
}

// QuotedMethod is one way in which a card can move the money. A limit that is absent does not apply.
type QuotedMethod struct {
	// Method is what to give withdrawals.create.
	Method Method `json:"method,omitzero"`
	// Channel is the bank link, and what to give deposits.create.
	Channel Channel `json:"channel,omitzero"`
	// Name is what to call it in front of the client.
	Name Prompt `json:"name"`
	// Usable is true if a request would be accepted now.
	Usable bool `json:"usable"`
	// Refusal is what a request would be told if not.
	Refusal *Error `json:"refusal,omitzero"`
	// Fee is taken out of the amount.
	Fee Amount `json:"fee"`
	// Min is the least that would be accepted.
	Min Amount `json:"min"`
	// Max is the most, within every limit.
	Max *Amount `json:"max,omitzero"`
	// SingleLimit is the most that our limit, or the payer's bank's, allows at once.
	SingleLimit *Amount `json:"single_limit,omitzero"`
	// MandateLeft is what is left of the mandate's limit, counting debits in flight.
	MandateLeft *Amount `json:"mandate_left,omitzero"`
	// DayLeft is what is left of the bank link's daily stop. More is accepted, and waits for an operator.
	DayLeft *Amount `json:"day_left,omitzero"`
	// DebitsLeft is how many more debits the payer's bank allows on the day of sending.
	DebitsLeft *int `json:"debits_left,omitzero"`
	// State says whether money moves this way now. A request is accepted in any state, and waits.
	State ServiceState `json:"state"`
	// OpensAt is when a closed one opens.
	OpensAt time.Time `json:"opens_at,omitzero"`
	// Automatic is true if no member of staff would have to act.
	Automatic bool `json:"automatic"`
	// ArrivesBy is when the money should be there, if it is asked for now. It is absent if nobody can say.
	ArrivesBy time.Time `json:"arrives_by,omitzero"`
	// Missing names what the method needs and the card lacks, with commas.
	Missing string `json:"missing,omitzero"`
}

// ServiceState says whether a way of moving money is working now.
type ServiceState string

// The states.
const (
	// ServiceOpen is working.
	ServiceOpen ServiceState = "open"
	// ServiceClosed is outside the bank's hours, or past the day's cut-off.
	ServiceClosed ServiceState = "closed"
	// ServicePaused is held back by an operator, or after a restore.
	ServicePaused ServiceState = "paused"
	// ServiceDown cannot reach its bank.
	ServiceDown ServiceState = "down"
)

// Values lists every state.
func (ServiceState) Values() []ServiceState {
	return []ServiceState{ServiceOpen, ServiceClosed, ServicePaused, ServiceDown}
}
