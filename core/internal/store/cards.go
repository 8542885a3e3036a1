package store

import (
	"fmt"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/protocol"
)

// Card is a client's bank account. Its slices are shared: replace them, never edit them.
type Card struct {
	bus.Card
	CardState
	Log
}

// CardState is the part of a card that the API does not show.
type CardState struct {
	Typed TypedBank `json:"typed,omitzero"`
	// HolderAccepted is true once the holder's name has matched the client's, or an operator has cleared it.
	HolderAccepted bool `json:"holder_accepted,omitzero"`
	// ChangedBy are the operators who have changed its account since it was last verified.
	ChangedBy []string `json:"changed_by,omitzero"`
	// OpenedBy is the deposit by which its online opening took effect.
	OpenedBy bus.ID `json:"opened_by,omitzero"`
	// PendingSince is when a refund of that deposit made it pending again.
	PendingSince time.Time `json:"pending_since,omitzero"`
	// FlaggedNumbers are numbers that it had while it was flagged, and no longer has.
	FlaggedNumbers []string `json:"flagged_numbers,omitzero"`
}

// TypedBank is what was given of a card's bank, where a preset bank's name or BIC has replaced it.
type TypedBank struct {
	BankName  string `json:"bank_name,omitzero"`
	BankSWIFT string `json:"bank_swift,omitzero"`
}

// Item returns the card as the API shows it.
func (c *Card) Item() bus.Card { return c.Card }

func (c *Card) headline() headline {
	return headline{"cards", string(c.Status), c.UID, fmt.Sprint(c.Number, c.BankDetails, c.Verify, c.CurrencyType, c.Methods,
		c.ThirdParty, c.AddressAbnormal, c.OpeningDepositDue, c.Unbinding)}
}

func (c *Card) maskedItem() any {
	item := c.Card
	item.Number, item.HolderName, item.Street, item.Town = protocol.Mask(item.Number), "", "", ""
	return &item
}

var cards = &table[Card]{
	schema:   cardRows,
	fields:   func(c *Card) fields { return fields{&c.ID, kindCard, &c.Card, &c.CardState} },
	searched: func(c *Card) row { return row{c.UID, c.Number, c.Status, c.Verify, c.ClearingCode} },
}

// Card returns a card, or nil.
func (r *Reader) Card(id bus.ID) *Card {
	return copyOf(cached(r, cacheKey{"cards", string(id)}, func() *Card { return cards.get(r, id) }))
}

// SaveCard creates or updates a card.
func (tx *Tx) SaveCard(card *Card) {
	if keeper := tx.batch.hooks.Timekeeper; keeper != nil {
		cards.identify(tx, card)
		keeper.Card(tx, card)
	}
	cards.save(tx, card, card)
	tx.forget(cacheKey{"cards", string(card.ID)})
	tx.FactsChanged(card.UID)
}

// CardByNumber returns the client's card with that number that is not deleted, or nil.
func (r *Reader) CardByNumber(uid bus.UID, number string) *Card {
	return first(cards.find(r, `uid = ? AND number = ? AND status <> 'deleted'`, uid, blind(r, number)))
}

// CardsByNumber returns the latest cards with a number, whoever's they are.
func (r *Reader) CardsByNumber(number string) []*Card {
	return cards.find(r, `number = ? ORDER BY id DESC LIMIT ?`, blind(r, number), defaultPage)
}

// Cards returns a client's cards that are not deleted.
func (r *Reader) Cards(uid bus.UID, page bus.Page) ([]*Card, bus.More) {
	return cards.page(r, filter{[]string{"uid = ? AND status <> 'deleted'"}, []any{uid}}, page, oldestFirst)
}

// EveryCard returns a client's cards, deleted ones too, the latest first.
func (r *Reader) EveryCard(uid bus.UID, page bus.Page) ([]*Card, bus.More) {
	return cards.page(r, filter{[]string{"uid = ?"}, []any{uid}}, page, newestFirst)
}

// CardsToReview returns the cards whose proofs await review.
func (r *Reader) CardsToReview(page bus.Page) ([]*Card, bus.More) {
	return cards.page(r, filter{where: []string{"verify = 'verifying' AND status <> 'deleted'"}}, page, oldestFirst)
}

// FindCards returns the cards that a list asks for, the oldest first.
func (r *Reader) FindCards(list bus.FindCards) ([]*Card, bus.More) {
	var f filter
	equal(&f, "uid", list.UID)
	equal(&f, "status", list.Status)
	equal(&f, "verify", list.Verify)
	equal(&f, "clearing_code", list.ClearingCode)
	return cards.page(r, f, list.Page, oldestFirst)
}
