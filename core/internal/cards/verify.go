package cards

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// MarkVerified verifies a card, unless it is verified already. The caller saves it.
func MarkVerified(tx work.Tx, card *store.Card, source bus.VerifySource) {
	if card.Verify != bus.Verified {
		setVerification(tx, card, bus.Verified, source)
		card.ChangedBy = nil
		card.Notef(tx.Actor, "Verified (%s)", source)
	}
}

// CheckVerifier refuses the operator who changed a card's account, where a second person must verify it.
func CheckVerifier(v work.View, card *store.Card, operator, field string) error {
	if v.Config.Withdrawals.NeedsSecondPerson() && slices.Contains(card.ChangedBy, operator) {
		return bus.ErrForbidden.At(field, "you changed the account of card %s, so another operator must verify it", card.ID)
	}
	return nil
}

// Verify is an operator's verification: of the card's proofs if it has any under review, or else on their own word.
func Verify(tx work.Tx, act *bus.Act) (*store.Card, error) {
	card, err := Live(tx.View(), act.ID)
	if err != nil {
		return nil, err
	}
	if err := CheckVerifier(tx.View(), card, tx.Actor, "id"); err != nil {
		return nil, err
	}
	source := bus.VerifiedByOperator
	if card.Verify == bus.Verifying {
		source = bus.VerifiedByProof
	}
	if MarkVerified(tx, card, source); act.Note != "" {
		card.Notef(tx.Actor, "%s", act.Note)
	}
	tx.SaveCard(card)
	return card, nil
}

// RejectProof ends a review with the card unverified.
func RejectProof(tx work.Tx, reject *bus.Reject) (*store.Card, error) {
	card, err := Live(tx.View(), reject.ID)
	if err != nil {
		return nil, err
	}
	if card.Verify != bus.Verifying {
		return nil, bus.ErrWrongState.At("id", "the card has no proof under review")
	}
	setVerification(tx, card, bus.Unverified, "")
	card.Refusal = work.Reworded(work.Explain("", "", bus.ReasonProofRejected), reject.Prompt)
	card.Notef(tx.Actor, "Proof rejected: %s", reject.Reason)
	tx.SaveCard(card)
	return card, nil
}
