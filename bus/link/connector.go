package link

import (
	"context"
	"time"

	"go.uber.org/zap"
)

// Connector owns one bank's wire. Its methods are called concurrently.
type Connector interface {
	// Run holds the way out to the bank until ctx ends, and returns once
	// everything it started has stopped. Only the connector that has the lease
	// runs; Run is called again each time the lease is won. A bank that is down
	// is no reason to return.
	Run(ctx context.Context) error

	// Transfer writes an order at most once, and not at all after its deadline.
	// The reply time-out starts at the write.
	Transfer(ctx context.Context, order Order) Result

	// Query asks what became of an order. NotSent and Unknown describe the
	// query itself; the other outcomes describe the order.
	Query(ctx context.Context, query Query) Result

	// Statement fetches one page of a day's bookings.
	Statement(ctx context.Context, request StatementRequest) (StatementPage, error)

	// CancelMandate ends a mandate or an agreement at the bank. One that the
	// bank has already ended, or never had, succeeds as MandateCancelled.
	CancelMandate(ctx context.Context, mandate Mandate) MandateResult

	// Probe proves, while Run runs, that the bank answers and accepts our keys.
	// It waits for the link until ctx ends, and moves no money.
	Probe(ctx context.Context) error

	// State reports on the link without calling the bank. An HTTPS link counts
	// as up until a call fails to get through, and finds out by itself when the
	// bank is back.
	State() State
}

// Listener is a connector that the bank calls. It listens on a standby too,
// since all it does with a push is hand it to core.
type Listener interface {
	// Listen serves the bank until ctx ends. It returns at once if it cannot
	// have its address, and is then called again.
	Listen(ctx context.Context) error
}

// Puller is a connector that can fetch the pushes it missed.
type Puller interface {
	// Pull hands core every notice that the bank has no answer to, and gives
	// the bank core's answers. It is called at the pull interval and after each
	// [Gateway.Reconnected], never twice at once.
	Pull(ctx context.Context) error
}

// Decliner is a connector at whose bank a customer can start a withdrawal.
type Decliner interface {
	// Decline tells the bank that no order will follow its request. Succeeded
	// means that the bank took note, now or before.
	Decline(ctx context.Context, decline Decline) Result
}

// Mandater is a connector at whose bank the broker applies for mandates.
type Mandater interface {
	// CreateMandate writes an application at most once, since each may text the customer.
	CreateMandate(ctx context.Context, mandate Mandate) MandateResult
	// QueryMandate asks for a mandate's state, by Ref if its BankID is not known.
	QueryMandate(ctx context.Context, mandate Mandate) MandateResult
}

// OTPConfirmer is a connector whose bank confirms mandates by text message.
type OTPConfirmer interface {
	// ConfirmOTP passes on the code in mandate.OTP. A wrong code is Rejected.
	// The State is empty if the bank does not say where that leaves the mandate.
	ConfirmOTP(ctx context.Context, mandate Mandate) MandateResult
	// ResendOTP asks for a new code.
	ResendOTP(ctx context.Context, mandate Mandate) MandateResult
}

// Rekeyer is a connector that can change its keys while it runs.
type Rekeyer interface {
	// TakeKeys takes the keys, certificates and secrets of a connector of the
	// same kind that has just been made, and is never run. Calls in flight end with the keys that they began with.
	TakeKeys(from Connector)
}

// Gateway is core as a connector sees it.
type Gateway interface {
	// Notify returns once core has committed the notice. After an error the
	// bank must be told to try later.
	Notify(ctx context.Context, notice Notice) (Answer, error)
	// Reconnected says that the link has just come up, so a pull is due. It does not block.
	Reconnected()
}

// Env is what a connector is given besides its configuration.
type Env struct {
	Gateway Gateway
	Log     *zap.Logger
	// Wire gets an entry, masked, for each message sent or received. It is nil
	// unless the wire log is on.
	Wire *zap.Logger
}

// State is how a link is doing.
type State struct {
	Up bool `json:"up"`
	// Server is the address in use.
	Server string `json:"server,omitzero"`
	// Failovers counts the moves from one server to another.
	Failovers int `json:"failovers,omitzero"`
	// Problem is the last error while the link is down, or its calls fail.
	Problem      string        `json:"problem,omitzero"`
	Certificates []Certificate `json:"certificates,omitzero"`
	// Warnings are about its keys, each starting with a config key.
	Warnings []string `json:"warnings,omitzero"`
	// ClockAheadMillis is how far the bank's clock is ahead of ours, or nil until a reply has shown it.
	ClockAheadMillis *int `json:"clock_ahead_ms,omitzero"`
}

// Certificate is a certificate or key of a link that will expire.
type Certificate struct {
	// Name is the config key that names its file.
	Name     string    `json:"name"`
	NotAfter time.Time `json:"not_after"`
}
