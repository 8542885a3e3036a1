package gate

import (
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/mandates"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Facts is all that the gate looks at, as it stands in one commit.
type Facts struct {
	Now      time.Time
	Config   *conf.Config
	Rules    bus.RiskRules
	Transfer *store.Transfer

	// Account and Card are nil only for a deposit that a stranger made at the bank.
	Account  *store.Account
	Card     *store.Card
	Balances *store.Balances
	// Holder is the name on the card's account at its bank, if the bank has said.
	Holder string

	// Channel is nil if staff pay the transfer, or its bank is no longer enabled.
	Channel *work.Channel
	// Mandate is the one that its order would go under, or nil.
	Mandate *store.Mandate
	Limit   bus.Limit
	// OpensAt is now, or when the bank next takes orders.
	OpensAt time.Time
	Paused  bool

	// DebitedInPeriod is what other debits have used of the mandate's limit, and DebitsThatDay counts the card's others.
	DebitedInPeriod bus.Amount
	DebitsThatDay   int
	// OtherFirstDeposit is another open deposit under a mandate that allows only one.
	OtherFirstDeposit bus.ID

	// Restoring is true while a restored store waits for the banks' statements.
	Restoring bool
	// Restored is the restore that may have lost some of this transfer's story, or zero.
	Restored store.Restoration
	// Unexplained are the open breaks by which, after a restore, the client's balance may be too high.
	// Stray are the payments, under a reference of ours or by hand, to an account that we do not know, which may be anybody's.
	Unexplained, Stray []*store.Break
}

// Check gathers the facts about a transfer, and decides.
func Check(v work.View, t *store.Transfer) Findings { return Decide(gather(v, t)) }

func gather(v work.View, t *store.Transfer) *Facts {
	f := &Facts{
		Now: v.Now, Config: v.Config, Rules: v.RiskRules(), Transfer: t,
		Account: v.Account(t.UID), Card: v.Card(t.CardID), Channel: v.Channel(t.Channel),
	}
	if f.Channel != nil {
		f.Limit, f.OpensAt, f.Paused = limits.Of(v, t), v.OpensAt(f.Channel), v.Switches(t.Channel).Paused
	}
	switch {
	case t.Direction == bus.Withdrawal:
		gatherPayout(v, f)
	case t.Moved == 0 && f.Channel != nil:
		gatherDebit(v, f)
	}
	if v.LastRestore() != 0 {
		gatherRestore(v, f)
	}
	return f
}

func gatherPayout(v work.View, f *Facts) {
	t, latest := f.Transfer, v.LatestMandates(f.Transfer.CardID)
	f.Balances, f.Holder = v.Balances(t.UID), cards.Holder(f.Card, latest)
	if !t.ByHand() {
		f.Mandate = mandates.Paying(v, latest, t.Currency, t.Channel)
	}
}

func gatherDebit(v work.View, f *Facts) {
	t := f.Transfer
	if f.Mandate = v.Mandate(t.MandateID); f.Mandate == nil {
		return
	}
	if mandates.AwaitsFirstDeposit(f.Mandate) {
		for other := range cards.Open(v, f.Card) {
			if other.ID != t.ID && other.Channel == t.Channel && other.Source != bus.SourceBank {
				f.OtherFirstDeposit = other.ID
			}
		}
	}
	if f.Mandate.Kind != link.KindDirectDebit {
		return
	}
	day := protocol.DateOf(f.OpensAt)
	if from, to, spans := period(f.Mandate.LimitPeriodicity, day); spans {
		f.DebitedInPeriod = v.Debits(f.Card, f.Mandate, from, to, t.ID).Total
	}
	if v.Config.Banks[f.Card.ClearingCode].DebitsPerDay > 0 {
		f.DebitsThatDay = v.Debits(f.Card, nil, day, day, t.ID).Count
	}
}

func gatherRestore(v work.View, f *Facts) {
	t := f.Transfer
	if f.Restoring = v.Holding(t.Channel); t.ByHand() {
		f.Restoring = v.Restoring()
	}
	if v.LastRestore().Brought(t.ID) || hadLostOrder(v, t) {
		f.Restored = v.LastRestore()
	}
	if t.Direction != bus.Withdrawal {
		return
	}
	for _, found := range v.BreaksThatMayConcern(t.UID) {
		ours := v.IsOwnRefAt(found.Channel, link.Ref(found.BankReference)) || found.Method != "" && v.MayHaveLost(found.Date)
		switch {
		case !overstates(found) || found.TransferID != "" && found.TransferID == t.ID:
		case len(v.CardsByNumber(found.Number)) > 0 || found.UID == t.UID:
			f.Unexplained = append(f.Unexplained, found)
		case found.UID == "" && found.Direction == bus.Withdrawal && ours:
			f.Stray = append(f.Stray, found)
		}
	}
}

// overstates reports whether a break means that a client's balance is too high, or will be once a pending order is paid.
func overstates(found *store.Break) bool {
	if found.Direction == bus.Withdrawal {
		return found.BankAmount > found.OurAmount || found.OurAmount == 0
	}
	return found.OurAmount > found.BankAmount || found.Refunded && found.OurAmount > 0
}

// hadLostOrder reports whether a bank knows of an order for a transfer's request that the store does not.
// The request was then made before the restore as well, and may have ended there in another way.
func hadLostOrder(v work.View, t *store.Transfer) bool {
	if t.Digest == "" {
		return false
	}
	return slices.ContainsFunc(v.LinesOf(t), func(line store.Line) bool { return line.At.Before(t.CreatedAt) && line.Status == link.LineRejected })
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
