package deposits

import (
	"cmp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/orders"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Advance sends a deposit if the gate lets it, fails one that it never will, or says what it waits for.
func (d *Desk) Advance(tx work.Tx, t *store.Transfer) {
	if t.Status == bus.StatusDeducted {
		rest(tx, t, gate.Check(tx.View(), t))
		return
	}
	if t.Refund == bus.RefundOwed {
		askForRefund(tx, t)
	}
	if t.Status.Final() {
		return
	}
	boundWait(tx.View(), t)
	if orders.Follow(tx, t) {
		return
	}
	pass, findings := gate.Open(tx, t)
	if impossible := findings.Needing(bus.RemedyNone); len(impossible) > 0 {
		t.Notef(store.System, "Not sent: %s", impossible)
		fail(tx, t, refusalOf(tx.Mandate(t.MandateID), impossible))
		return
	}
	// It counts against its mandate's limits while it waits, on the day that it would go.
	if channel := tx.Channel(t.Channel); channel.Mandate == link.KindDirectDebit {
		t.DebitDay = protocol.DateOf(tx.View().OpensAt(channel))
	}
	if findings.AllowOrder() {
		move(tx, t, bus.StatusProcessing)
		d.orders.Place(tx, t, pass)
		return
	}
	move(tx, t, cmp.Or(t.Status, bus.StatusPending))
	gate.Hold(tx, t, findings)
}

// refusalOf returns what a client is told of a debit that the gate will never let go.
func refusalOf(mandate *store.Mandate, impossible gate.Findings) *bus.BankRefusal {
	switch cause := impossible[0].Cause; {
	case cause == bus.CauseMandateRequired && mandate != nil && mandate.Refusal != nil:
		return mandate.Refusal
	case cause == bus.CauseMandateRequired:
		return work.Explain(bus.Deposit, "", bus.ReasonMandateCancelled)
	case cause == bus.CausePayerLimit || cause == bus.CauseSingleLimit:
		ending := work.Ending(impossible.Refusal())
		ending.Reason = bus.ReasonLimitExceeded
		return ending
	case impossible.Refusal() != nil:
		return work.Ending(impossible.Refusal())
	}
	return work.Explain(bus.Deposit, "", bus.ReasonRejectedByBroker)
}

// Underway implements [orders.Flow].
func (*Desk) Underway(tx work.Tx, t *store.Transfer) { move(tx, t, bus.StatusProcessing) }

// Paid credits what the bank has taken, unless the gate wants an operator to look first.
func (*Desk) Paid(tx work.Tx, t *store.Transfer) {
	failures(t).Forget(tx)
	orders.Tally(tx, t)
	bank, findings := store.BankBook(t.Route()), gate.Check(tx.View(), t)
	if len(findings.Standing()) == 0 {
		credit(tx, t, bank)
		return
	}
	move(tx, t, bus.StatusDeducted)
	ledger.PostFor(tx, t, store.Entry{Kind: store.EntryDeduct, From: bank, To: store.Suspense, Amount: t.Moved})
	t.Notef(store.System, "Deducted but not credited")
	rest(tx, t, findings)
}

// rest keeps a deducted deposit with operators, even once nothing stands against it any more.
func rest(tx work.Tx, t *store.Transfer, findings gate.Findings) {
	if len(findings.Standing()) > 0 {
		gate.Hold(tx, t, findings)
	} else {
		gate.Ask(t, bus.AttentionAccount, "What held it has ended. Credit it or reject it.", findings)
	}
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
		mandates.Deposited(tx, card, t.ID, t.Currency, t.Moved)
	}
}

// Refused fails the deposit.
func (*Desk) Refused(tx work.Tx, t *store.Transfer) {
	fail(tx, t, t.Refusal)
	tally := tx.Tally(bus.AlertDepositFailures, t.Channel)
	if tally.Count++; tally.Count >= tx.Config.Alerts.DepositFailures {
		failures(t).Raise(tx, "%s has refused %d deposits in a row, the last with %s", t.Channel, tally.Count, t.Refusal.Reason)
	}
	tx.PutTally(bus.AlertDepositFailures, t.Channel, tally)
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
	}
	if t.Refund == bus.RefundOwed {
		t.Refund = bus.RefundPaid
	} else {
		move(tx, t, bus.StatusRefunded)
		t.Refusal = work.Explain(bus.Deposit, "", bus.ReasonRefunded)
	}
	frozen, bank := t.StillHeld(), store.BankBook(t.Route())
	t.Held, t.Order.Refunded = false, true
	t.Proceed()
	ledger.PostFor(tx, t,
		store.Entry{Kind: store.EntryRefund, From: store.Frozen, To: bank, Amount: frozen},
		store.Entry{Kind: store.EntryRefund, From: from, To: bank, Amount: t.Moved - frozen})
	orders.Uncount(tx, t)
	mandates.Refunded(tx, t)
	t.Notef(store.Bank, "The bank took the money back")
	alerts.About(bus.AlertDepositRefunded, t).Raise(tx, "%s took back deposit %s, %s %s, of client %q", t.Channel, t.ID, t.Currency, t.Moved.Grouped(), t.UID)
	return true
}
