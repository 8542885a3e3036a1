// Package deposits holds the rules of money that comes in from a client's bank account.
package deposits

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

type next = []bus.Status

// A deposit that the bank started begins where its money already is.
var states = work.States[bus.Status]{
	"":                   {Next: next{bus.StatusPending, bus.StatusProcessing, bus.StatusDeducted, bus.StatusFinished}},
	bus.StatusPending:    {Code: 0, Next: next{bus.StatusProcessing, bus.StatusFailed}},
	bus.StatusProcessing: {Code: 1, Next: next{bus.StatusDeducted, bus.StatusFinished, bus.StatusFailed}},
	bus.StatusDeducted:   {Code: 2, Next: next{bus.StatusFinished, bus.StatusFailed, bus.StatusRefunded}},
	bus.StatusFailed:     {Code: 3},
	bus.StatusFinished:   {Code: 4, Next: next{bus.StatusRefunded}},
	bus.StatusRefunded:   {Code: 5},
}

func move(tx work.Tx, t *store.Transfer, to bus.Status) {
	if t.Status != to {
		t.StatusCode = states.Move(tx, &t.Status, to)
	}
}

// Desk handles deposits.
type Desk struct {
	orders *orders.Runner
}

// NewDesk returns a desk whose orders the runner sends.
func NewDesk(runner *orders.Runner) *Desk {
	d := &Desk{orders: runner}
	runner.Handle(bus.Deposit, d)
	return d
}
