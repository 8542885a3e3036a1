// Package quotes tells a client's app what can be moved, how and by when. It
// runs the real checks on a trial transfer for each way, and stores nothing.
package quotes

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// cardsFor returns the card that a quote names or else the client's, the oldest first.
func cardsFor(v work.View, uid bus.UID, id bus.ID) ([]*store.Card, error) {
	if id != "" {
		card, err := v.CardOf(uid, "card_id", id)
		return []*store.Card{card}, err
	}
	all, _ := v.Cards(uid, bus.Page{})
	return all, nil
}

// quoteCard sums up a card's methods. If none is usable, its refusal is that of a request which names none.
func quoteCard(card *store.Card, methods []bus.QuotedMethod, refusal error) bus.QuotedCard {
	quoted := bus.QuotedCard{CardID: card.ID, BankName: card.BankName, Account: protocol.Mask(card.Number), Methods: methods}
	quoted.Usable = slices.ContainsFunc(methods, func(method bus.QuotedMethod) bool { return method.Usable })
	if !quoted.Usable {
		quoted.Refusal = work.Told(refusal)
	}
	if !quoted.Usable && quoted.Refusal == nil && len(methods) > 0 {
		quoted.Refusal = methods[0].Refusal
	}
	return quoted
}

// noCard gives a screen one thing to say when no card can be used: what stands against the first.
func noCard(cards []bus.QuotedCard) *bus.Error {
	switch {
	case len(cards) == 0:
		return work.Told(work.Because(bus.ReasonNoCard, bus.ErrCardInvalid.At("card_id", "the client has no card")))
	case slices.ContainsFunc(cards, func(card bus.QuotedCard) bool { return card.Usable }):
		return nil
	}
	return cards[0].Refusal
}

// overLink quotes a transfer that a channel would carry, whose findings are as of the moment that it would leave.
func overLink(v work.View, t *store.Transfer, channel *work.Channel) bus.QuotedMethod {
	quoted, findings, opens := gate.Room(v, t), gate.Check(v, t), v.OpensAt(channel)
	quoted.Channel, quoted.Name = channel.Channel, channelNames[channel.Channel]
	quoted.Max = least(quoted.SingleLimit, quoted.MandateLeft)
	quoted.Automatic = len(findings.Stopping()) == 0
	if opens.After(v.Now) {
		quoted.OpensAt = opens
	}
	down := alerts.Cause{Kind: bus.AlertLinkDown, Channel: channel.Channel}
	switch {
	case v.Switches(channel.Channel).Paused || v.Holding(channel.Channel):
		quoted.State = bus.ServicePaused
		return quoted
	case opens.After(v.Now):
		quoted.State = bus.ServiceClosed
	case down.Live(v) != nil:
		quoted.State = bus.ServiceDown
		return quoted
	default:
		quoted.State = bus.ServiceOpen
	}
	switch {
	case len(findings.Named(bus.CauseMandateAwaited, bus.CauseCardInReview)) > 0:
	case quoted.Automatic:
		quoted.ArrivesBy = opens.Add(channel.Config.ArrivesWithin.Std())
	default:
		quoted.ArrivesBy = endOfDay(v, opens, 1)
	}
	return quoted
}

// judged completes a quote with what a request would be told.
func judged(quoted bus.QuotedMethod, refusal error) bus.QuotedMethod {
	quoted.Usable, quoted.Refusal = refusal == nil, work.Told(refusal)
	if !quoted.Usable {
		quoted.Automatic, quoted.ArrivesBy = false, time.Time{}
	}
	return quoted
}

// endOfDay returns the last second of the business day that comes some after the first one from a time on.
func endOfDay(v work.View, from time.Time, days int) time.Time {
	day := protocol.DateOf(from).AddDays(-1)
	for range days + 1 {
		day = v.Calendar.NextBusinessDay(day)
	}
	return day.AddDays(1).Start().Add(-time.Second)
}

// least returns the lowest of the limits that apply, or nil.
func least(limits ...*bus.Amount) (lowest *bus.Amount) {
	for _, limit := range limits {
		if limit != nil && (lowest == nil || *limit < *lowest) {
			lowest = limit
		}
	}
	return lowest
}
