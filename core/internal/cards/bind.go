package cards

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// Add binds an active card.
func Add(tx work.Tx, add *bus.AddCard) (*store.Card, error) {
	return bind(tx, add, bus.CardActive, "Added")
}

// CheckSave binds a pending card during online account opening.
func CheckSave(tx work.Tx, save *bus.CheckSaveCard) (*store.Card, error) {
	switch save.Operation {
	case 0:
		return bind(tx, &save.AddCard, bus.CardPending, "Saved while the first deposit is under way")
	case 1:
		return bind(tx, &save.AddCard, bus.CardPending, "Saved while the account is being opened")
	}
	return nil, bus.ErrInvalidRequest.At("operation", "must be 0 or 1")
}

func bind(tx work.Tx, add *bus.AddCard, status bus.CardStatus, note string) (*store.Card, error) {
	number, err := Number(add.Number)
	if err != nil {
		return nil, err
	}
	if err := checkCurrencyType(add.CurrencyType); err != nil {
		return nil, err
	}
	card := &store.Card{Card: bus.Card{
		UID: add.UID, Number: number, CurrencyType: add.CurrencyType, CreatedAt: tx.Now,
		AccountType: bus.TypeRegular, Methods: []bus.CardMethod{bus.CardNormal}, OpeningDepositDue: status == bus.CardPending,
	}}
	if err := describe(card, add.BankDetails, add.BankDetails, tx.Config.Banks); err != nil {
		return nil, err
	}
	if err := checkEntered(bus.Card{}, card.Card); err != nil {
		return nil, err
	}
	if _, err := tx.View().Client(add.UID); err != nil {
		return nil, err
	}
	if err := checkUnique(tx, add.UID, number); err != nil {
		return nil, err
	}
	setStatus(tx, card, status)
	setVerification(tx, card, bus.Unverified, "")
	card.Notef(tx.Actor, "%s", note)
	inheritFlags(tx, card)
	tx.SaveCard(card)
	return card, nil
}

func checkUnique(tx work.Tx, uid bus.UID, number string) error {
	if existing := tx.CardByNumber(uid, number); existing != nil {
		return bus.ErrCardExists.At("number", "this card is already bound, as %s", existing.ID)
	}
	return nil
}

// ForAgreement returns the active card that a client has signed for at a bank, binding it if need be.
func ForAgreement(tx work.Tx, channel *work.Channel, uid bus.UID, typed string) (*store.Card, error) {
	number, err := Number(typed)
	if err != nil {
		return nil, err
	}
	bank := bus.BankDetails{ClearingCode: channel.ClearingCode}
	card := tx.CardByNumber(uid, number)
	switch {
	case card == nil:
		// The bank does not say which currencies the account holds; the agreement's markets do the limiting.
		return bind(tx, &bus.AddCard{UID: uid, Number: number, CurrencyType: bus.AllCurrencies, BankDetails: bank}, bus.CardActive, "Added by an agreement signed at the bank")
	case card.Unbinding:
		return nil, bus.ErrCardInvalid.At("number", "the card is being deleted")
	case card.ClearingCode != "" && card.ClearingCode != channel.ClearingCode, card.Area != bus.AreaHK:
		return nil, bus.ErrCardExists.At("number", "the client has a card with this number at another bank")
	}
	bank.Street, bank.Town, bank.Country = card.Street, card.Town, card.Country
	if err := describe(card, bank, asTyped(card, tx.Config.Banks), tx.Config.Banks); err != nil {
		return nil, err
	}
	if card.Status == bus.CardPending {
		Activate(tx, card, false, "Activated by an agreement signed at the bank")
	}
	return card, nil
}

// Activate makes a pending card active. A qualified one has met the opening deposit's minimum. The caller saves it.
func Activate(tx work.Tx, card *store.Card, qualified bool, note string) {
	if card.Status == bus.CardPending {
		setStatus(tx, card, bus.CardActive)
	}
	card.OpeningDepositDue = card.OpeningDepositDue && !qualified
	card.Notef(tx.Actor, "%s", note)
}

// UndoOpening puts a card back to before its opening deposit. The caller saves it.
func UndoOpening(tx work.Tx, card *store.Card, note string) {
	setStatus(tx, card, bus.CardPending)
	card.OpeningDepositDue, card.OpenedBy, card.PendingSince = true, "", tx.Now
	if card.VerifySource == bus.VerifiedByOpening {
		setVerification(tx, card, bus.Unverified, "")
	}
	card.Notef(store.System, "%s", note)
}

// Sync saves a card with the bits and methods that its mandates now give it,
// and deletes one that was waiting for the last of them to end.
func Sync(tx work.Tx, card *store.Card) {
	card.AccountType, card.Methods = bus.TypeRegular, []bus.CardMethod{bus.CardNormal}
	live := false
	for _, mandate := range tx.LatestMandates(card.ID) {
		live = live || !mandate.Over()
		channel := tx.Channel(mandate.Channel)
		if !mandate.Usable || channel == nil {
			continue
		}
		card.Methods = append(card.Methods, channel.CardMethod)
		if mandate.Kind == link.KindDirectDebit {
			card.AccountType |= bus.TypeEDDA
		} else {
			card.AccountType |= bus.TypeBST
		}
	}
	if card.Unbinding && !live {
		card.Unbinding = false
		setStatus(tx, card, bus.CardDeleted)
		card.Notef(tx.Actor, "Deleted")
	}
	tx.SaveCard(card)
}

// CheckLive refuses a card that is deleted or being deleted.
func CheckLive(card *store.Card, field string) error {
	if card.Status == bus.CardDeleted || card.Unbinding {
		return bus.ErrCardInvalid.At(field, "the card has been deleted; bind it again")
	}
	return nil
}

// Live returns a card that is not deleted or being deleted, or a refusal that blames the id field.
func Live(v work.View, id bus.ID) (*store.Card, error) {
	card, err := work.Found(v.Card(id), "card")
	if err != nil {
		return nil, err
	}
	return card, CheckLive(card, "id")
}

// LiveOf returns a client's card that is not deleted or being deleted, or a refusal that blames a field.
func LiveOf(v work.View, uid bus.UID, field string, id bus.ID) (*store.Card, error) {
	card, err := v.CardOf(uid, field, id)
	if err != nil {
		return nil, err
	}
	return card, CheckLive(card, field)
}
