package deposits

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Cancel fails a deposit at the client's wish, while no order for it has left.
func Cancel(tx work.Tx, cancel *bus.Owned) (*store.Transfer, error) {
	return tx.Act(bus.Deposit, cancel.ID, func(v work.View, t *store.Transfer) error {
		if t.Status.Final() || t.Moved > 0 {
			return bus.ErrWrongState.At("id", "the deposit is %s already", t.Status)
		}
		return orders.CheckInHand(v, t)
	}, func(t *store.Transfer) { stop(tx, t, bus.ReasonCancelled, "Cancelled by the client") })
}

func stop(tx work.Tx, t *store.Transfer, reason bus.Reason, note string) {
	t.Notef(tx.Actor, "%s", note)
	orders.Withdraw(tx, t)
	fail(tx, t, work.Explain(bus.Deposit, "", reason))
}

func stopAll(tx work.Tx, unsent []*store.Transfer, reason bus.Reason, note string) {
	for _, t := range unsent {
		stop(tx, t, reason, note)
		tx.SaveTransfer(t)
	}
}

// CancelMandate cancels a mandate at the client's wish, and fails the debits under it that have not left.
func CancelMandate(tx work.Tx, cancel *bus.Owned) (*store.Mandate, error) {
	m, err := stopUnder(tx, cancel.ID)
	if err == nil {
		mandates.Cancel(tx, m, "")
	}
	return m, err
}

// EndMandate is [CancelMandate] at an operator's word.
func EndMandate(tx work.Tx, end *bus.EndMandate) (*store.Mandate, error) {
	m, err := stopUnder(tx, end.ID)
	if err != nil {
		return nil, err
	}
	if !m.Cancelling {
		m.Refusal = work.Explain("", "", bus.ReasonEndedByBroker)
	}
	if end.WithoutBank {
		mandates.CancelWithoutBank(tx, m, end.Reason)
	} else {
		mandates.Cancel(tx, m, end.Reason)
	}
	return m, nil
}

func stopUnder(tx work.Tx, mandate bus.ID) (*store.Mandate, error) {
	m, err := work.Found(tx.Mandate(mandate), "mandate")
	if err != nil {
		return nil, err
	}
	unsent, err := mandates.CheckCancel(tx.View(), m)
	if err != nil {
		return nil, err
	}
	stopAll(tx, unsent, bus.ReasonMandateCancelled, "Not sent: its mandate is being cancelled")
	if m.Suspended {
		m.Refusal = nil // It tells the client to have it restored.
	}
	return m, nil
}

// DeleteCard starts to delete a card, and fails its debits that have not left.
func DeleteCard(tx work.Tx, id bus.ID, note string) (*store.Card, error) {
	card, err := work.Found(tx.Card(id), "card")
	if err != nil || card.Status == bus.CardDeleted {
		return card, err
	}
	unsent, err := mandates.CheckUnbind(tx.View(), card)
	if err != nil {
		return nil, err
	}
	stopAll(tx, unsent, bus.ReasonCardDeleted, "Not sent: its card is being deleted")
	mandates.Unbind(tx, card, note)
	return tx.Card(card.ID), nil
}
