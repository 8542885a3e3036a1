package api

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/deposits"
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
	madeBy: []string{bus.CardsAdd.Name(), bus.CardsCheckSave.Name()},
	atRest: func(c *store.Card) bool { return !c.Unbinding }, usualWait: cancelWait,
}

func (a *API) addCards() {
	read(a, bus.BanksList, inquiry.Banks)
	change(a, bus.CardsAdd, cardKind, cards.Add)
	change(a, bus.CardsCheckSave, cardKind, cards.CheckSave)
	change(a, bus.CardsTakeEffect, cardKind, mandates.TakeEffect)
	change(a, bus.CardsAddProof, cardKind, cards.AddProof)
	add(a, bus.CardsUploadProof, func(ctx context.Context, c *caller, part *bus.UploadProof) (bus.Upload, error) {
		return a.upload(ctx, idempotent(c, bus.CardsUploadProof.Name(), part), func(tx work.Tx) (string, error) { return cards.UploadProof(tx, part) })
	})
	change(a, bus.CardsDelete, cardKind, func(tx work.Tx, end *bus.Owned) (*store.Card, error) { return deposits.DeleteCard(tx, end.ID, "") })
	change(a, bus.OpsCardsDelete, cardKind, func(tx work.Tx, end *bus.End) (*store.Card, error) {
		return deposits.DeleteCard(tx, end.ID, end.Reason)
	})
	get(a, bus.CardsGet, cardKind, func(v work.View, card *store.Card, c *caller) bus.Card {
		card.History = v.History(card.ID)
		return inquiry.Cards(v, c.operator, card)[0]
	})
	read(a, bus.CardsList, func(v work.View, list *bus.ListCards) (bus.Cards, error) {
		_, err := v.Client(list.UID)
		found, more := v.Cards(list.UID, list.Page)
		return bus.Cards{Cards: store.Items(found), More: more}, err
	})

	change(a, bus.OpsCardsVerify, cardKind, cards.Verify)
	change(a, bus.OpsCardsRejectProofSaying, cardKind, cards.RejectProof)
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
	readBy(a, bus.OpsCardsToReview, func(v work.View, page *bus.Page, operator *store.Operator) (bus.Cards, error) {
		found, more := v.CardsToReview(*page)
		return bus.Cards{Cards: inquiry.Cards(v, operator, found...), More: more}, nil
	})
	readBy(a, bus.OpsCardsList, func(v work.View, list *bus.FindCards, operator *store.Operator) (_ bus.Cards, err error) {
		if list.ClearingCode, err = cards.ClearingCode(list.ClearingCode); err != nil {
			return bus.Cards{}, err
		}
		found, more := v.FindCards(*list)
		return bus.Cards{Cards: inquiry.Cards(v, operator, found...), More: more}, nil
	})
}
