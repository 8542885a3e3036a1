package conf

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/bankgate/bankgate/protocol"
)

// Channel holds the settings that every bank has. Each bank's section embeds it.
type Channel struct {
	Enabled bool `toml:"enabled"`

	// Proxy is an HTTP proxy, as "http://user:password@host:3128", through which the bank is reached. Empty means none.
	Proxy Secret `toml:"proxy" reload:"yes"`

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

	// ArrivesWithin is how long a transfer should take once it is ordered. Quotes say so.
	ArrivesWithin Duration `toml:"arrives_within"`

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
	// ResultCodes are the bank's codes of refusal that bankgate does not list, or is to explain differently.
	ResultCodes map[string]ResultCode `toml:"result_codes"`
}

// ResultCode explains one of a bank's codes of refusal.
type ResultCode struct {
	// Reason is one of the words that all banks share, such as insufficient_funds.
	Reason string `toml:"reason"`
	Prompt Prompt `toml:"prompt"`
}

// Prompt is what a client is told. A language that is left out has the reason's own prompt.
type Prompt struct {
	English string `toml:"en"`
	Chinese string `toml:"zh_hant"`
}

// Reasons yields each of ResultCodes with its reason, in the order of the codes.
func (c *Channel) Reasons() iter.Seq2[string, string] {
	return func(yield func(code, reason string) bool) {
		for _, code := range slices.Sorted(maps.Keys(c.ResultCodes)) {
			if !yield(code, c.ResultCodes[code].Reason) {
				return
			}
		}
	}
}

// ClockProblem says what harm it does that the bank's clock is so far ahead of ours, or returns "" if none.
func (c *Channel) ClockProblem(ahead time.Duration) string {
	by := ahead.Abs().Round(100 * time.Millisecond)
	switch {
	case ahead >= c.SendWithin.Std()/2:
		return fmt.Sprintf("the bank's clock is %s ahead of ours, so it takes orders for expired (send_within is %s): "+
			"check both clocks", by, c.SendWithin)
	case -ahead >= c.QuietPeriod.Std()/2:
		return fmt.Sprintf("the bank's clock is %s behind ours, so it may book an order that we hold to be lost (quiet_period is %s): "+
			"check both clocks", by, c.QuietPeriod)
	}
	return ""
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
