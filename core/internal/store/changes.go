package store

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
)

// Changes says whose facts an operation has changed, so that the transfers
// which wait for a person can be put to the gate again in the same commit.
type Changes struct {
	Clients []bus.UID
	// Shared is true for a fact that bears on any client, such as a list or a limit.
	Shared bool
	// Restore is true if a restore has begun or moved on, which bears on every open transfer.
	Restore bool
}

// maxReviews bounds the rounds of review, each of which may change facts in turn.
const maxReviews = 8

// FactsChanged says that something about a client has changed.
func (tx *Tx) FactsChanged(uid bus.UID) {
	if !slices.Contains(tx.changed.Clients, uid) {
		tx.changed.Clients = append(tx.changed.Clients, uid)
	}
}

// SharedFactsChanged says that something has changed for every client.
func (tx *Tx) SharedFactsChanged() { tx.changed.Shared = true }

// RestoreMoved says that a restore has begun, or that a bank's hold has ended.
func (tx *Tx) RestoreMoved() { tx.changed.Restore = true }

func (tx *Tx) review() {
	for range maxReviews {
		changes := tx.changed
		if tx.batch.hooks.Review == nil || len(changes.Clients) == 0 && !changes.Shared && !changes.Restore {
			return
		}
		tx.changed = Changes{}
		tx.batch.hooks.Review(tx, changes)
	}
}
