package withdrawals

import (
	"cmp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// redemptionDays is how many business days a redemption has to arrive, unless its request says.
const redemptionDays = 3

func isRedemption(source bus.Source) bool {
	return source == bus.SourceFundRedemption || source == bus.SourceCashRedemption
}

func awaitRedemption(tx work.Tx, t *store.Transfer, expected bus.Date) {
	if t.ExpectedOn = expected; expected == "" {
		t.ExpectedOn = tx.View().Today()
		for range redemptionDays {
			t.ExpectedOn = tx.Calendar.NextBusinessDay(t.ExpectedOn)
		}
	}
	move(tx, t, bus.StatusPending)
	t.Template = bus.TemplateFund
	t.Notef(tx.Actor, "Waits for its redemption, expected by %s", t.ExpectedOn)
	t.Await(bus.WaitingRedemption, store.Due{Lane: store.TimerLane, At: t.ExpectedOn.AddDays(1).Start()})
}

// ReportRedemption goes on with a withdrawal whose money has been credited,
// if it still passes every check. A fund's failure goes to an operator; a cash
// product's ends the withdrawal.
func (d *Desk) ReportRedemption(tx work.Tx, report *bus.Report) (*store.Transfer, error) {
	v := tx.View()
	t, err := v.TransferOf(bus.Withdrawal, report.ID)
	if err != nil {
		return nil, err
	}
	if t.Status != bus.StatusPending || t.Frozen {
		return nil, bus.ErrWrongState.At("id", "the withdrawal is %s and waits for no redemption", t.Status)
	}
	switch {
	case *report.Succeeded:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption has arrived", report.Note))
		c, refusal := checkArrival(v, t)
		if refusal != nil {
			need(t, bus.AttentionRedemption, "The redemption arrived, but cannot be withdrawn: "+refusal.Error())
			break
		}
		t.ArrivedAt = tx.Now
		c.route.apply(v, t)
		err = d.accept(tx, t, c)
	case t.Source == bus.SourceCashRedemption:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption was refused", report.Note))
		abandon(tx, t, bus.StatusRejected)
	default:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption failed", report.Note))
		t.Need(bus.AttentionRedemption, "The redemption did not arrive.")
	}
	tx.SaveTransfer(t)
	return t, err
}

func checkArrival(v work.View, t *store.Transfer) (*candidate, error) {
	c, err := gather(v, bus.QuoteWithdrawal{UID: t.UID, CardID: t.CardID, Currency: t.Currency, Amount: t.Amount, Method: t.Method}, t.Source)
	if err == nil && !samePayee(t, c.card) {
		err = bus.ErrCardInvalid.At("card_id", "the card now names another account")
	}
	if err == nil {
		err = c.check(v, "")
	}
	if err == nil {
		err = c.checkFunds()
	}
	return c, err
}

// awaitDeduction waits for the report of an omnibus deduction, and asks for a person if none comes.
func awaitDeduction(tx work.Tx, t *store.Transfer) {
	if t.DeductBy = cmp.Or(t.DeductBy, tx.Now.Add(tx.Config.Alerts.FreezeAfter.Std())); !tx.Now.Before(t.DeductBy) {
		need(t, bus.AttentionOmnibus, "No report of the omnibus deduction has come.")
		return
	}
	t.Await(bus.WaitingOmnibus, store.Due{})
	t.Due = store.Due{Lane: store.TimerLane, At: t.DeductBy}
}

// ReportDeduction records how an omnibus account's sub-account deduction went. A failed one may be reported again.
func (d *Desk) ReportDeduction(tx work.Tx, report *bus.Report) (*store.Transfer, error) {
	return tx.Act(bus.Withdrawal, report.ID, func(_ work.View, t *store.Transfer) error {
		if t.Status.Final() || t.Deduction == "" || t.Deduction == store.CheckPassed {
			return bus.ErrWrongState.At("id", "the withdrawal waits for no omnibus deduction")
		}
		return nil
	}, func(t *store.Transfer) {
		if t.Deduction = store.CheckFailed; *report.Succeeded {
			t.Deduction = store.CheckPassed
		}
		t.Notef(tx.Actor, "%s", work.WithNote("Omnibus deduction "+string(t.Deduction), report.Note))
		d.Advance(tx, t)
	})
}
