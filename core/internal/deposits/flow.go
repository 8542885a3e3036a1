package deposits

import (
	"errors"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// rejectedByOperator is the code of a deposit that an operator rejected.
const rejectedByOperator = "REJECT_BY_CRM"

// Advance sends a deposit, or says what it waits for. It checks the mandate
// again, since a deposit may have waited into another day.
func (d *Desk) Advance(tx work.Tx, t *store.Transfer) {
	if t.Status.Final() || t.Order.Phase != "" {
		return
	}
	v := tx.View()
	mandate, wait, err := recheck(v, t)
	if err != nil {
		t.Notef(store.System, "Not sent: %v", err)
		fail(tx, t, refusalOf(mandate, err))
		return
	}
	switch opens := v.OpensAt(tx.Channel(t.Channel)); {
	case wait:
		t.Notef(store.System, "Waits for its mandate to take effect")
		t.Await(bus.WaitingMandate, store.Due{})
	case opens.After(tx.Now):
		t.Notef(store.System, "Outside %s's hours; goes at %s", t.Channel, opens.Format(work.Minute))
		t.Await(bus.WaitingHours, store.Due{Lane: store.TimerLane, At: opens})
	case t.Approved || allowed(tx, t):
		move(tx, t, bus.StatusProcessing)
		t.BankMandateID = mandate.BankMandateID
		d.orders.Place(tx, t)
	}
	if t.Status == "" {
		move(tx, t, bus.StatusPending)
	}
}

func allowed(tx work.Tx, t *store.Transfer) bool {
	attention, detail := limits.Allow(tx, t)
	if attention != "" {
		t.Notef(store.System, "%s", detail)
		t.Need(attention, detail)
	}
	return attention == ""
}

func recheck(v work.View, t *store.Transfer) (mandate *store.Mandate, wait bool, err error) {
	if _, err := v.Enabled(t.Channel); err != nil {
		return nil, false, err
	}
	mandate = v.Mandate(t.MandateID)
	wait, err = checkMandate(v, t, v.Card(t.CardID), mandate)
	return mandate, wait, err
}

func refusalOf(mandate *store.Mandate, err error) *bus.BankRefusal {
	switch {
	case errors.Is(err, bus.ErrMandateExpired):
		return work.Explain("", bus.ReasonMandateExpired)
	case errors.Is(err, bus.ErrMandateLimit):
		return work.Explain("", bus.ReasonMandateLimit)
	case errors.Is(err, bus.ErrPayerLimit):
		return work.Explain("", bus.ReasonLimitExceeded)
	case mandate != nil && mandate.Refusal != nil:
		return mandate.Refusal
	}
	return work.Explain("", bus.ReasonMandateCancelled)
}

// Sendable implements [orders.Flow].
func (*Desk) Sendable(v work.View, t *store.Transfer) bool {
	_, wait, err := recheck(v, t)
	return err == nil && !wait
}

// Underway implements [orders.Flow].
func (*Desk) Underway(tx work.Tx, t *store.Transfer) { move(tx, t, bus.StatusProcessing) }

// Paid credits what the bank has taken, unless an operator must look at the account first.
func (*Desk) Paid(tx work.Tx, t *store.Transfer) {
	failures(t).Forget(tx)
	orders.Tally(tx, t)
	bank := store.BankBook(t.Route())
	if detail := obstacle(tx.View(), t); detail != "" {
		move(tx, t, bus.StatusDeducted)
		ledger.PostFor(tx, t, store.Entry{Kind: store.EntryDeduct, From: bank, To: store.Suspense, Amount: t.Moved})
		t.Notef(store.System, "Deducted but not credited. %s", detail)
		t.Need(bus.AttentionAccount, detail)
		return
	}
	credit(tx, t, bank)
}

func obstacle(v work.View, t *store.Transfer) string {
	switch account, channel := v.Account(t.UID), v.Channel(t.Channel); {
	case account == nil:
		return "We have no such client."
	case account.Status == bus.AccountClosed:
		return "The account is closed."
	case account.Restricted:
		return "The account is restricted."
	case t.CardID == "":
		return "The money came from an account that is not one of the client's cards."
	case t.Source == bus.SourceBank && channel != nil && !channel.Config.BankDeposits:
		return "Deposits started at this bank are switched off."
	}
	return ""
}

func credit(tx work.Tx, t *store.Transfer, from store.Book) {
	to := store.Available
	if t.Held = held[t.DepositType]; t.Held {
		to = store.Frozen
	}
	move(tx, t, bus.StatusFinished)
	t.Proceed()
	ledger.PostFor(tx, t, store.Entry{Kind: store.EntryCredit, From: from, To: to, Amount: t.Moved})
	t.Notef(store.System, "Credited %s %s as %s", t.Currency, t.Moved.Grouped(), to)
	if card := tx.Card(t.CardID); card != nil {
		mandates.Deposited(tx, card, t.Currency, t.Moved)
	}
}

// Refused fails the deposit, and has the mandate checked if the bank's code casts doubt on it.
func (*Desk) Refused(tx work.Tx, t *store.Transfer) {
	fail(tx, t, t.Refusal)
	tally := tx.Tally(bus.AlertDepositFailures, t.Channel)
	if tally.Count++; tally.Count >= tx.Config.Alerts.DepositFailures {
		failures(t).Raise(tx, "%s has refused %d deposits in a row, the last with %s", t.Channel, tally.Count, t.Refusal.Reason)
	}
	tx.PutTally(bus.AlertDepositFailures, t.Channel, tally)
	if channel := tx.Channel(t.Channel); channel != nil && slices.Contains(channel.RecheckAfter, t.Refusal.Code) {
		_, _ = mandates.Recheck(tx, t.MandateID, "a debit was refused with "+t.Refusal.Code) // One that has ended needs no check.
	}
}

func failures(t *store.Transfer) alerts.Cause {
	return alerts.Cause{Kind: bus.AlertDepositFailures, Channel: t.Channel}
}

// fail ends a deposit of which no money has moved.
func fail(tx work.Tx, t *store.Transfer, refusal *bus.BankRefusal) {
	move(tx, t, bus.StatusFailed)
	t.Proceed()
	t.Refusal, t.DebitDay = refusal, ""
	orders.Tally(tx, t)
}

// Refunded takes back a deposit that the bank has returned, once, from wherever its money is.
func (*Desk) Refunded(tx work.Tx, t *store.Transfer) bool {
	from := store.Available
	switch {
	case t.Order.Refunded:
		return true
	case t.Refund == bus.RefundPaid:
		return false // Operators have paid it back too.
	case t.Status == bus.StatusDeducted || t.Refund == bus.RefundOwed:
		from = store.Suspense
	case t.Held:
		from = store.Frozen
	}
	if t.Refund == bus.RefundOwed {
		t.Refund = bus.RefundPaid
	} else {
		move(tx, t, bus.StatusRefunded)
	}
	t.Held, t.Order.Refunded = false, true
	t.Proceed()
	ledger.PostFor(tx, t, store.Entry{Kind: store.EntryRefund, From: from, To: store.BankBook(t.Route()), Amount: t.Moved})
	t.Notef(store.Bank, "The bank took the money back")
	alerts.About(bus.AlertDepositRefunded, t).Raise(tx, "%s took back deposit %s, %s %s, of client %q", t.Channel, t.ID, t.Currency, t.Moved.Grouped(), t.UID)
	return true
}
