package work

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/protocol"
)

// Origin is the request that makes a record.
type Origin struct {
	Digest      store.Digest
	Traceparent string
}

// Begin gives a new transfer its id and its origin.
func (o Origin) Begin(tx Tx, t *store.Transfer) {
	t.Digest, t.Traceparent = o.Digest, o.Traceparent
	tx.NewTransfer(t)
}

// Act makes a change to a deposit or a withdrawal if check allows it, and saves it.
func (tx Tx) Act(direction bus.Direction, id bus.ID, check func(View, *store.Transfer) error, change func(*store.Transfer)) (*store.Transfer, error) {
	t, err := tx.View().TransferOf(direction, id)
	if err == nil {
		err = check(tx.View(), t)
	}
	if err != nil {
		return nil, err
	}
	change(t)
	tx.SaveTransfer(t)
	return t, nil
}

// AddTo counts an amount into some totals, which are in the order of the currencies.
func AddTo(totals []bus.Sum, currency bus.Currency, amount bus.Amount) []bus.Sum {
	order := protocol.Currencies()
	at, found := slices.BinarySearchFunc(totals, currency, func(sum bus.Sum, wanted bus.Currency) int {
		return slices.Index(order, sum.Currency) - slices.Index(order, wanted)
	})
	if !found {
		totals = slices.Insert(totals, at, bus.Sum{Currency: currency})
	}
	totals[at].Count++
	totals[at].Amount += amount
	return totals
}
