package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/protocol"
)

// briefly replaces the wait that some calls make by default, which is on the host's clock.
var briefly = bus.Wait{WaitMS: 1}

var (
	// usualDetails can all be paid, and the others cannot, or not in every currency.
	usualDetails = []bus.BankDetails{
		{ClearingCode: "012"}, {ClearingCode: "012"}, {ClearingCode: "003"},
		{Area: bus.AreaUS, RoutingNumber: "021000021"},
		{Area: bus.AreaOther, BankName: "Sample Bank", BankSWIFT: "SMPLSGSG"},
	}
	oddDetails = []bus.BankDetails{
		{Area: bus.AreaCN, OpeningAddress: "1 Sample Road"},
		{Area: bus.AreaHK, BankName: "Other Bank"},
		{Area: bus.AreaOther, BankName: "Payoneer"},
		{Area: bus.AreaOther, BankName: "Sample Bank", BankSWIFT: "SMPLPRSJ"},
	}
)

func (w *world) newNumber() string { return fmt.Sprintf("7%011d", w.dice().Int64N(100_000_000_000)) }

// forgetCards has a client's cards listed again before they are next used.
func (w *world) forgetCards(uid bus.UID) {
	if c := w.client(uid); c != nil {
		c.cards = nil
	}
}

func (w *world) cardsOf(c *client) []bus.Card {
	if c.cards == nil {
		c.cards = read(w, bus.CardsList, bus.ListCards{UID: c.uid, Page: bus.Page{Limit: 100}}).Cards
	}
	return c.cards
}

func (w *world) someCard(c *client, fits func(bus.Card) bool) (bus.Card, bool) {
	fitting := slices.DeleteFunc(slices.Clone(w.cardsOf(c)), func(card bus.Card) bool { return !fits(card) })
	if len(fitting) == 0 {
		return bus.Card{}, false
	}
	return pick(w.dice(), fitting...), true
}

func (w *world) cardByID(c *client, id bus.ID) (bus.Card, bool) {
	return w.someCard(c, func(card bus.Card) bool { return card.ID == id })
}

func (w *world) cardByNumber(c *client, number string) (bus.Card, bool) {
	return w.someCard(c, func(card bus.Card) bool { return card.Number == number })
}

func (w *world) cardFor(c *client, number string, details bus.BankDetails) bus.AddCard {
	return bus.AddCard{Change: w.change(), UID: c.uid, Number: number, CurrencyType: bus.AllCurrencies, BankDetails: details}
}

func (w *world) addCard(c *client, number string, details bus.BankDetails) (bus.Card, bool) {
	defer w.forgetCards(c.uid)
	card, err := do(w, service, bus.CardsAdd, w.cardFor(c, number, details))
	return card, err == nil
}

func (w *world) addPlainCard(c *client) {
	d := w.dice()
	details := pick(d, usualDetails...)
	if w.phase == storm && d.chance(25) {
		details = pick(d, oddDetails...)
	}
	if card, added := w.addCard(c, w.newNumber(), details); added {
		w.haveVerified(c, card.ID)
	}
}

// haveVerified takes a card through its review, which may take a while and may go against it.
func (w *world) haveVerified(c *client, card bus.ID) {
	d := w.dice()
	if w.phase == storm && d.chance(70) {
		proof := bus.AddProof{Change: w.change(), UID: c.uid, ID: card, Content: []byte("%PDF-1.7 a sample")}
		if d.chance(30) {
			sent, _ := do(w, service, bus.CardsUploadProof, bus.UploadProof{Change: w.change(), UID: c.uid, ID: card, Content: proof.Content})
			proof.Upload, proof.Content = sent.Upload, nil // If that was refused, so is this.
		}
		attempt(w, service, bus.CardsAddProof, proof)
		if w.wait(d.within(time.Minute, 6*time.Hour)); d.chance(25) {
			attempt(w, w.someone(), bus.OpsCardsRejectProof, w.because(card))
			return
		}
	}
	w.verifyCard(c, card)
}

func (w *world) verifyCard(c *client, card bus.ID) {
	defer w.alone(c)()
	if by := w.someone(); attempt(w, by, bus.OpsCardsVerify, w.act(card)) {
		w.judge.VerifiedCard(card, c.uid, by.Name)
	}
}

func (w *world) linkCard(c *client) { w.linkCardAt(c, pick(w.dice(), w.banks...)) }

func (w *world) linkCardAt(c *client, b *bank) {
	number := w.newNumber()
	if b.traits.Mandate != link.KindAgreement {
		if card, added := w.addCard(c, number, bus.BankDetails{ClearingCode: w.payerAt(b)}); added {
			w.applyForMandate(c, b, card)
		}
		return
	}
	if w.phase == storm && w.dice().chance(30) {
		bar := judge.Bar{Cause: bus.CauseThirdParty, UID: c.uid, Number: number}
		w.judge.Bar(bar) // There is no card for it until the gateway has the agreement.
		w.hinder(func() { w.sign(&client{uid: c.uid, name: "ANOTHER SAMPLE", nameZH: "另一樣本"}, b, number) }, func() {
			defer w.alone(c)()
			if card, found := w.cardByNumber(c, number); found {
				w.judge.Lift(bar)
				w.setThirdParty(card.ID, false)
			}
		})
		return
	}
	w.sign(c, b, number)
}

func (w *world) payerAt(b *bank) string {
	switch b.Channel() {
	case bus.HSBC:
		return pick(w.dice(), "012", "012", "004", "395")
	case bus.HASE:
		return pick(w.dice(), "012", "012", "024", "015")
	default:
		return b.traits.ClearingCode
	}
}

func (w *world) sign(as *client, b *bank, number string) {
	signing := fakebank.Signing{UID: as.uid, Number: number, Name: as.name}
	if b.traits.ChineseName {
		signing.Name = as.nameZH
	}
	_, _ = b.SignAgreement(atOnce(), signing) // Its error is that the gateway has not answered yet.
	w.note(as.uid, "%s signs an agreement on %s at %s", as.name, number, b.Channel())
	b.sendPushes()
}

func (w *world) applyForMandate(c *client, b *bank, card bus.Card) {
	d := w.dice()
	asked := bus.CreateMandate{Change: w.change(), UID: c.uid, CardID: card.ID, Channel: b.Channel()}
	if b.traits.Mandate == link.KindDirectDebit {
		asked.IDType, asked.IDNumber, asked.Phone = bus.Passport, "SAMPLE0001", "90000000"
		asked.LimitAmount, asked.LimitPeriodicity = pick[bus.Amount](d, 50_000_00, 9_000_000_00, 9_000_000_00), pick(d, bus.PerMonth, bus.PerYear)
		if d.chance(15) {
			asked.ExpiryDate = protocol.DateOf(w.now).AddDays(1)
		}
	}
	if m, err := do(w, service, bus.MandatesCreate, asked); err == nil && card.ClearingCode == "004" {
		w.later(d.within(2*time.Second, 20*time.Second), func() { w.giveCode(m.ID) })
	}
}

func (w *world) giveCode(mandate bus.ID) {
	if !read(w, bus.MandatesGet, bus.Get{ID: mandate}).NeedsOTP {
		return
	}
	if w.dice().chance(70) {
		attempt(w, service, bus.MandatesResendOTP, w.act(mandate))
	}
	code := pick(w.dice(), fakebank.OTP, fakebank.OTP, "000000")
	attempt(w, service, bus.MandatesConfirmOTP, bus.ConfirmOTP{Change: w.change(), ID: mandate, OTP: code})
}

// openOnline binds a pending card, whose first deposit comes by a mandate, by another way, or is waived.
func (w *world) openOnline(c *client) {
	d, b := w.dice(), w.bank(pick(w.dice(), bus.Airstar, bus.HSBC))
	card, err := do(w, service, bus.CardsCheckSave, bus.CheckSaveCard{
		AddCard: w.cardFor(c, w.newNumber(), bus.BankDetails{ClearingCode: w.payerAt(b)}), Operation: 1,
	})
	defer w.forgetCards(c.uid)
	switch w.forgetCards(c.uid); {
	case err != nil:
	case d.chance(15):
		attempt(w, w.someone(), bus.OpsCardsBatchTakeEffect, bus.BatchTakeEffect{Change: w.change(), IDs: []bus.ID{card.ID}})
	case d.chance(20):
		attempt(w, service, bus.CardsTakeEffect, bus.TakeEffect{
			Change: w.change(), UID: c.uid, ID: card.ID, Currency: bus.HKD, Amount: d.amount(2_000_00, 40_000_00),
		})
	default:
		w.applyForMandate(c, b, card)
		for range 4 {
			w.wait(d.within(time.Second, time.Hour))
			w.openingDeposit(c, card.ID)
			w.meddle(c)
			w.openingDeposit(c, card.ID)
		}
	}
}

func (w *world) openingDeposit(c *client, id bus.ID) {
	defer w.alone(c)()
	if card, found := w.cardByID(c, id); found {
		r := w.newRequest(c, bus.Deposit, card)
		r.Currency, r.Amount = bus.HKD, w.dice().amount(5_000_00, 20_000_00)
		w.depositFrom(c, card, r, 0)
	}
}

func (w *world) correctCard(c *client) {
	if card, changed := w.changeCard(c); changed {
		w.haveVerified(c, card)
	}
}

// changeCard corrects a card, and reports whether it must be verified again.
func (w *world) changeCard(c *client) (bus.ID, bool) {
	defer w.alone(c)()
	defer w.forgetCards(c.uid)
	d, by := w.dice(), w.someone()
	card, found := w.someCard(c, func(card bus.Card) bool { return card.AccountType == bus.TypeRegular || d.chance(10) })
	if !found {
		return "", false
	}
	update := bus.UpdateCard{Change: w.change(), ID: card.ID}
	if d.chance(30) {
		update.CurrencyType = pick(d, 2, 1, bus.AllCurrencies)
		attempt(w, by, bus.OpsCardsUpdate, update)
		return "", false
	}
	for _, flag := range []bus.Cause{bus.CauseThirdParty, bus.CauseAddressAbnormal} {
		w.judge.Lift(judge.Bar{Cause: flag, UID: c.uid, Number: card.Number}) // It goes with the card.
	}
	if update.Number = w.newNumber(); !attempt(w, by, bus.OpsCardsUpdate, update) {
		return "", false
	}
	w.judge.PayeeChanged(c.uid, card.Number)
	w.judge.ChangedCard(card.ID, by.Name)
	return card.ID, true
}

// bindAgain deletes a card, and binds its account anew.
func (w *world) bindAgain(c *client) {
	card, found := w.someCard(c, anyCard)
	if !found || !w.deleteCard(card) {
		return
	}
	w.noteStopped(c, card.ID)
	w.wait(w.dice().within(5*time.Second, 10*time.Minute))
	w.forgetCards(c.uid)
	w.authoriseAgain(c, card)
}

func (w *world) deleteCard(card bus.Card) bool {
	if w.dice().chance(30) {
		return attempt(w, w.someone(), bus.OpsCardsDelete, bus.End{Change: w.change(), ID: card.ID, Wait: briefly})
	}
	return attempt(w, service, bus.CardsDelete, bus.Owned{Change: w.change(), UID: card.UID, ID: card.ID, Wait: briefly})
}

// noteStopped tells the judge of the debits that the end of a card or a mandate has failed.
func (w *world) noteStopped(c *client, card bus.ID) {
	for _, t := range read(w, bus.DepositsList, bus.ListTransfers{UID: c.uid, Status: bus.StatusFailed}).Deposits {
		if t.CardID == card && t.Refusal != nil && t.Refusal.Code == "" && t.Outcome == "" && t.Refund == "" {
			w.judge.Ended(judge.Key(t.RequestID), "failed")
		}
	}
}

// authoriseAgain gives an account the card and the mandates that an earlier card of it had.
func (w *world) authoriseAgain(c *client, was bus.Card) {
	at := slices.IndexFunc(w.banks, func(b *bank) bool { return slices.Contains(was.Methods, b.traits.CardMethod) })
	if at >= 0 && w.banks[at].traits.Mandate == link.KindAgreement {
		w.sign(c, w.banks[at], was.Number)
		return
	}
	card, found := w.cardByNumber(c, was.Number)
	if !found {
		card, found = w.addCard(c, was.Number, was.BankDetails)
	}
	if found && at >= 0 {
		w.applyForMandate(c, w.banks[at], card)
	} else if found {
		w.haveVerified(c, card.ID)
	}
}
