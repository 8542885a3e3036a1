package work

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
)

// Client returns an account, or a refusal that blames the uid field.
func (v View) Client(uid bus.UID) (*store.Account, error) {
	if account := v.Account(uid); account != nil {
		return account, nil
	}
	return nil, bus.ErrNotFound.At("uid", "there is no client %q; accounts.put creates one", uid)
}

// CardOf returns a client's card, or a refusal that blames a field. Another client's card is not found.
func (v View) CardOf(uid bus.UID, field string, id bus.ID) (*store.Card, error) {
	if card := v.Card(id); card != nil && card.UID == uid {
		return card, nil
	}
	return nil, bus.ErrNotFound.At(field, "client %q has no card with this id", uid)
}

// Found returns a record, or a refusal that blames the id field if it is nil.
func Found[T any](record *T, noun string) (*T, error) {
	if record == nil {
		return nil, bus.ErrNotFound.At("id", "there is no %s with this id", noun)
	}
	return record, nil
}

// TransferOf returns a deposit or a withdrawal, or a refusal that blames the id field.
func (v View) TransferOf(direction bus.Direction, id bus.ID) (*store.Transfer, error) {
	t := v.Transfer(id)
	if t != nil && t.Direction != direction {
		t = nil
	}
	return Found(t, string(direction))
}

// WithNote adds an operator's or a service's note to a line of history.
func WithNote(text, note string) string {
	if note == "" {
		return text
	}
	return text + ": " + note
}

// Minute is the layout of a time in a line of history.
const Minute = "Mon 2 Jan 15:04"
