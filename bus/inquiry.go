package bus

import "time"

// Search looks for a uid, card number, request id, item id, bank mandate id or bank reference.
type Search struct {
	// Text is the whole of one of those.
	Text string `json:"text"`
}

// Matches is what a search found.
type Matches struct {
	// Accounts are the clients with that uid.
	Accounts []Account `json:"accounts"`
	// Cards are the cards with that id or number.
	Cards []Card `json:"cards"`
	// Mandates are the mandates with that id, bank id or request id.
	Mandates []Mandate `json:"mandates"`
	// Transfers are the transfers with that id, request id or bank reference.
	Transfers []Transfer `json:"transfers"`
}

// Entry is one movement in the ledger. It takes an amount from one book and adds it to another.
type Entry struct {
	// At is when it was posted.
	At time.Time `json:"at"`
	// Kind says why: freeze, settle, release, credit and so on.
	Kind string `json:"kind"`
	// From is the book debited: the client's available or frozen, or one of the broker's.
	From string `json:"from"`
	// To is the book credited.
	To string `json:"to"`
	// Currency is the amount's.
	Currency Currency `json:"currency"`
	// Amount is above zero.
	Amount Amount `json:"amount"`
	// Memo is the reason given for it.
	Memo string `json:"memo,omitzero"`
	// Actor is who posted it, named as in a history. An entry from a store of format 1 has none.
	Actor string `json:"actor,omitzero"`
}

// TransferFile is everything known about a transfer, for an operator.
type TransferFile struct {
	// Transfer is the transfer, with its history.
	Transfer Transfer `json:"transfer"`
	// Name is the account holder, as fixed when the transfer was made.
	Name string `json:"name"`
	// Number is the whole account number, as fixed then.
	Number string `json:"number"`
	// Bank is the account's bank. Details that are filled in on the card reach it until the payment is handed out.
	Bank BankDetails `json:"bank"`
	// Reason is why the withdrawal was made, if its maker said.
	Reason string `json:"reason,omitzero"`
	// Entries are its movements in the ledger.
	Entries []Entry `json:"entries"`
	// MayBeAtBank is true while only the bank, or two operators, can end it.
	MayBeAtBank bool `json:"may_be_at_bank"`
	// Findings are all that the gate holds against it now, accepted or not.
	Findings []Finding `json:"findings,omitzero"`
	// Shown stands for a withdrawal's payee, amount, method, fee and findings as they are here. An approval quotes it.
	Shown string `json:"shown,omitzero"`
	// NextActionAt is when the gateway will next send, ask or look again.
	NextActionAt time.Time `json:"next_action_at,omitzero"`
	// Methods are those that could pay a withdrawal that awaits Confirm or a retry.
	Methods []MethodOffer `json:"methods,omitzero"`
	// Actions are the subjects, less their prefix, that the operator who asks could call on it now.
	Actions []string `json:"actions"`
	// Proposal is the open two-person decision on it.
	Proposal *Proposal `json:"proposal,omitzero"`
}

// ClientFile is everything known about a client, for an operator.
type ClientFile struct {
	// Account is the account.
	Account Account `json:"account"`
	// Balances has an entry for each currency.
	Balances []Balance `json:"balances"`
	// Cards are the cards, deleted ones too.
	Cards []Card `json:"cards"`
	// Mandates are the latest mandates.
	Mandates []Mandate `json:"mandates"`
	// Availability says, for each card that is not deleted, what can be done with it and why not.
	Availability []Availability `json:"availability"`
}

// Availability says whether one use of a card would be accepted now.
type Availability struct {
	// CardID is the card.
	CardID ID `json:"card_id"`
	// Direction is deposit or withdrawal.
	Direction Direction `json:"direction"`
	// Channel is the bank link. It is absent for a withdrawal by any method.
	Channel Channel `json:"channel,omitzero"`
	// Currency is the currency.
	Currency Currency `json:"currency"`
	// Refusal is what a request would be told. It is absent if it would be accepted.
	Refusal *Error `json:"refusal,omitzero"`
}

// ListTotals asks for daily totals.
type ListTotals struct {
	// Days is how many days to go back, today included: 1 by default, and at most 92.
	Days int `json:"days,omitzero"`
}

// Total is a day's ended transfers for one bank, currency and direction.
type Total struct {
	// Date is the day on which they ended.
	Date Date `json:"date"`
	// Channel is the bank link. It is absent for manual withdrawals.
	Channel Channel `json:"channel,omitzero"`
	// Currency is the currency.
	Currency Currency `json:"currency"`
	// Direction is deposit or withdrawal.
	Direction Direction `json:"direction"`
	// Paid counts those whose money moved.
	Paid int `json:"paid"`
	// Amount is how much moved.
	Amount Amount `json:"amount"`
	// Unpaid counts those that ended with no money moved.
	Unpaid int `json:"unpaid"`
}

// Totals is a list of daily totals.
type Totals struct {
	// Totals are the totals, oldest day first.
	Totals []Total `json:"totals"`
}

// AuditEntry is one thing that an operator did or was refused.
type AuditEntry struct {
	// ID names the entry.
	ID ID `json:"id"`
	// At is when.
	At time.Time `json:"at"`
	// Operator is who: an operator or, for an adjustment, a service, named as in a history.
	Operator string `json:"operator"`
	// Action is the subject less its prefix, or else a login, a change to an operator, a look or a download.
	Action string `json:"action"`
	// Item is what it was done to.
	Item ID `json:"item,omitzero"`
	// Detail is the request, with secrets and account numbers left out.
	Detail string `json:"detail,omitzero"`
	// Refusal is the code that it was refused with.
	Refusal Code `json:"refusal,omitzero"`
}

// ListAudit asks for the audit log.
type ListAudit struct {
	// Operator narrows the list.
	Operator string `json:"operator,omitzero"`
	Page
}

// AuditLog is a page of the audit log.
type AuditLog struct {
	// Entries are the entries, newest first.
	Entries []AuditEntry `json:"entries"`
	More
}
