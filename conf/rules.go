package conf

import "github.com/bankgate/bankgate/protocol"

// Amounts is an amount for each of some currencies.
type Amounts map[protocol.Currency]protocol.Amount

// Deposits configures the rules of deposits that do not depend on a bank.
type Deposits struct {
	// MaxWait is how long a deposit with no send_by may stay unsent, counted from when its bank first takes orders.
	MaxWait Duration `toml:"max_wait"`
}

// Withdrawals configures the rules that do not depend on a bank.
type Withdrawals struct {
	// DailyAutomatic is how many of a client's withdrawals in a day may go without an operator.
	DailyAutomatic int `toml:"daily_automatic"`
	// Cutoff turns on the rule that a manual withdrawal made from CutoffAt on,
	// or not on a business day, waits until ReleaseAt on the next business day.
	Cutoff    bool      `toml:"cutoff"`
	CutoffAt  TimeOfDay `toml:"cutoff_at"`
	ReleaseAt TimeOfDay `toml:"release_at"`
	// OpeningDeposit is what a card from online opening must have brought in
	// with one deposit, and the least that a waiting mandate accepts.
	OpeningDeposit Amounts `toml:"opening_deposit"`
	// ScreeningTimeout is how long the name-screening service has to answer.
	ScreeningTimeout Duration `toml:"screening_timeout"`
	// SecondPerson stops an operator from verifying a card whose account they changed, and from
	// exporting or downloading payments that they confirmed. Nil, as when it is left out, is off.
	SecondPerson *bool `toml:"second_person"`
	// Methods are the manual methods, by name. The file's entries are laid over the shipped ones.
	Methods map[string]Method `toml:"methods"`
}

// NeedsSecondPerson reports whether SecondPerson is on.
func (w *Withdrawals) NeedsSecondPerson() bool { return w.SecondPerson != nil && *w.SecondPerson }

// Method is a manual withdrawal method.
type Method struct {
	Offered bool `toml:"offered"`
	// Currencies and Areas (hk, us, other) are the cards that it can pay.
	Currencies []protocol.Currency `toml:"currencies"`
	Areas      []string            `toml:"areas"`
	// Fee is taken out of the amount withdrawn.
	Fee Amounts `toml:"fee"`
	// ArrivesInDays is how many business days a payment takes after the one on which staff start on it. Quotes say so.
	ArrivesInDays int `toml:"arrives_in_days"`
	// Needs are what a payee must have before Confirm. ISONeeds are what an ISO 20022 file needs besides.
	Needs    []Need `toml:"needs"`
	ISONeeds []Need `toml:"iso_needs"`
	// MaxName is the longest payee's name that the route keeps, in characters. A longer one is refused, never cut.
	MaxName int `toml:"max_name"`
	// Accounts are the broker's that pay, by currency.
	Accounts map[protocol.Currency]PayingAccount `toml:"accounts"`
	// ServiceLevel and ChargeBearer are ISO's codes, and LocalInstrument is the bank's own.
	ServiceLevel    string `toml:"service_level"`
	LocalInstrument string `toml:"local_instrument"`
	ChargeBearer    string `toml:"charge_bearer"`
	// Link names the host-to-host link that its payments can be submitted over.
	Link string `toml:"link"`
}

// Alerts configures when alerts are raised and where they are sent.
type Alerts struct {
	// Webhook is a URL. WebhookFormat is generic or feishu; WebhookSecret signs each message.
	Webhook       Secret `toml:"webhook"`
	WebhookFormat string `toml:"webhook_format"`
	WebhookSecret Secret `toml:"webhook_secret"`
	// LinkDownAfter is how long a link may be down before that is an alert.
	LinkDownAfter Duration `toml:"link_down_after"`
	// EventsAfter is how long events may wait for JetStream before that is an alert.
	EventsAfter Duration `toml:"events_after"`
	// FreezeAfter is how long a withdrawal that the bank rejected may wait for an operator.
	FreezeAfter Duration `toml:"freeze_after"`
	// DeductedAfter is how long a deposit may rest at deducted, and EscalateAfter how long before that is critical.
	DeductedAfter Duration `toml:"deducted_after"`
	EscalateAfter Duration `toml:"escalate_after"`
	// RefundAfter is how long a deposit or an omnibus deduction may be owed back.
	RefundAfter Duration `toml:"refund_after"`
	// CardAfter is how long a card may be pending, or its proof await review.
	CardAfter Duration `toml:"card_after"`
	// ApprovalAfter is how long a transfer may wait for one step of an operator's, or a proposal for its second operator.
	ApprovalAfter Duration `toml:"approval_after"`
	// Window is the span in which each of the following counts raises an alert for a bank.
	// DepositFailures alone counts refusals in a row, however long they take.
	Window          Duration `toml:"window"`
	MandateFailures int      `toml:"mandate_failures"`
	DepositFailures int      `toml:"deposit_failures"`
	BankErrors      int      `toml:"bank_errors"`
	BankStarted     int      `toml:"bank_started"`
}

// Reconciliation configures the daily comparison with each bank's statement.
type Reconciliation struct {
	Daily bool `toml:"daily"`
	// At is when the previous day is reconciled.
	At TimeOfDay `toml:"at"`
}
