package bus

// Outcome is how a call to a bank ended.
type Outcome string

// The five outcomes.
const (
	// NotSent means that no byte left: the call can simply be made again.
	NotSent Outcome = "not_sent"
	// Pending means that the bank has the order and has not finished it.
	Pending Outcome = "pending"
	// Succeeded means that the bank did what was asked.
	Succeeded Outcome = "succeeded"
	// Rejected is an authenticated, explicit refusal.
	Rejected Outcome = "rejected"
	// Unknown is everything else. The bank may or may not have acted.
	Unknown Outcome = "unknown"
)

// Values lists every outcome.
func (Outcome) Values() []Outcome { return []Outcome{NotSent, Pending, Succeeded, Rejected, Unknown} }
