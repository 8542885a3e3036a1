package mandates

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const maxBatch = 100

// Deposited finishes an online opening, if the card is in one, with a deposit
// that has been credited: the card and its waiting mandate take effect together.
// That mandate takes no less than the minimum, though the bank may bring in less by itself.
func Deposited(tx work.Tx, card *store.Card, id bus.ID, currency bus.Currency, amount bus.Amount) {
	if !card.OpeningDepositDue || card.Status == bus.CardDeleted {
		return
	}
	qualified, deposit := amount >= tx.Config.Withdrawals.OpeningDeposit[currency], "a deposit of "+string(currency)+" "+amount.Grouped()
	if !qualified && slices.ContainsFunc(tx.LatestMandates(card.ID), AwaitsFirstDeposit) {
		card.Notef(tx.Actor, "Still pending: %s is below the minimum", deposit)
		tx.SaveCard(card)
		return
	}
	if qualified || card.Status == bus.CardPending {
		card.OpenedBy = id
	}
	cards.MarkVerified(tx, card, bus.VerifiedByOpening)
	takeEffect(tx, card, qualified, "Took effect with "+deposit)
}

// Refunded undoes an opening whose deposit the bank has taken back, unless another deposit would have done as well.
func Refunded(tx work.Tx, refunded *store.Transfer) {
	card := tx.Card(refunded.CardID)
	if card == nil || card.OpenedBy != refunded.ID || card.Status != bus.CardActive {
		return
	}
	finished := func(page bus.Page) ([]*store.Transfer, bus.More) {
		return tx.Transfers(bus.ListTransfers{UID: card.UID, Status: bus.StatusFinished, Page: page})
	}
	for other := range store.All(finished) {
		if other.CardID == card.ID && other.ID != refunded.ID && other.Moved >= tx.Config.Withdrawals.OpeningDeposit[other.Currency] {
			card.OpenedBy = other.ID
			tx.SaveCard(card)
			return
		}
	}
	cards.UndoOpening(tx, card, "Pending again: the bank took back its opening deposit, "+string(refunded.ID))
	tx.SaveCard(card)
	for _, m := range tx.LatestMandates(card.ID) {
		if m.Kind == link.KindMandate && m.Status == bus.MandateOpen {
			m.Notef(store.System, "Waits for a first deposit again")
			move(tx, m, bus.MandateWaiting)
			save(tx, m, bus.MandateOpen)
		}
	}
}

// TakeEffect is [Deposited] for a deposit that another system matched.
func TakeEffect(tx work.Tx, take *bus.TakeEffect) (*store.Card, error) {
	card, err := cards.Live(tx.View(), take.ID)
	if err != nil {
		return nil, err
	}
	if !card.OpeningDepositDue {
		return nil, bus.ErrWrongState.At("id", "the card waits for no opening deposit")
	}
	Deposited(tx, card, "", take.Currency, take.Amount)
	return work.Found(tx.Card(card.ID), "card")
}

// CheckTakeEffect says why an operator cannot activate a card.
func CheckTakeEffect(v work.View, card *store.Card, operator string) error {
	if !card.OpeningDepositDue || card.Status == bus.CardDeleted || card.Unbinding {
		return bus.ErrWrongState.At("ids", "card %s waits for no opening deposit", card.ID)
	}
	return cards.CheckVerifier(v, card, operator, "ids")
}

// BatchTakeEffect activates opening cards on an operator's word that their deposits came, which verifies them as a deposit would.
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
		if err := CheckTakeEffect(tx.View(), card, tx.Actor); err != nil {
			return err
		}
		if slices.Index(batch.IDs, id) == i {
			pending = append(pending, card)
		}
	}
	for _, card := range pending {
		card.OpenedBy = ""
		cards.MarkVerified(tx, card, bus.VerifiedByOperator)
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
