package main

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/fixtures/fakebank"
)

func (w *world) usableMandates(c *client) []bus.Mandate {
	return slices.DeleteFunc(read(w, bus.MandatesList, bus.ListMandates{UID: c.uid}).Mandates, func(m bus.Mandate) bool { return !m.Usable })
}

// endMandate ends a mandate through the gateway or at the bank. The client then authorises the bank again.
func (w *world) endMandate(c *client) {
	d, usable := w.dice(), w.usableMandates(c)
	if len(usable) == 0 {
		return
	}
	m := pick(d, usable...)
	b := w.bank(m.Channel)
	card, found := w.cardByID(c, m.CardID)
	switch {
	case !found:
		return
	case d.chance(40):
		attempt(w, service, bus.MandatesCancel, bus.Owned{Change: w.change(), UID: c.uid, ID: m.ID, Wait: briefly})
		w.noteStopped(c, card.ID)
	case d.chance(40): //nolint:gocritic // Each case draws afresh.
		end := bus.End{Change: w.change(), ID: m.ID, Wait: briefly}
		attempt(w, w.someone(), bus.OpsMandatesCancel, bus.EndMandate{End: end, WithoutBank: d.chance(40)})
		w.noteStopped(c, card.ID)
	case b.traits.Mandate == link.KindAgreement:
		_, _ = b.CancelAgreement(atOnce(), fakebank.Signing{UID: c.uid, Number: card.Number}) // As for a signing.
	default:
		_, _ = b.RevokeMandate(m.BankMandateID, fakebank.Decision{Quietly: d.chance(50)}) // It may have ended already.
	}
	w.note(c.uid, "the mandate for %s at %s is to end", card.Number, m.Channel)
	b.sendPushes()
	w.wait(d.within(time.Minute, 2*time.Hour))
	attempt(w, w.someone(), bus.OpsMandatesRecheck, w.act(m.ID))
	w.wait(time.Minute)
	w.authoriseAgain(c, card)
}

// amendMandate has a mandate lose a market, be suspended or have its limit lowered, for a while.
func (w *world) amendMandate(c *client) {
	d, usable := w.dice(), w.usableMandates(c)
	if len(usable) == 0 {
		return
	}
	m := pick(d, usable...)
	b, quietly := w.bank(m.Channel), d.chance(30)
	atBank := func(_ fakebank.Mandate, refusal error) { // Only some banks do either, and the mandate may have ended.
		w.note(c.uid, "mandate %s is amended at %s, or not: %v", m.ID, m.Channel, refusal)
		b.sendPushes()
	}
	setMarket := func(bound bool) {
		attempt(w, w.someone(), bus.OpsMandatesSetMarket, bus.SetMarket{Justified: w.because(m.ID), Market: bus.MarketOf(bus.USD), Bound: &bound})
	}
	setLimit := func(limit bus.Amount) {
		atBank(b.ChangeMandateLimit(m.BankMandateID, fakebank.LimitChange{Limit: limit, Quietly: quietly}))
	}
	switch {
	case b.traits.Mandate != link.KindDirectDebit:
		w.hinder(func() { setMarket(false) }, func() { setMarket(true) })
	case d.chance(50):
		w.hinder(func() { setLimit(5_000_00) }, func() { setLimit(9_000_000_00) })
	default:
		w.hinder(func() { atBank(b.SuspendMandate(m.BankMandateID, fakebank.Decision{Quietly: quietly})) },
			func() { atBank(b.ResumeMandate(m.BankMandateID, fakebank.Decision{})) })
	}
}
