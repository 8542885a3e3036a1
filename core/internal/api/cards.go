package api

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/inquiry"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// cancelWait is how long a deletion or a cancellation waits for the bank unless its request says.
const cancelWait = 2 * time.Second

var cardKind = kind[store.Card, bus.Card]{
	noun: "card", load: (*store.Reader).Card, item: (*store.Card).Item,
	id:     func(c *store.Card) bus.ID { return c.ID },
	atRest: func(c *store.Card) bool { return !c.Unbinding }, usualWait: cancelWait,
}

func (a *API) addCards() {
	read(a, bus.BanksList, inquiry.Banks)
	change(a, bus.CardsAdd, cardKind, cards.Add)
	change(a, bus.CardsCheckSave, cardKind, cards.CheckSave)
	change(a, bus.CardsTakeEffect, cardKind, mandates.TakeEffect)
	change(a, bus.CardsAddProof, cardKind, cards.AddProof)
	change(a, bus.CardsDelete, cardKind, mandates.Unbind)
	get(a, bus.CardsGet, cardKind, func(v work.View, c *store.Card, _ *caller) bus.Card {
		c.History = v.History(c.ID)
		return c.Card
	})
	read(a, bus.CardsList, func(v work.View, list *bus.ListCards) (bus.Cards, error) {
		_, err := v.Client(list.UID)
		found, more := v.Cards(list.UID, list.Page)
		return bus.Cards{Cards: store.Items(found), More: more}, err
	})

	change(a, bus.OpsCardsVerify, cardKind, cards.Verify)
	change(a, bus.OpsCardsRejectProof, cardKind, cards.RejectProof)
	change(a, bus.OpsCardsUpdate, cardKind, cards.Update)
	change(a, bus.OpsCardsSetThirdParty, cardKind, cards.SetThirdParty)
	changeThen(a, bus.OpsCardsBatchTakeEffect, mandates.BatchTakeEffect, func(v work.View, batch *bus.BatchTakeEffect) (list bus.Cards) {
		for _, id := range batch.IDs {
			if card := v.Card(id); card != nil {
				list.Cards = append(list.Cards, card.Card)
			}
		}
		return list
	})
	read(a, bus.OpsCardsToReview, func(v work.View, page *bus.Page) (bus.Cards, error) {
		found, more := v.CardsToReview(*page)
		return bus.Cards{Cards: store.Items(found), More: more}, nil
	})
}
