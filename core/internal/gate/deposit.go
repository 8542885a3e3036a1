package gate

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// debit asks whether a bank may be told to take a deposit from the client's account.
func (d *decision) debit() {
	t, card := d.Transfer, d.Card
	if d.Account.Status == bus.AccountClosed {
		d.find(bus.CauseAccountNotOpen, "the securities account is closed")
	}
	if card.Status == bus.CardDeleted || card.Unbinding {
		d.find(bus.CauseCardInvalid, "the card has been deleted; bind it again")
	}
	switch {
	case t.Channel == "":
		d.find(bus.CauseMandateRequired, "the card has no agreement or mandate for %s", t.Currency)
		return
	case d.Channel == nil:
		d.find(bus.CauseChannelUnavailable, "%s is not enabled in this gateway's config", t.Channel)
		return
	case !d.Channel.Config.BrokerDeposits:
		d.find(bus.CauseChannelUnavailable, "deposits from %s are started at the bank", t.Channel)
	}
	d.cardCurrency()
	if d.Channel.Mandate == link.KindDirectDebit && d.Account.Kind != bus.Personal {
		d.find(bus.CausePersonalOnly, "direct debit is for personal accounts; use a bank transfer or FPS")
	}
	d.singleLimit()
	d.mandate()
	// A restored store does not yet know whether it went in time.
	if !t.SendBy.IsZero() && d.OpensAt.After(t.SendBy) && !d.Restoring {
		d.find(bus.CauseTooLate, "it was to go by %s, and %s takes no order until %s",
			t.SendBy.Format(work.Minute), t.Channel, d.OpensAt.Format(work.Minute))
	}
	d.bank()
}

func (d *decision) cardCurrency() {
	if currency := d.Transfer.Currency; !d.Card.CurrencyType.Has(currency) {
		d.find(bus.CauseCardCurrency, "%s", cards.LacksCurrency(d.Card, currency))
	}
}

// mandate asks whether the client's authority covers a debit.
func (d *decision) mandate() {
	t, m := d.Transfer, d.Mandate
	switch {
	case m == nil:
		d.find(bus.CauseMandateRequired, "the card has no agreement or mandate at %s", t.Channel)
		return
	case m.ExpiryDate != "" && m.ExpiryDate < protocol.DateOf(d.OpensAt):
		d.find(bus.CauseMandateExpired, "the mandate's last day is %s, before the debit could be made", m.ExpiryDate)
	case m.Cancelling:
		d.find(bus.CauseMandateRequired, "the mandate at %s is being cancelled", t.Channel)
	case mandates.AwaitsFirstDeposit(m):
		d.firstDeposit()
	case mandates.Undecided(m) && d.mayWaitForMandate():
		d.find(bus.CauseMandateAwaited, "its mandate has yet to take effect")
	case !m.Usable:
		d.find(bus.CauseMandateRequired, "the mandate at %s is %s", t.Channel, m.Status)
	case m.Kind != link.KindDirectDebit && !slices.Contains(m.Markets, bus.MarketOf(t.Currency)):
		d.find(bus.CauseMandateRequired, "the agreement at %s does not cover the %s market", t.Channel, bus.MarketOf(t.Currency))
	}
	if m.Kind == link.KindDirectDebit {
		d.debitLimits()
	}
}

// mayWaitForMandate is true in an online opening from another bank. Once accepted, a deposit waits even if its card has since taken effect.
func (d *decision) mayWaitForMandate() bool {
	opening := d.Card.Status == bus.CardPending && d.Card.ClearingCode != d.Channel.ClearingCode
	return d.Transfer.ID != "" || d.Channel.EarlyDeposits && opening
}

func (d *decision) firstDeposit() {
	t := d.Transfer
	if least := d.Config.Withdrawals.OpeningDeposit[t.Currency]; t.Amount < least {
		d.findBeyond(bus.CauseBelowFirstDeposit, work.AtLeast(conf.Amounts{t.Currency: least}),
			"the first deposit must be at least %s %s", t.Currency, least.Grouped())
	}
	if d.OtherFirstDeposit != "" {
		d.find(bus.CauseFirstDepositOpen, "the first deposit, %s, has not ended", d.OtherFirstDeposit)
	}
}

// debitLimits are the mandate's limit and the payer bank's, with debits in flight counted.
func (d *decision) debitLimits() {
	amount, m, payer := d.Transfer.Amount, d.Mandate, d.Config.Banks[d.Card.ClearingCode]
	if left := max(0, m.LimitAmount-d.DebitedInPeriod); amount > left {
		d.findBeyond(bus.CauseMandateLimit, work.AtMost(bus.HKD, left),
			"the mandate allows HKD %s (%s), of which %s is left", m.LimitAmount.Grouped(), m.LimitPeriodicity, left.Grouped())
	}
	if payer.DebitMax > 0 && amount > payer.DebitMax {
		d.findBeyond(bus.CausePayerLimit, work.AtMost(bus.HKD, payer.DebitMax),
			"%s allows at most HKD %s in one debit", payer.Name, payer.DebitMax.Grouped())
	} else if payer.DebitsPerDay > 0 && d.DebitsThatDay >= payer.DebitsPerDay {
		d.find(bus.CausePayerLimit, "%s allows at most %d debits a day", payer.Name, payer.DebitsPerDay)
	}
}

// credit asks whether money that a bank has taken may go into the client's account with nobody looking.
func (d *decision) credit() {
	t := d.Transfer
	if d.Account == nil {
		d.find(bus.CauseUnknownClient, "we have no such client")
	} else {
		if d.Account.Status == bus.AccountClosed {
			d.find(bus.CauseAccountNotOpen, "the securities account is closed")
		}
		if d.Account.Restricted {
			d.find(bus.CauseRestricted, "the account is restricted")
		}
	}
	if d.Card == nil {
		d.find(bus.CauseUnknownCard, "the money came from an account that is not one of the client's cards")
	}
	if t.Source != bus.SourceBank || d.Channel == nil {
		return // One that we ordered met the switches and the limits then.
	}
	if !d.Channel.Config.BankDeposits {
		d.find(bus.CauseChannelUnavailable, "deposits started at %s are switched off", t.Channel)
	}
	d.breakers(true)
}
