package deposits

import (
	"errors"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/once"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Create accepts a deposit and takes it as far as it can go.
func (d *Desk) Create(tx work.Tx, create *bus.CreateDeposit, origin work.Origin) (*store.Transfer, error) {
	t, err := Check(tx.View(), create)
	if err != nil {
		return nil, refuse(tx, t, orders.Refusal(tx.View(), bus.Deposit, origin, err))
	}
	if err := d.orders.CheckRoom(t.Channel); err != nil {
		return nil, err
	}
	origin.Begin(tx, t)
	t.Notef(tx.Actor, "Accepted")
	recovered, err := d.orders.Recover(tx, t)
	if err != nil {
		return nil, err
	}
	if !recovered {
		d.Advance(tx, t)
	}
	tx.SaveTransfer(t)
	return t, nil
}

// refuse has the bank asked about a mandate that the client may have had raised or restored there, so that their next try passes.
func refuse(tx work.Tx, t *store.Transfer, refusal error) error {
	mayHaveChanged := errors.Is(refusal, bus.ErrMandateLimit) || errors.Is(refusal, bus.ErrMandateRequired)
	if mayHaveChanged && mandates.LookForChange(tx, t.MandateID) {
		return once.Keeping(refusal)
	}
	return refusal
}

// FromBank books a deposit that the customer started at the bank. The money
// has moved, so it is never refused: what cannot be credited waits for an operator.
func (d *Desk) FromBank(tx work.Tx, channel *work.Channel, started *link.Started, origin work.Origin) (*store.Transfer, error) {
	if err := orders.CheckUncorrected(tx.View(), channel.Channel, started.Ref); err != nil {
		return nil, err
	}
	t := &store.Transfer{
		Transfer: bus.Transfer{
			Direction: bus.Deposit, RequestID: string(started.Ref), Source: bus.SourceBank, UID: started.UID,
			Account: protocol.Mask(started.Number), Currency: started.Currency, Amount: started.Amount, Channel: channel.Channel,
		},
		TransferState: store.TransferState{Party: store.Party{Number: started.Number}},
	}
	if card := tx.CardByNumber(started.UID, protocol.Compact(started.Number)); card != nil && !card.Unbinding {
		t.CardID, t.Party.Bank = card.ID, card.BankDetails
	}
	origin.Begin(tx, t)
	t.Notef(store.Bank, "Made by the customer at the bank")
	if d.orders.Arrived(tx, t, started.Ref); started.Refunded || orders.RefundedEarly(tx.View(), channel.Channel, started.Ref) {
		d.Refunded(tx, t)
	}
	tx.SaveTransfer(t)
	return t, nil
}
