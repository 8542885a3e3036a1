// Package cards holds the rules of clients' bank accounts: binding, verifying, correcting and deleting them.
package cards

import (
	"iter"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

var statuses = work.States[bus.CardStatus]{
	"":              {Next: []bus.CardStatus{bus.CardPending, bus.CardActive}},
	bus.CardPending: {Code: 0, Next: []bus.CardStatus{bus.CardActive, bus.CardDeleted}},
	bus.CardActive:  {Code: 1, Next: []bus.CardStatus{bus.CardDeleted, bus.CardPending}}, // Its opening deposit can be refunded.
	bus.CardDeleted: {Code: 2},
}

var verifications = work.States[bus.Verification]{
	"":             {Next: []bus.Verification{bus.Unverified}},
	bus.Unverified: {Code: 0, Next: []bus.Verification{bus.Verifying, bus.Verified}},
	bus.Verifying:  {Code: 1, Next: []bus.Verification{bus.Unverified, bus.Verified}},
	bus.Verified:   {Code: 2, Next: []bus.Verification{bus.Unverified}},
}

func setStatus(tx work.Tx, card *store.Card, to bus.CardStatus) {
	card.StatusCode = statuses.Move(tx, &card.Status, to)
}

// setVerification also ends the review of any proofs.
func setVerification(tx work.Tx, card *store.Card, to bus.Verification, source bus.VerifySource) {
	card.VerifyCode, card.VerifySource = verifications.Move(tx, &card.Verify, to), source
	card.Refusal = nil
	proofs := append([]bus.Proof(nil), card.Proofs...)
	for i := range proofs {
		if proofs[i].Status == bus.ProofPending && to != bus.Verifying {
			if proofs[i].Status = bus.ProofRejected; to == bus.Verified {
				proofs[i].Status = bus.ProofAccepted
			}
		}
	}
	card.Proofs = proofs
}

// Open yields the card's transfers that have not ended.
func Open(v work.View, card *store.Card) iter.Seq[*store.Transfer] {
	return store.All(func(page bus.Page) ([]*store.Transfer, bus.More) { return v.OpenTransfers(card, page) })
}
