package mandates

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Agree applies a customer's signing or cancelling at the bank, market by
// market. A notice older than the last about a market does not change it.
func Agree(tx work.Tx, channel *work.Channel, notice *link.Agreement) (*store.Mandate, error) {
	client, err := tx.View().Client(notice.UID)
	if err != nil {
		return nil, err
	}
	if len(notice.Markets) == 0 {
		return nil, bus.ErrInvalidRequest.At("markets", "an agreement names at least one market")
	}
	card, err := agreedCard(tx, channel, notice)
	if err != nil {
		return nil, err
	}
	last := tx.LatestMandate(card.ID, channel.Channel)
	m := last
	if last == nil || last.Status.Ended() {
		ref := store.MandateRef(store.BankDigest(channel.Channel, notice.Ref), 0) // No bank is told it.
		m = &store.Mandate{
			Mandate:      bus.Mandate{UID: card.UID, CardID: card.ID, Channel: channel.Channel, CreatedAt: tx.Now},
			MandateState: store.MandateState{Kind: link.KindAgreement, Ref: ref, Lodged: true},
		}
	}
	changedAt := map[bus.Market]time.Time{}
	if last != nil {
		maps.Copy(changedAt, last.MarketsAt)
	}
	var markets []bus.Market
	for _, market := range bus.Market("").Values() {
		signed := slices.Contains(m.Markets, market)
		if slices.Contains(notice.Markets, market) && !notice.At.Before(changedAt[market]) {
			signed, changedAt[market] = !notice.Cancelled, notice.At
		}
		if signed {
			markets = append(markets, market)
		}
	}
	was, to, act := m.Status, bus.MandateOpen, "Signed"
	if len(markets) == 0 {
		to = bus.MandateClosed
	}
	if notice.Cancelled {
		act = "Cancelled"
	}
	m.Markets, m.MarketsAt, m.Name = markets, changedAt, cmp.Or(notice.Name, m.Name)
	m.Notef(store.Bank, "%s at the bank for %v", act, notice.Markets)
	move(tx, m, to)
	if !notice.Cancelled {
		cards.SignedBy(tx, card, client, notice.Name)
	}
	tx.SaveCard(card)
	save(tx, m, was)
	return m, nil
}

// agreedCard binds the card for a cancellation too: it may have overtaken its signing, which must then find it.
func agreedCard(tx work.Tx, channel *work.Channel, notice *link.Agreement) (*store.Card, error) {
	if number, err := cards.Number(notice.Number); err == nil && notice.Cancelled {
		if card := tx.CardByNumber(notice.UID, number); card != nil {
			return card, nil
		}
		for _, deleted := range tx.CardsByNumber(number) {
			if deleted.UID == notice.UID {
				return deleted, nil
			}
		}
	}
	return cards.ForAgreement(tx, channel, notice.UID, notice.Number)
}
