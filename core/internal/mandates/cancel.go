package mandates

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// stoppable reports whether a transfer is a debit that has not left. Whoever ends its mandate or its card fails it first.
func stoppable(t *store.Transfer) bool {
	return t.Direction == bus.Deposit && t.Moved == 0 && !t.MayBeAtBank()
}

// unsent returns a card's debits that have not left, on one channel or on all, or a refusal if anything else there has not ended.
func unsent(v work.View, card *store.Card, only bus.Channel) (debits []*store.Transfer, err error) {
	for t := range cards.Open(v, card) {
		switch {
		case only != "" && t.Channel != only:
		case stoppable(t):
			debits = append(debits, t)
		default:
			return nil, bus.ErrInFlight.At("id", "%s %s on this card has not ended", t.Direction, t.ID)
		}
	}
	if len(debits) > 0 {
		return debits, v.CheckNotRestoring()
	}
	return nil, nil
}

// CheckCancel says why a mandate cannot be cancelled, or returns the debits that must be failed first.
func CheckCancel(v work.View, m *store.Mandate) ([]*store.Transfer, error) {
	if m.Over() {
		return nil, bus.ErrWrongState.At("id", "the mandate is %s already", m.Status)
	}
	return unsent(v, v.Card(m.CardID), m.Channel)
}

// Cancel starts to end a mandate that has passed [CheckCancel]. It cannot be used from now on, and ends when the bank confirms.
func Cancel(tx work.Tx, m *store.Mandate, note string) {
	switch {
	case m.Cancelling:
	case !mayBeAtBank(tx.View(), m) || tx.Channel(m.Channel) == nil:
		// No bank is told of an application that never left, or on a channel that is no longer configured.
		CancelWithoutBank(tx, m, note)
	default:
		m.Notef(tx.Actor, "%s", work.WithNote("Cancellation asked for", note))
		m.Cancelling, m.Polls, m.SlowSince = true, 0, time.Time{}
		m.CancelTraceparent = tx.Traceparent
		callSoon(tx, m)
		save(tx, m, m.Status)
	}
}

// CancelWithoutBank ends a mandate that has passed [CheckCancel] at once. Whatever its bank says of it later is ignored.
func CancelWithoutBank(tx work.Tx, m *store.Mandate, note string) {
	endHere(tx, m, work.WithNote("Cancelled without the bank", note))
}

func endHere(tx work.Tx, m *store.Mandate, note string) {
	was := m.Status
	m.Notef(tx.Actor, "%s", note)
	move(tx, m, lives[m.Kind].withdrawn)
	save(tx, m, was)
}

func cancellationRefused(tx work.Tx, m *store.Mandate, result link.MandateResult) {
	m.Cancelling, m.Refusal = false, tx.ExplainAt(m.Channel, "", result.Code, "", result.Reason)
	m.Notef(store.Bank, "%s", work.WithNote("The bank refused to cancel it", result.Code))
	timeout(m).Raise(tx, "%s refused to cancel mandate %s (%s)", m.Channel, m.ID, m.Refusal.Reason)
	if card := tx.Card(m.CardID); card != nil && card.Unbinding {
		card.Unbinding = false
		card.Notef(store.System, "Not deleted: %s refused to cancel its mandate", m.Channel)
		tx.SaveCard(card)
	}
}

// CheckUnbind says why a card cannot be deleted, or returns the debits that must be failed first.
func CheckUnbind(v work.View, card *store.Card) ([]*store.Transfer, error) {
	return unsent(v, card, "")
}

// Unbind deletes a card that has passed [CheckUnbind], once its banks have cancelled its mandates.
func Unbind(tx work.Tx, card *store.Card, note string) {
	card.Unbinding = true
	card.Notef(tx.Actor, "%s", work.WithNote("Deletion asked for", note))
	cards.Sync(tx, card)
	for _, m := range tx.LatestMandates(card.ID) {
		if !m.Over() {
			Cancel(tx, m, "")
		}
	}
}
