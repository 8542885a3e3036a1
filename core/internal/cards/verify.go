package cards

import (
	"net/http"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	maxProofBytes = 700 << 10
	maxProofs     = 10
)

var proofSuffixes = map[string]string{"image/png": ".png", "image/jpeg": ".jpg", "application/pdf": ".pdf"}

// MarkVerified verifies a card, unless it is verified already. The caller saves it.
func MarkVerified(tx work.Tx, card *store.Card, source bus.VerifySource) {
	if card.Verify != bus.Verified {
		setVerification(tx, card, bus.Verified, source)
		card.ChangedBy = nil
		card.Notef(tx.Actor, "Verified (%s)", source)
	}
}

// AddProof stores a proof and puts the card under review.
func AddProof(tx work.Tx, add *bus.AddProof) (*store.Card, error) {
	mediaType := http.DetectContentType(add.Content)
	if len(add.Content) > maxProofBytes {
		return nil, bus.ErrInvalidRequest.At("content", "is %d bytes; a proof may be at most %d", len(add.Content), maxProofBytes)
	}
	if proofSuffixes[mediaType] == "" {
		return nil, bus.ErrInvalidRequest.At("content", "must be a PNG, JPEG or PDF file")
	}
	card, err := LiveOf(tx.View(), add.UID, "id", add.ID)
	if err != nil {
		return nil, err
	}
	if card.Verify == bus.Verified {
		return nil, bus.ErrWrongState.At("id", "the card is verified already")
	}
	if len(card.Proofs) >= maxProofs {
		return nil, bus.ErrWrongState.At("id", "the card has %d proofs, which is the most", maxProofs)
	}
	id := tx.NewFileID()
	tx.AddFile(bus.File{
		ID: id, Kind: bus.FileProof, Name: string(id) + proofSuffixes[mediaType], MediaType: mediaType,
		CreatedBy: tx.Actor, CreatedAt: tx.Now, Content: add.Content,
	})
	card.Proofs = append(slices.Clip(card.Proofs), bus.Proof{FileID: id, Status: bus.ProofPending, UploadedAt: tx.Now})
	if card.Verify == bus.Unverified {
		setVerification(tx, card, bus.Verifying, "")
	}
	card.Notef(tx.Actor, "Proof %s uploaded", id)
	tx.SaveCard(card)
	return card, nil
}

// Verify is an operator's verification: of the card's proofs if it has any under review, or else on their own word.
func Verify(tx work.Tx, act *bus.Act) (*store.Card, error) {
	card, err := Live(tx.View(), act.ID)
	if err != nil {
		return nil, err
	}
	if tx.Config.Withdrawals.NeedsSecondPerson() && slices.Contains(card.ChangedBy, tx.Actor) {
		return nil, bus.ErrForbidden.At("id", "you changed this card's account, so another operator must verify it")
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
func RejectProof(tx work.Tx, reject *bus.Justified) (*store.Card, error) {
	card, err := Live(tx.View(), reject.ID)
	if err != nil {
		return nil, err
	}
	if card.Verify != bus.Verifying {
		return nil, bus.ErrWrongState.At("id", "the card has no proof under review")
	}
	setVerification(tx, card, bus.Unverified, "")
	card.Notef(tx.Actor, "Proof rejected: %s", reject.Reason)
	tx.SaveCard(card)
	return card, nil
}
