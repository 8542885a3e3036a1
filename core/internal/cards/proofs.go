package cards

import (
	"net/http"
	"regexp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	maxProofBytes = 20 << 20
	maxProofs     = 10
	// maxUploads bounds one card's proofs that are on their way, and sweptAtOnce the stale ones that a new one drops.
	maxUploads  = 4
	sweptAtOnce = 4
)

var proofSuffixes = map[string]string{
	"image/png": ".png", "image/jpeg": ".jpg", "image/heic": ".heic", "image/webp": ".webp", "application/pdf": ".pdf",
}

// heicStart is how a phone's HEIC photo begins, after the length of its first box.
var heicStart = regexp.MustCompile(`^ftyp(heic|heix|hevc|heim|heis|mif1)`)

func mediaTypeOf(content []byte) (string, error) {
	mediaType := http.DetectContentType(content)
	if len(content) > 4 && heicStart.Match(content[4:]) {
		mediaType = "image/heic"
	}
	if proofSuffixes[mediaType] == "" {
		return "", bus.ErrInvalidRequest.At("content", "must be a PNG, JPEG, HEIC, WebP or PDF file")
	}
	return mediaType, nil
}

// needingProof returns a card that can take another proof.
func needingProof(v work.View, id bus.ID) (*store.Card, error) {
	card, err := Live(v, id)
	switch {
	case err != nil:
		return nil, err
	case card.Verify == bus.Verified:
		return nil, bus.ErrWrongState.At("id", "the card is verified already")
	case len(card.Proofs) >= maxProofs:
		return nil, bus.ErrWrongState.At("id", "the card has %d proofs, which is the most", maxProofs)
	}
	return card, nil
}

// uploadsOf keeps one card's uploads from being named for another.
func uploadsOf(card bus.ID) store.UploadKind {
	return store.ProofUploads + store.UploadKind(card) + "/"
}

// UploadProof stores a part of a proof, and returns the name of the parts so far.
func UploadProof(tx work.Tx, part *bus.UploadProof) (string, error) {
	card, err := needingProof(tx.View(), part.ID)
	if err != nil {
		return "", err
	}
	if part.Upload == "" {
		if _, err := mediaTypeOf(part.Content); err != nil {
			return "", err
		}
		dropUnused(tx, card)
	}
	return tx.AddToUpload(uploadsOf(card.ID), part.Upload, part.Content, maxProofBytes)
}

func dropUnused(tx work.Tx, card *store.Card) {
	now := tx.Clock.Wall()
	stale, own := tx.UploadsBefore(store.ProofUploads, now.Add(-work.StaleUpload)), tx.UploadsBefore(uploadsOf(card.ID), now.Add(work.StaleUpload))
	for _, upload := range slices.Concat(stale[:min(len(stale), sweptAtOnce)], own[:max(0, len(own)-maxUploads+1)]) {
		tx.DropUpload(upload)
	}
}

// AddProof stores a proof and puts the card under review.
func AddProof(tx work.Tx, add *bus.AddProof) (*store.Card, error) {
	var upload store.Upload
	content := add.Content
	if add.Upload != "" {
		found, size, err := tx.View().FindUpload(uploadsOf(add.ID), add.Upload)
		if err != nil {
			return nil, err
		}
		if upload, content = found, tx.UploadContent(found); int64(len(content)) != size {
			return nil, bus.ErrInvalidRequest.At("upload", "more parts have followed it; give that of the reply to the last")
		}
	}
	mediaType, err := mediaTypeOf(content)
	if err != nil {
		return nil, err
	}
	card, err := needingProof(tx.View(), add.ID)
	if err != nil {
		return nil, err
	}
	if upload != "" {
		tx.DropUpload(upload)
	}
	id := tx.NewFileID()
	tx.AddFile(bus.File{
		ID: id, Kind: bus.FileProof, UID: card.UID, Name: string(id) + proofSuffixes[mediaType], MediaType: mediaType,
		CreatedBy: tx.Actor, CreatedAt: tx.Now, Content: content,
	})
	card.Proofs = append(slices.Clip(card.Proofs), bus.Proof{FileID: id, Status: bus.ProofPending, UploadedAt: tx.Now})
	if card.Verify == bus.Unverified {
		setVerification(tx, card, bus.Verifying, "")
	}
	card.Notef(tx.Actor, "Proof %s uploaded", id)
	tx.SaveCard(card)
	return card, nil
}
