package proposals

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Correct proposes a correction to a client's balance.
func Correct(tx work.Tx, correct *bus.Correct) (*store.Proposal, error) {
	if _, err := tx.View().Client(correct.UID); err != nil {
		return nil, err
	}
	t := tx.Transfer(correct.TransferID)
	if correct.TransferID != "" && (t == nil || t.UID != correct.UID || t.Currency != correct.Currency) {
		return nil, bus.ErrNotFound.At("transfer_id", "client %q has no such transfer in %s", correct.UID, correct.Currency)
	}
	return open(tx, &store.Proposal{Proposal: bus.Proposal{
		Kind: bus.ProposeCorrection, UID: correct.UID, Currency: correct.Currency, Amount: correct.Amount, Reason: correct.Reason, BreakID: correct.BreakID,
	}}, t)
}

func checkCorrection(v work.View, p *store.Proposal, t *store.Transfer) error {
	if p.BreakID != "" {
		switch found := v.Break(p.BreakID); {
		case found == nil:
			return bus.ErrNotFound.At("break_id", "there is no such break")
		case found.Status != bus.BreakOpen:
			return bus.ErrWrongState.At("break_id", "the break is closed already")
		case found.Currency != p.Currency || found.UID != "" && found.UID != p.UID:
			return bus.ErrInvalidRequest.At("break_id", "the break is about another client or currency")
		}
	}
	switch after := v.Balances(p.UID).In(p.Currency).Available + p.Amount; {
	case p.Amount < 0 && after < 0 && t == nil && p.BreakID == "":
		return bus.ErrInsufficientFunds.At("amount", "it would overdraw the client; name the transfer or the break in which the bank moved this money")
	case after > protocol.MaxAmount || after < -protocol.MaxAmount:
		return bus.ErrInvalidRequest.At("amount", "it would take the balance past %s", protocol.MaxAmount)
	}
	return nil
}

func correct(tx work.Tx, p *store.Proposal) {
	ledger.Post(tx, p.ID, tx.Balances(p.UID).In(p.Currency), ledger.Signed(store.EntryCorrection, store.Corrections, p.Amount, p.Reason))
	if found := tx.Break(p.BreakID); found != nil {
		found.CorrectionID = p.ID
		breaks.Close(tx, found, tx.Actor, p.Reason)
	}
}
