package inquiry

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/withdrawals"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// actions gathers the calls that an operator could make on one item now, so that no button is offered only to be refused.
type actions struct {
	operator *store.Operator
	names    []string
}

func (a *actions) allow(call interface{ Info() bus.CallInfo }, possible bool) {
	if info := call.Info(); possible && a.operator.Has(info.Roles...) {
		a.names = append(a.names, info.Name)
	}
}

// Cards returns cards as the API shows them, with what an operator, if one asks, could do to each.
func Cards(v work.View, operator *store.Operator, records ...*store.Card) []bus.Card {
	items := store.Items(records)
	for i, card := range records {
		if operator == nil || cards.CheckLive(card, "id") != nil {
			continue
		}
		open := actions{operator: operator}
		_, inFlight := mandates.CheckUnbind(v, card)
		open.allow(bus.OpsCardsVerify, card.Verify != bus.Verified && cards.CheckVerifier(v, card, operator.Name, "id") == nil)
		open.allow(bus.OpsCardsRejectProof, card.Verify == bus.Verifying)
		open.allow(bus.OpsCardsBatchTakeEffect, mandates.CheckTakeEffect(v, card, operator.Name) == nil)
		open.allow(bus.OpsWithdrawalsCreate, slices.ContainsFunc(protocol.Currencies(), func(currency bus.Currency) bool {
			_, err := withdrawals.DraftForClient(v, &bus.CreateWithdrawal{
				UID: card.UID, CardID: card.ID, Currency: currency, Amount: withdrawals.Most(v, card.UID, currency),
			})
			return err == nil
		}))
		open.allow(bus.OpsCardsSetThirdParty, true)
		open.allow(bus.OpsCardsUpdate, true)
		open.allow(bus.OpsCardsDelete, inFlight == nil)
		items[i].Actions = open.names
	}
	return items
}

// Mandates is [Cards] for mandates.
func Mandates(v work.View, operator *store.Operator, records ...*store.Mandate) []bus.Mandate {
	items := store.Items(records)
	for i, m := range records {
		if operator == nil {
			continue
		}
		open := actions{operator: operator}
		_, uncancellable := mandates.CheckCancel(v, m)
		open.allow(bus.OpsMandatesRecheck, mandates.CheckRecheck(v, m) == nil)
		open.allow(bus.OpsMandatesSetMarket, mandates.CheckSetMarket(m) == nil)
		open.allow(bus.OpsMandatesCancel, uncancellable == nil)
		items[i].Actions = open.names
	}
	return items
}
