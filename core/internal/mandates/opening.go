package mandates

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const maxBatch = 100

// Deposited finishes an online opening, if the card is in one, with a deposit
// that has been credited: the card and its waiting mandate take effect together.
// That mandate takes no less than the minimum, though the bank may bring in less by itself.
func Deposited(tx work.Tx, card *store.Card, currency bus.Currency, amount bus.Amount) {
	if !card.OpeningDepositDue || card.Status == bus.CardDeleted {
		return
	}
	qualified, deposit := amount >= tx.Config.Withdrawals.OpeningDeposit[currency], "a deposit of "+string(currency)+" "+amount.Grouped()
	if !qualified && slices.ContainsFunc(tx.LatestMandates(card.ID), AwaitsFirstDeposit) {
		card.Notef(tx.Actor, "Still pending: %s is below the minimum", deposit)
		tx.SaveCard(card)
		return
	}
	cards.MarkVerified(tx, card, bus.VerifiedByOpening)
	takeEffect(tx, card, qualified, "Took effect with "+deposit)
}

// TakeEffect is [Deposited] for a deposit that another system matched.
func TakeEffect(tx work.Tx, take *bus.TakeEffect) (*store.Card, error) {
	card, err := cards.LiveOf(tx.View(), take.UID, "id", take.ID)
	if err != nil {
		return nil, err
	}
	if !card.OpeningDepositDue {
		return nil, bus.ErrWrongState.At("id", "the card waits for no opening deposit")
	}
	Deposited(tx, card, take.Currency, take.Amount)
	return work.Found(tx.Card(card.ID), "card")
}

// BatchTakeEffect activates pending cards on an operator's word that their deposits came.
func BatchTakeEffect(tx work.Tx, batch *bus.BatchTakeEffect) error {
	if len(batch.IDs) > maxBatch {
		return bus.ErrInvalidRequest.At("ids", "may name at most %d cards", maxBatch)
	}
	var pending []*store.Card
	for i, id := range batch.IDs {
		card := tx.Card(id)
		if card == nil {
			return bus.ErrNotFound.At("ids", "entry %d is no card", i+1)
		}
		if card.Status != bus.CardPending || card.Unbinding {
			return bus.ErrWrongState.At("ids", "card %s is not pending", id)
		}
		if slices.Index(batch.IDs, id) == i {
			pending = append(pending, card)
		}
	}
	for _, card := range pending {
		takeEffect(tx, card, true, "Activated by an operator")
	}
	return nil
}

func takeEffect(tx work.Tx, card *store.Card, qualified bool, note string) {
	cards.Activate(tx, card, qualified, note)
	tx.SaveCard(card)
	for _, m := range tx.LatestMandates(card.ID) {
		if AwaitsFirstDeposit(m) {
			m.Notef(store.System, "Took effect with its card")
			move(tx, m, bus.MandateOpen)
			save(tx, m, bus.MandateWaiting)
		}
	}
}
