// Package mandates holds the life cycle of agreements, Airstar mandates and
// eDDA mandates, and what it does to their cards.
package mandates

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

type next = []bus.MandateStatus

// life is one kind of mandate's state machine, and its words for the states that all kinds have.
type life struct {
	states work.States[bus.MandateStatus]
	// applied is not yet with the bank; lodged is; revoked was ended by the bank, and withdrawn by us.
	applied, lodged, inEffect, revoked, withdrawn bus.MandateStatus
	verifies                                      bus.VerifySource
}

var lives = map[link.MandateKind]life{
	link.KindAgreement: {
		states: work.States[bus.MandateStatus]{
			"":                {Next: next{bus.MandateOpen, bus.MandateClosed}},
			bus.MandateOpen:   {Code: 2, Next: next{bus.MandateClosed}},
			bus.MandateClosed: {Code: 0},
		},
		inEffect: bus.MandateOpen, revoked: bus.MandateClosed, withdrawn: bus.MandateClosed, verifies: bus.VerifiedByBST,
	},
	link.KindMandate: {
		states: work.States[bus.MandateStatus]{
			"":                    {Next: next{bus.MandateProcessing}},
			bus.MandateProcessing: {Code: 1, Next: next{bus.MandateOpen, bus.MandateWaiting, bus.MandateFailed, bus.MandateCancelled, bus.MandateClosed}},
			bus.MandateWaiting:    {Code: 3, Next: next{bus.MandateOpen, bus.MandateCancelled, bus.MandateClosed}},
			bus.MandateOpen:       {Code: 2, Next: next{bus.MandateCancelled, bus.MandateClosed, bus.MandateWaiting}},
			bus.MandateClosed:     {Code: 0},
			bus.MandateFailed:     {Code: 4},
			bus.MandateCancelled:  {Code: 5},
		},
		applied: bus.MandateProcessing, lodged: bus.MandateProcessing, inEffect: bus.MandateOpen,
		revoked: bus.MandateClosed, withdrawn: bus.MandateCancelled, verifies: bus.VerifiedByBST,
	},
	link.KindDirectDebit: {
		states: work.States[bus.MandateStatus]{
			"":                   {Next: next{bus.MandateWaiting}},
			bus.MandateWaiting:   {Code: 3, Next: next{bus.MandatePending, bus.MandateEffective, bus.MandateFailed, bus.MandateCancelled}},
			bus.MandatePending:   {Code: 1, Next: next{bus.MandateEffective, bus.MandateFailed, bus.MandateCancelled}},
			bus.MandateEffective: {Code: 2, Next: next{bus.MandateCancelled}},
			bus.MandateFailed:    {Code: 0},
			bus.MandateCancelled: {Code: 4, Next: next{bus.MandateEffective}}, // Only if it was suspended.
		},
		applied: bus.MandateWaiting, lodged: bus.MandatePending, inEffect: bus.MandateEffective,
		revoked: bus.MandateCancelled, withdrawn: bus.MandateCancelled, verifies: bus.VerifiedByEDDA,
	},
}

// Undecided reports whether the bank has yet to grant or refuse the mandate.
func Undecided(m *store.Mandate) bool {
	return m.Status == lives[m.Kind].applied || m.Status == lives[m.Kind].lodged
}

// AwaitsFirstDeposit reports whether the bank has granted the mandate in an online opening that has had no deposit.
func AwaitsFirstDeposit(m *store.Mandate) bool {
	return m.Kind == link.KindMandate && m.Status == bus.MandateWaiting
}

// AtRest reports whether the mandate is decided or needs the customer, which is when wait_ms stops waiting.
func AtRest(m *store.Mandate) bool {
	return !m.Cancelling && (!Undecided(m) || m.NeedsOTP || m.ConfirmURL != "")
}

func move(tx work.Tx, m *store.Mandate, to bus.MandateStatus) {
	if m.Status != to {
		m.StatusCode = lives[m.Kind].states.Move(tx, &m.Status, to)
	}
	m.Suspended = false
	if !Undecided(m) {
		m.ConfirmURL, m.Applicant = "", store.Applicant{}
		endOTP(m)
	}
	if m.Status.Ended() {
		m.Cancelling, m.Due = false, store.Due{}
	}
}

// save saves a mandate and, if that changes what its card can do, the card and the transfers that wait for it.
func save(tx work.Tx, m *store.Mandate, was bus.MandateStatus) {
	wasUsable := m.Usable
	m.Usable = m.Status == lives[m.Kind].inEffect && !m.Cancelling
	tx.SaveMandate(m)
	card := tx.Card(m.CardID)
	if card == nil {
		return
	}
	if freesCard := card.Unbinding && m.Over(); was == m.Status && wasUsable == m.Usable && !freesCard {
		return
	}
	if m.Status != was && was != "" && !Undecided(m) {
		timeout(m).Clear(tx)
	}
	if m.Usable != wasUsable || m.Status.Ended() {
		card.Notef(store.System, "The %s mandate %s is %s", m.Channel, m.ID, standing(m))
	}
	if m.Usable {
		cards.MarkVerified(tx, card, lives[m.Kind].verifies)
	}
	cards.Sync(tx, card)
	wake(tx, card)
}

// wake has the card's deposits that wait for a mandate, or for their bank to open, looked at again.
func wake(tx work.Tx, card *store.Card) {
	for t := range cards.Open(tx.View(), card) {
		if t.Direction == bus.Deposit && t.Order.Phase == "" && t.WaitingFor != "" {
			t.Due = store.Due{Lane: store.TimerLane, At: tx.Now}
			tx.SaveTransfer(t)
		}
	}
}

func standing(m *store.Mandate) string {
	if m.Cancelling {
		return "being cancelled"
	}
	if m.Suspended {
		return "suspended"
	}
	return string(m.Status)
}

func timeout(m *store.Mandate) alerts.Cause {
	return alerts.Cause{Kind: bus.AlertMandateTimeout, Channel: m.Channel, Subject: string(m.ID)}
}

// Paying returns, of a card's mandates, the usable one that can pay a currency: on one
// channel if that is given, or else on any where the broker may start a withdrawal. An eDDA mandate never pays.
func Paying(v work.View, latest []*store.Mandate, currency bus.Currency, only bus.Channel) *store.Mandate {
	for _, m := range latest {
		channel := v.Channel(m.Channel)
		if channel == nil || !m.Usable || m.Kind == link.KindDirectDebit {
			continue
		}
		allowed := m.Channel == only || only == "" && channel.Config.BrokerWithdrawals
		if allowed && slices.Contains(channel.Currencies, currency) && slices.Contains(m.Markets, bus.MarketOf(currency)) {
			return m
		}
	}
	return nil
}
