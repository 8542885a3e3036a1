package mandates

import (
	"maps"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// A payer's bank can suspend a direct-debit mandate and restore it, and the payer can change its limit there.
// A suspended one shows as cancelled, since the client may as well apply again, and is still asked about.

// lookAgainAfter spaces the questions that refused deposits cause.
const lookAgainAfter = time.Minute

func suspends(m *store.Mandate, result link.MandateResult) bool {
	inEffect := m.Status == bus.MandateEffective || m.Suspended
	return inEffect && !m.Cancelling && result.State == link.MandateCancelled && result.Reason == bus.ReasonMandateDormant
}

func restores(m *store.Mandate, result link.MandateResult) bool {
	return m.Suspended && !m.Cancelling && result.State == link.MandateActive
}

func changesLimit(m *store.Mandate, result link.MandateResult) bool {
	return m.Kind == link.KindDirectDebit && result.Limit > 0 && result.Limit != m.LimitAmount
}

// amends reports whether the bank's word is news of any of the three.
func amends(m *store.Mandate, result link.MandateResult) bool {
	return !m.Suspended && suspends(m, result) || restores(m, result) || changesLimit(m, result)
}

func amend(tx work.Tx, m *store.Mandate, result link.MandateResult) {
	m.AmendedAt = result.WrittenAt
	if changesLimit(m, result) {
		m.Notef(store.Bank, "The limit was HKD %s, and is HKD %s", m.LimitAmount.Grouped(), result.Limit.Grouped())
		m.LimitAmount = result.Limit
	}
	switch {
	case restores(m, result):
		m.Refusal = nil
		m.Notef(store.Bank, "Restored by the bank")
		move(tx, m, bus.MandateEffective)
	case !m.Suspended && suspends(m, result):
		end(tx, m, result)
		m.Suspended = true
	}
}

// LookForChange has the bank asked about a mandate that has just stopped a deposit, since
// the client may have raised its limit or had it restored. It reports whether it has written anything.
func LookForChange(tx work.Tx, id bus.ID) bool {
	m := tx.Mandate(id)
	if m == nil || m.Kind != link.KindDirectDebit || m.Over() || Undecided(m) || m.Cancelling || tx.Channel(m.Channel) == nil {
		return false
	}
	soon := m.AskedAt.Add(lookAgainAfter)
	if soon.Before(tx.Now) {
		soon = tx.Now
	}
	if m.Calling || !m.Due.At.IsZero() && !m.Due.At.After(soon) {
		return false
	}
	m.Due = store.Due{Lane: store.MandateLane(m.Channel), At: soon}
	tx.SaveMandate(m)
	return true
}

// CheckSetMarket says why a mandate's markets cannot be put right.
func CheckSetMarket(m *store.Mandate) error {
	if m.Kind == link.KindDirectDebit || m.Status != bus.MandateOpen || m.Cancelling {
		return bus.ErrWrongState.At("id", "only an open agreement or Airstar mandate has markets to put right")
	}
	return nil
}

// SetMarket binds or unbinds one market on an operator's word of what the bank has.
func SetMarket(tx work.Tx, set *bus.SetMarket) (*store.Mandate, error) {
	m, err := work.Found(tx.Mandate(set.ID), "mandate")
	if err != nil {
		return nil, err
	}
	if err := CheckSetMarket(m); err != nil {
		return nil, err
	}
	m.Markets = slices.DeleteFunc(set.Market.Values(), func(market bus.Market) bool {
		if market == set.Market {
			return !*set.Bound
		}
		return !slices.Contains(m.Markets, market)
	})
	if len(m.Markets) == 0 {
		return nil, bus.ErrInvalidRequest.At("market", "is the last that it covers; cancel the mandate instead")
	}
	// A notice that was lost, and comes after all, must not undo this.
	changedAt := map[bus.Market]time.Time{}
	maps.Copy(changedAt, m.MarketsAt)
	changedAt[set.Market], m.MarketsAt = tx.Now, changedAt
	m.Notef(tx.Actor, "Now covers %v: %s", m.Markets, set.Reason)
	tx.SaveMandate(m)
	tx.FactsChanged(m.UID)
	return m, nil
}
