package withdrawals

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/once"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/risk"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Create accepts a client's withdrawal, or one that waits for a redemption.
func (d *Desk) Create(tx work.Tx, create *bus.CreateWithdrawal, origin work.Origin) (*store.Transfer, error) {
	source := cmp.Or(create.Source, bus.SourceClient)
	if source != bus.SourceClient && !isRedemption(source) {
		return nil, bus.ErrInvalidRequest.At("source", "must be client, fund_redemption or cash_redemption")
	}
	return d.create(tx, create, source, origin, nil)
}

// CreateForClient accepts a withdrawal that an operator makes for a client.
func (d *Desk) CreateForClient(tx work.Tx, create *bus.CreateWithdrawal, origin work.Origin) (*store.Transfer, error) {
	if create.Source != "" && create.Source != bus.SourceOperator {
		return nil, bus.ErrInvalidRequest.At("source", "an operator's withdrawal has the source operator")
	}
	return d.create(tx, create, bus.SourceOperator, origin, nil)
}

// bankRequest is a customer's request at a bank.
type bankRequest struct {
	channel bus.Channel
	ref     link.Ref
}

// FromBank treats a customer's request at the bank like any other withdrawal. The bank pays only on its order.
// One that is refused is kept as a rejected withdrawal, which comes with the refusal, since no caller of ours has seen it.
func (d *Desk) FromBank(tx work.Tx, channel *work.Channel, started *link.Started, origin work.Origin) (*store.Transfer, error) {
	var t *store.Transfer
	var err error
	switch card := tx.CardByNumber(started.UID, protocol.Compact(started.Number)); {
	case !channel.Config.BankWithdrawals:
		err = bus.ErrChannelUnavailable.At("", "withdrawals started at %s are switched off", channel.Channel)
	case card == nil:
		err = bus.ErrBSTNotAuthorized.At("", "the client has no agreement or mandate for this account")
	default:
		t, err = d.create(tx, &bus.CreateWithdrawal{
			Change: bus.Change{RequestID: string(started.Ref)}, UID: started.UID, CardID: card.ID, Currency: started.Currency, Amount: started.Amount,
		}, bus.SourceBank, origin, &bankRequest{channel.Channel, started.Ref})
	}
	// The bank tries again after the first two, and a conflict is about a payment that it has made.
	refusal := work.Told(err)
	if refusal == nil || slices.Contains([]bus.Code{bus.ErrOverloaded, bus.ErrUnavailable, bus.ErrConflict}, refusal.Code) {
		return t, err
	}
	return recordRefusal(tx, channel, started, origin, refusal), once.Keeping(err)
}

func recordRefusal(tx work.Tx, channel *work.Channel, started *link.Started, origin work.Origin, refusal *bus.Error) *store.Transfer {
	number := protocol.Compact(started.Number)
	t := &store.Transfer{Transfer: bus.Transfer{
		Direction: bus.Withdrawal, RequestID: string(started.Ref), Source: bus.SourceBank, UID: started.UID, Account: protocol.Mask(number),
		Currency: started.Currency, Amount: started.Amount, Market: bus.MarketOf(started.Currency),
		Channel: channel.Channel, Method: bus.MethodAutoBS, Refusal: work.Ending(refusal),
	}}
	t.Party.Number = number
	if card := tx.CardByNumber(started.UID, number); card != nil {
		t.CardID, t.Party.Bank = card.ID, card.BankDetails
	}
	origin.Begin(tx, t)
	move(tx, t, store.Rejected)
	t.Notef(store.System, "Asked for by the customer at the bank, and refused with %s: %s", refusal.Code, refusal.Message)
	orders.Tally(tx, t)
	tx.SaveTransfer(t)
	return t
}

func (d *Desk) create(tx work.Tx, create *bus.CreateWithdrawal, source bus.Source, origin work.Origin, request *bankRequest) (*store.Transfer, error) {
	if create.ExpectedOn != "" && !isRedemption(source) {
		return nil, bus.ErrInvalidRequest.At("expected_on", "only a redemption has one")
	}
	v := tx.View()
	request = cmp.Or(request, &bankRequest{})
	t, err := draft(v, bus.QuoteWithdrawal{
		UID: create.UID, CardID: create.CardID, Currency: create.Currency, Amount: create.Amount, Market: create.Market, Method: create.Method,
	}, source, request.channel)
	if err == nil && !isRedemption(source) {
		err = checkFunds(v, t)
	}
	if err == nil && !t.ByHand() {
		err = d.orders.CheckRoom(t.Channel)
	}
	if err != nil {
		return nil, orders.Refusal(v, bus.Withdrawal, origin, err)
	}
	t.RequestID, t.Quotes, t.Reason = create.RequestID, request.ref, create.Reason
	if source == bus.SourceOperator {
		t.Creator = tx.Actor
	}
	origin.Begin(tx, t)
	if t.Reason != "" {
		t.Notef(tx.Actor, "Made for this reason: %s", t.Reason)
	}
	if isRedemption(source) {
		expectRedemption(tx, t, create.ExpectedOn)
	} else if err := d.freeze(tx, t); err != nil {
		return nil, err
	}
	tx.SaveTransfer(t)
	return t, nil
}

// freeze accepts a withdrawal that has passed every check, and takes it as far as it can go.
func (d *Desk) freeze(tx work.Tx, t *store.Transfer) error {
	account, balances, today := tx.Account(t.UID), tx.Balances(t.UID), tx.View().Today()
	balance := balances.In(t.Currency)
	if balance.Day != today {
		balance.Day, balance.DayCount = today, 0
	}
	balance.DayCount++
	t.Nth = acceptedToday(tx.View(), balances)
	balance.Drawn += t.Amount
	move(tx, t, store.AwaitingStart)
	ledger.Post(tx, t.ID, balance, store.Entry{Kind: store.EntryFreeze, From: store.Available, To: store.Frozen, Amount: t.Amount})
	t.Notef(tx.Actor, "Accepted, and its amount frozen")

	t.Template = cmp.Or(t.Template, bus.TemplateDefault)
	t.Risk = risk.Assess(tx.RiskRules(), account, tx.Card(t.CardID), t.Currency, t.Amount, t.Nth)
	if t.Risk != 0 {
		t.Notef(store.System, "Risk factors: %v", t.Risk.Names())
	}
	if account.Omnibus {
		t.Deduction = store.CheckAwaited
	}
	recovered, err := d.orders.Recover(tx, t)
	if err == nil && !recovered {
		d.Advance(tx, t)
	}
	return err
}
