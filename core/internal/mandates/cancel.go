package mandates

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Cancel starts to end a mandate. It cannot be used from now on, and ends when the bank confirms.
func Cancel(tx work.Tx, cancel *bus.Owned) (*store.Mandate, error) {
	m := tx.Mandate(cancel.ID)
	if m == nil || m.UID != cancel.UID {
		return work.Found[store.Mandate](nil, "mandate of this client")
	}
	if m.Status.Ended() {
		return nil, bus.ErrWrongState.At("id", "the mandate is %s already", m.Status)
	}
	card, err := work.Found(tx.Card(m.CardID), "card")
	if err != nil {
		return nil, err
	}
	for t := range cards.Open(tx.View(), card) {
		if t.Channel == m.Channel && t.WaitingFor != bus.WaitingMandate {
			return nil, bus.ErrInFlight.At("id", "%s %s goes under this mandate and has not ended", t.Direction, t.ID)
		}
	}
	withdraw(tx, m)
	return m, nil
}

func withdraw(tx work.Tx, m *store.Mandate) {
	if m.Cancelling {
		return
	}
	was := m.Status
	// No bank is told of an application that never left, or on a channel that is no longer configured.
	if !mayBeAtBank(tx.View(), m) || tx.Channel(m.Channel) == nil {
		m.Notef(tx.Actor, "Cancelled without the bank")
		move(tx, m, lives[m.Kind].withdrawn)
	} else {
		m.Notef(tx.Actor, "Cancellation asked for")
		m.Cancelling, m.Polls, m.SlowSince = true, 0, time.Time{}
		callSoon(tx, m)
	}
	save(tx, m, was)
}

func cancellationRefused(tx work.Tx, m *store.Mandate, result link.MandateResult) {
	m.Cancelling, m.Refusal = false, tx.ExplainAt(m.Channel, result.Code, "", result.Reason)
	m.Notef(store.Bank, "%s", work.WithNote("The bank refused to cancel it", result.Code))
	timeout(m).Raise(tx, "%s refused to cancel mandate %s (%s)", m.Channel, m.ID, m.Refusal.Reason)
	if card := tx.Card(m.CardID); card != nil && card.Unbinding {
		card.Unbinding = false
		card.Notef(store.System, "Not deleted: %s refused to cancel its mandate", m.Channel)
		tx.SaveCard(card)
	}
}

// Unbind deletes a card once its banks have cancelled its mandates.
func Unbind(tx work.Tx, unbind *bus.Owned) (*store.Card, error) {
	card, err := tx.View().CardOf(unbind.UID, "id", unbind.ID)
	if err != nil || card.Status == bus.CardDeleted {
		return card, err
	}
	for t := range cards.Open(tx.View(), card) {
		return nil, bus.ErrInFlight.At("id", "%s %s on this card has not ended", t.Direction, t.ID)
	}
	card.Unbinding = true
	card.Notef(tx.Actor, "Deletion asked for")
	cards.Sync(tx, card)
	for _, m := range tx.LatestMandates(card.ID) {
		if !m.Status.Ended() {
			withdraw(tx, m)
		}
	}
	return work.Found(tx.Card(card.ID), "card")
}
