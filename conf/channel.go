package conf

import "github.com/bankgate/bankgate/protocol"

// Channel holds the settings that every bank has. Each bank's section embeds it.
type Channel struct {
	Enabled bool `toml:"enabled"`

	// SendWithin sets an order's deadline, counted from its attempt.
	SendWithin Duration `toml:"send_within"`
	// ReplyTimeout counts from the write.
	ReplyTimeout Duration `toml:"reply_timeout"`
	// QuietPeriod must pass after the deadline before "no such order" is
	// believed. It must exceed the bank's clock error plus its time to book.
	QuietPeriod Duration `toml:"quiet_period"`
	// MaxResends bounds the resends of an order that the bank says it never had. Zero switches them off.
	MaxResends int `toml:"max_resends"`
	// PullInterval is how often missed pushes and reports are fetched.
	PullInterval Duration `toml:"pull_interval"`

	DepositPolls    Polls `toml:"deposit_polls"`
	WithdrawalPolls Polls `toml:"withdrawal_polls"`
	// MandatePolls follows a pending mandate; its alert is raised when the fast polls end.
	MandatePolls Polls `toml:"mandate_polls"`
	// MandateRecheck is how often a mandate in effect is checked for revocation. Zero is never.
	MandateRecheck Duration `toml:"mandate_recheck"`

	// These switch each direction on for each side that may start it.
	BrokerDeposits    bool `toml:"broker_deposits"`
	BankDeposits      bool `toml:"bank_deposits"`
	BrokerWithdrawals bool `toml:"broker_withdrawals"`
	BankWithdrawals   bool `toml:"bank_withdrawals"`
	// ReleaseOnRejection ends a withdrawal that the bank rejects at once,
	// instead of keeping it frozen for an operator.
	ReleaseOnRejection bool `toml:"release_on_rejection"`

	// Hours are when orders may be sent. No window means always.
	Hours []Window `toml:"hours"`
	// Pauses are when the bank takes no request at all.
	Pauses []Window `toml:"pauses"`

	// Limits are the tiers for each direction, until an operator edits them.
	Limits map[protocol.Currency]Tiers `toml:"limits"`
	// Payers are the clearing codes of the banks that a direct-debit channel serves.
	Payers []string `toml:"payers"`
}

// Polls is a schedule: Fast polls FastInterval apart, then an alert and polls
// SlowInterval apart for SlowFor, then an operator.
type Polls struct {
	Fast         int      `toml:"fast"`
	FastInterval Duration `toml:"fast_interval"`
	SlowInterval Duration `toml:"slow_interval"`
	SlowFor      Duration `toml:"slow_for"`
}

// Tiers are the three limits. Zero is no limit.
type Tiers struct {
	// Single refuses a larger transfer.
	Single protocol.Amount `toml:"single"`
	// Alarm raises an alert when the total since the last reset reaches it.
	Alarm protocol.Amount `toml:"alarm"`
	// Stop sends transfers to operators when the day's total would pass it.
	Stop protocol.Amount `toml:"stop"`
}
