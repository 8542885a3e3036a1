package gate

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// CheckClient returns what stands against any withdrawal of a client's, whatever its card.
func CheckClient(v work.View, account *store.Account, currency bus.Currency) Findings {
	t := &store.Transfer{Transfer: bus.Transfer{Direction: bus.Withdrawal, UID: account.UID, Currency: currency}}
	d := decision{Facts: &Facts{Rules: v.RiskRules(), Transfer: t, Account: account, Balances: v.Balances(account.UID)}}
	d.client()
	return d.findings
}

// Room returns a quote with the limits that a transfer over a bank link goes under.
func Room(v work.View, t *store.Transfer) (room bus.QuotedMethod) {
	f := gather(v, t)
	if f.Limit.Single > 0 {
		room.SingleLimit = &f.Limit.Single
	}
	switch today := protocol.DateOf(f.OpensAt) == v.Today(); {
	case today && f.Limit.Stopped:
		room.DayLeft = new(bus.Amount)
	case today && f.Limit.Stop > 0:
		room.DayLeft = new(max(0, f.Limit.Stop-f.Limit.Today))
	case f.Limit.Stop > 0:
		room.DayLeft = &f.Limit.Stop
	}
	if f.Mandate == nil || f.Mandate.Kind != link.KindDirectDebit || f.Mandate.Status.Ended() {
		return room
	}
	room.MandateLeft = new(max(0, f.Mandate.LimitAmount-f.DebitedInPeriod))
	payer := v.Config.Banks[f.Card.ClearingCode]
	if payer.DebitMax > 0 && (room.SingleLimit == nil || payer.DebitMax < *room.SingleLimit) {
		room.SingleLimit = &payer.DebitMax
	}
	if payer.DebitsPerDay > 0 {
		room.DebitsLeft = new(max(0, payer.DebitsPerDay-f.DebitsThatDay))
	}
	return room
}
