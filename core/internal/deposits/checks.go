package deposits

import (
	"cmp"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/accounts"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// held says, for each deposit type, whether it is credited frozen.
var held = map[bus.DepositType]bool{
	bus.FundPlan: false, bus.StockPlan: false, bus.FundPurchase: false,
	bus.FundPlanHeld: true, bus.StockPlanHeld: true, bus.FundPurchaseHeld: true,
}

// Check runs every check on a deposit, and returns it as it would be made.
func Check(v work.View, create *bus.CreateDeposit) (*store.Transfer, error) {
	if _, known := held[create.DepositType]; !known && create.DepositType != 0 {
		return nil, bus.ErrInvalidRequest.At("deposit_type", "must be 1, 2, 3, 11, 21 or 31")
	}
	account, err := v.Client(create.UID)
	if err != nil {
		return nil, err
	}
	if account.Status == bus.AccountClosed {
		return nil, bus.ErrAccountNotOpen.At("uid", "the securities account is closed")
	}
	card, err := cards.LiveOf(v, create.UID, "card_id", create.CardID)
	if err != nil {
		return nil, err
	}
	channel, err := v.Enabled(cmp.Or(create.Channel, preferred(v, card, create.Currency)))
	if create.Channel == "" && err != nil {
		return nil, bus.ErrMandateRequired.At("card_id", "the card has no agreement or mandate for %s", create.Currency)
	} else if err != nil {
		return nil, err
	}
	if err := checkChannel(v, channel, create, account, card); err != nil {
		return nil, err
	}
	t := &store.Transfer{Transfer: bus.Transfer{
		Direction: bus.Deposit, RequestID: create.RequestID, Source: bus.SourceClient, UID: card.UID, CardID: card.ID,
		Account: protocol.Mask(card.Number), Currency: create.Currency, Amount: create.Amount, Channel: channel.Channel, DepositType: create.DepositType,
	}}
	mandate := v.LatestMandate(card.ID, channel.Channel)
	if _, err := checkMandate(v, t, card, mandate); err != nil {
		return nil, err
	}
	t.MandateID, t.Party.Bank = mandate.ID, card.BankDetails
	if t.Party.Number, err = mandates.NumberAt(v, channel, card); err != nil {
		return nil, err
	}
	t.Party.Name, err = accounts.NameAt(channel, account, t.Party.Number, mandate.Name)
	return t, err
}

// preferred returns the first channel with a usable mandate on the card or, failing that, a live one.
func preferred(v work.View, card *store.Card, currency bus.Currency) (live bus.Channel) {
	for _, channel := range v.Channels {
		mandate := v.LatestMandate(card.ID, channel.Channel)
		if mandate == nil || mandate.Status.Ended() || !slices.Contains(channel.Currencies, currency) {
			continue
		}
		if mandate.Usable {
			return channel.Channel
		}
		live = cmp.Or(live, channel.Channel)
	}
	return live
}

func checkChannel(v work.View, channel *work.Channel, create *bus.CreateDeposit, account *store.Account, card *store.Card) error {
	directDebit := channel.Mandate == link.KindDirectDebit
	switch {
	case !channel.Config.BrokerDeposits:
		return bus.ErrChannelUnavailable.At("channel", "deposits from %s are started at the bank", channel.Channel)
	case !slices.Contains(channel.Currencies, create.Currency):
		return bus.ErrCurrencyUnsupported.At("currency", "%s carries only %v", channel.Channel, channel.Currencies)
	case !card.CurrencyType.Has(create.Currency):
		return bus.ErrCardCurrency.At("currency", "the card does not hold %s", create.Currency)
	case directDebit && account.Kind != bus.Personal:
		return bus.ErrPersonalOnly.At("uid", "direct debit is for personal accounts; use a bank transfer or FPS")
	case !directDebit && create.DepositType != 0:
		return bus.ErrInvalidRequest.At("deposit_type", "only a direct debit has one")
	}
	return limits.CheckSingle(v, bus.LimitKey{Channel: channel.Channel, Currency: create.Currency, Direction: bus.Deposit}, create.Amount)
}

// checkMandate says whether a deposit may go under a mandate, and whether it
// must first wait for the bank to grant it. It sets the day of a direct debit.
func checkMandate(v work.View, t *store.Transfer, card *store.Card, m *store.Mandate) (wait bool, err error) {
	channel := v.Channel(t.Channel)
	switch {
	case m == nil:
		return false, bus.ErrMandateRequired.At("card_id", "the card has no agreement or mandate at %s", t.Channel)
	case m.ExpiryDate != "" && m.ExpiryDate < protocol.DateOf(v.OpensAt(channel)):
		return false, bus.ErrMandateExpired.At("card_id", "the mandate's last day is %s, before the debit could be made", m.ExpiryDate)
	case m.Cancelling:
		return false, bus.ErrMandateRequired.At("card_id", "the mandate at %s is being cancelled", t.Channel)
	case mandates.AwaitsFirstDeposit(m):
		return false, checkFirstDeposit(v, t, card)
	case mandates.Undecided(m) && (t.Status != "" || channel.EarlyDeposits && card.Status == bus.CardPending && card.ClearingCode != channel.ClearingCode):
		wait = true // Once accepted, it waits even if its card has since taken effect.
	case !m.Usable:
		return false, bus.ErrMandateRequired.At("card_id", "the mandate at %s is %s", t.Channel, m.Status)
	}
	if m.Kind == link.KindDirectDebit {
		t.DebitDay = protocol.DateOf(v.OpensAt(channel))
		return wait, checkDebit(v, t, card, m)
	}
	if market := bus.MarketOf(t.Currency); !slices.Contains(m.Markets, market) {
		return false, bus.ErrMandateRequired.At("currency", "the agreement at %s does not cover the %s market", t.Channel, market)
	}
	return false, nil
}

func checkFirstDeposit(v work.View, t *store.Transfer, card *store.Card) error {
	if least := v.Config.Withdrawals.OpeningDeposit[t.Currency]; t.Amount < least {
		return bus.ErrBelowFirstDeposit.At("amount", "the first deposit must be at least %s %s", t.Currency, least.Grouped())
	}
	for other := range cards.Open(v, card) {
		if other.ID != t.ID && other.Channel == t.Channel && other.Source != bus.SourceBank {
			return bus.ErrInFlight.At("card_id", "the first deposit, %s, has not ended", other.ID)
		}
	}
	return nil
}

// checkDebit applies the mandate's limit and the payer bank's, counting debits in flight.
func checkDebit(v work.View, t *store.Transfer, card *store.Card, m *store.Mandate) error {
	var used bus.Amount
	if from, to, spans := period(m.LimitPeriodicity, t.DebitDay); spans {
		used = v.Debits(card, m, from, to, t.ID).Total
	}
	if used+t.Amount > m.LimitAmount {
		return bus.ErrMandateLimit.At("amount", "the mandate allows HKD %s (%s), of which %s is left", m.LimitAmount.Grouped(), m.LimitPeriodicity, max(0, m.LimitAmount-used).Grouped())
	}
	bank := v.Config.Banks[card.ClearingCode]
	if bank.DebitMax > 0 && t.Amount > bank.DebitMax {
		return bus.ErrPayerLimit.At("amount", "%s allows at most HKD %s in one debit", bank.Name, bank.DebitMax.Grouped())
	}
	if bank.DebitsPerDay > 0 && v.Debits(card, nil, t.DebitDay, t.DebitDay, t.ID).Count >= bank.DebitsPerDay {
		return bus.ErrPayerLimit.At("amount", "%s allows at most %d debits a day", bank.Name, bank.DebitsPerDay)
	}
	return nil
}

// period returns the first and last days of the calendar span that holds a day.
func period(periodicity bus.Periodicity, day bus.Date) (from, to bus.Date, spans bool) {
	months := map[bus.Periodicity]time.Month{bus.PerYear: 12, bus.PerHalfYear: 6, bus.PerQuarter: 3, bus.PerMonth: 1}[periodicity]
	if months == 0 {
		return "", "", false
	}
	year, month, _ := day.Start().Date()
	start := time.Date(year, month-(month-1)%months, 1, 0, 0, 0, 0, protocol.HongKong())
	return protocol.DateOf(start), protocol.DateOf(start.AddDate(0, int(months), -1)), true
}
