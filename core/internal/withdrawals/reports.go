package withdrawals

import (
	"cmp"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/gate"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// redemptionDays is how many business days a redemption has to arrive, unless its request says.
const redemptionDays = 3

func isRedemption(source bus.Source) bool {
	return source == bus.SourceFundRedemption || source == bus.SourceCashRedemption
}

func expectRedemption(tx work.Tx, t *store.Transfer, expected bus.Date) {
	if t.ExpectedOn = expected; expected == "" {
		t.ExpectedOn = tx.View().Today()
		for range redemptionDays {
			t.ExpectedOn = tx.Calendar.NextBusinessDay(t.ExpectedOn)
		}
	}
	move(tx, t, store.AwaitingRedemption)
	t.Template = bus.TemplateFund
	t.Notef(tx.Actor, "Waits for its redemption, expected by %s", t.ExpectedOn)
	awaitRedemption(tx, t)
}

// awaitRedemption waits for the report, and asks for a person once it is overdue.
func awaitRedemption(tx work.Tx, t *store.Transfer) {
	switch overdue := t.ExpectedOn.AddDays(1).Start(); {
	case t.Attention != "":
	case tx.Now.Before(overdue):
		t.Await(bus.WaitingRedemption, store.Due{Lane: store.TimerLane, At: overdue})
	default:
		troubled(t, "The redemption was expected by "+string(t.ExpectedOn)+" and has not arrived.")
	}
}

func troubled(t *store.Transfer, detail string) {
	t.Notef(store.System, "%s", detail)
	t.Need(bus.AttentionRedemption, detail)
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
	if t.Stage != store.AwaitingRedemption {
		return nil, bus.ErrWrongState.At("id", "the withdrawal is %s and waits for no redemption", t.Status)
	}
	switch {
	case *report.Succeeded:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption has arrived", report.Note))
		chosen, refusal := checkArrival(v, *t)
		if refusal != nil {
			troubled(t, "The redemption arrived, but cannot be withdrawn: "+refusal.Error()+". Once that is mended, have it reported again.")
			break
		}
		t.ArrivedAt = tx.Now
		chosen.apply(v, t)
		err = d.freeze(tx, t)
	case t.Source == bus.SourceCashRedemption:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption was refused", report.Note))
		abandon(tx, t, store.Rejected)
	default:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption failed", report.Note))
		t.Need(bus.AttentionRedemption, "The redemption did not arrive.")
	}
	tx.SaveTransfer(t)
	return t, err
}

// checkArrival runs the checks of acceptance again, on a copy of the withdrawal, and returns its route as of now.
func checkArrival(v work.View, t store.Transfer) (route, error) {
	chosen, unroutable := findRoute(v, &t, wish{method: t.Method, maxFee: t.QuotedFee})
	chosen.apply(v, &t)
	findings := gate.Check(v, &t)
	return chosen, cmp.Or(findings.Named(bus.CausePayeeChanged).Objection(), findings.Refusal(), unroutable, checkFunds(v, &t))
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
