package accounts

import (
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/ledger"
	"github.com/bankgate/bankgate/core/internal/once"
	"github.com/bankgate/bankgate/core/internal/request"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Adjust posts a cash flow from outside the gateway, with its event and its entry in the audit log.
func Adjust(tx work.Tx, adjust *bus.Adjust) error {
	if _, err := tx.View().Client(adjust.UID); err != nil {
		return err
	}
	balance := tx.Balances(adjust.UID).In(adjust.Currency)
	switch after := balance.Available + adjust.Amount; {
	case adjust.Amount < 0 && after < 0:
		return bus.ErrInsufficientFunds.At("amount", "only %s %s is available", adjust.Currency, balance.Available)
	case adjust.Amount > 0 && after+balance.Frozen > protocol.MaxAmount:
		return bus.ErrInvalidRequest.At("amount", "it would take the balance above %s", protocol.MaxAmount)
	}
	audited := bus.AuditEntry{Operator: tx.Actor, Action: bus.AccountsAdjust.Name(), Detail: request.ForAudit(adjust)}
	if refusal := spendAllowance(tx, adjust); refusal != nil {
		audited.Refusal = refusal.Code
		tx.Audit(audited)
		return once.Keeping(refusal)
	}
	ledger.Post(tx, "", balance, ledger.Signed(store.EntryAdjust, store.Trading, adjust.Amount, adjust.Reason))
	if adjust.Amount != 0 {
		audited.Item = tx.AnnounceAdjustment(balance.Balance, adjust.Amount)
	}
	tx.Audit(audited)
	tx.FactsChanged(adjust.UID)
	return nil
}

// spendAllowance counts an adjustment against its service's caps, or refuses it. Credits and debits
// are counted apart, or a debit of one client would make room for a credit to another.
func spendAllowance(tx work.Tx, adjust *bus.Adjust) *bus.Error {
	var service conf.Service
	name, named := store.ServiceOf(tx.Actor)
	if named {
		service = tx.Config.Services[name]
	}
	size, currency := max(adjust.Amount, -adjust.Amount), adjust.Currency
	if most := service.AdjustMax[currency]; len(service.AdjustMax) > 0 && size > most {
		return bus.ErrForbidden.At("amount", "services.%s.adjust_max allows %s %s at a time", name, currency, most)
	}
	if len(service.AdjustDaily) == 0 {
		return nil
	}
	adjusted := tx.Adjusted(name, currency)
	if today := tx.View().Today(); adjusted.Day < today {
		adjusted = store.Adjusted{Day: today}
	}
	total, way := &adjusted.Credits, "credits"
	if adjust.Amount < 0 {
		total, way = &adjusted.Debits, "debits"
	}
	if left := max(0, service.AdjustDaily[currency]-*total); size > left {
		return bus.ErrForbidden.At("amount", "services.%s.adjust_daily leaves %s %s for today's %s", name, currency, left, way)
	}
	*total += size
	tx.PutAdjusted(name, currency, adjusted)
	return nil
}
