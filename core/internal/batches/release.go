package batches

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/deposits"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
)

// IsBreaker reports whether a cause stops a transfer for the sake of the totals, and says nothing against it.
func IsBreaker(cause bus.Cause) bool {
	return cause == bus.CauseAutomaticOff || cause == bus.CauseDailyStop || cause == bus.CauseFunding
}

// Release returns the approval of a deposit or a withdrawal that nothing but a breaker holds. Any other cause needs a look of its own.
func Release(out *withdrawals.Desk, in *deposits.Desk) func(work.Tx, *bus.Approve, *store.Operator) (*store.Transfer, error) {
	return func(tx work.Tx, approve *bus.Approve, operator *store.Operator) (*store.Transfer, error) {
		t, err := work.Found(tx.Transfer(approve.ID), "transfer")
		if err != nil {
			return nil, err
		}
		stopping := gate.Check(tx.View(), t).Stopping()
		others := slices.DeleteFunc(slices.Clone(stopping), func(f gate.Finding) bool { return IsBreaker(f.Cause) })
		switch {
		case t.Attention == "" || len(stopping) == len(others):
			return nil, bus.ErrWrongState.At("id", "no breaker holds the %s", t.Direction)
		case len(others) > 0:
			return nil, bus.ErrPrerequisite.At("id", "more than a breaker holds it: %s", others)
		case t.Direction == bus.Withdrawal:
			return out.Approve(tx, approve, operator)
		case !operator.Has(bus.RoleDeposits):
			return nil, bus.ErrForbidden.At("id", "%s does not have the %s role", operator.Name, bus.RoleDeposits)
		}
		return in.Approve(tx, &approve.Act)
	}
}
