package cards

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/names"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// SetThirdParty sets or clears the third-party flag. To clear it is to accept the holder's name too.
func SetThirdParty(tx work.Tx, set *bus.SetThirdParty) (*store.Card, error) {
	card, err := Live(tx.View(), set.ID)
	if err != nil {
		return nil, err
	}
	card.ThirdParty = *set.ThirdParty
	card.HolderName = Holder(card, tx.LatestMandates(card.ID))
	card.HolderAccepted = !card.ThirdParty
	card.Notef(tx.Actor, "%s", work.WithNote(fmt.Sprintf("Third-party flag set to %t", card.ThirdParty), set.Note))
	tx.SaveCard(card)
	return card, nil
}

// Holder returns the name in which a bank says that it holds a card's account, or "".
// A card from the first release has it only on its agreement.
func Holder(card *store.Card, mandates []*store.Mandate) string {
	for _, m := range mandates {
		if card.HolderName == "" && m.Kind == link.KindAgreement {
			return m.Name
		}
	}
	return card.HolderName
}

// SignedBy records the name on an agreement, and flags the card if it is another person's. The caller saves the card.
func SignedBy(tx work.Tx, card *store.Card, client *store.Account, holder string) {
	if holder == "" || holder == card.HolderName {
		return
	}
	likeness := names.Compare(holder, client.Name, client.NameZH)
	card.HolderName, card.HolderAccepted = holder, likeness == names.Same
	if likeness == names.Different {
		card.ThirdParty = true
		card.Notef(store.System, "Flagged as a third party's: %s", BothNames(holder, client))
	}
}

// BothNames sets the holder of an account beside the client.
func BothNames(holder string, client *store.Account) string {
	own := strings.TrimSpace(client.Name + " " + client.NameZH)
	return fmt.Sprintf("the bank holds the account in the name of %s, and the client is %s", holder, own)
}

// inheritFlags gives a card the flags of the client's last card for the same
// account, so that deleting a card and binding it again washes nothing off.
func inheritFlags(tx work.Tx, card *store.Card) {
	for earlier := range store.All(func(page bus.Page) ([]*store.Card, bus.More) { return tx.EveryCard(card.UID, page) }) {
		if earlier.ID == card.ID || earlier.Number != card.Number && !slices.Contains(earlier.FlaggedNumbers, card.Number) {
			continue
		}
		// A card that has moved to another number was flagged when it left this one, whatever it is now.
		thirdParty := earlier.ThirdParty || earlier.Number != card.Number && !earlier.AddressAbnormal
		if thirdParty || earlier.AddressAbnormal {
			card.ThirdParty, card.AddressAbnormal = card.ThirdParty || thirdParty, card.AddressAbnormal || earlier.AddressAbnormal
			card.Notef(store.System, "Flagged, as card %s was for the same account", earlier.ID)
		}
		return
	}
}
