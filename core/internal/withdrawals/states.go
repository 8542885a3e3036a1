// Package withdrawals holds the rules of money that goes out to a client's
// bank account: the checks, the routing, the approvals and the ways to end.
package withdrawals

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

type next = []bus.Status

var states = work.States[bus.Status]{
	"":                   {Next: next{bus.StatusPending, bus.StatusProcessing}},
	bus.StatusPending:    {Code: 0, Next: next{bus.StatusProcessing, bus.StatusRejected, bus.StatusCancelled}},
	bus.StatusProcessing: {Code: 1, Next: next{bus.StatusDone, bus.StatusRejected, bus.StatusCancelled}},
	bus.StatusDone:       {Code: 2, Next: next{bus.StatusReversed}},
	bus.StatusRejected:   {Code: 3},
	bus.StatusCancelled:  {Code: 4},
	bus.StatusReversed:   {Code: 5},
}

func move(tx work.Tx, t *store.Transfer, to bus.Status) {
	if t.Status != to {
		t.StatusCode = states.Move(tx, &t.Status, to)
	}
}

// Desk handles withdrawals.
type Desk struct {
	orders *orders.Runner
}

// NewDesk returns a desk whose orders the runner sends.
func NewDesk(runner *orders.Runner) *Desk {
	d := &Desk{orders: runner}
	runner.Handle(bus.Withdrawal, d)
	return d
}
