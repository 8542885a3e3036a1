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
func (d *Desk) ReportRedemption(tx work.Tx, report *bus.ReportProceeds) (*store.Transfer, error) {
	v := tx.View()
	t, err := v.TransferOf(bus.Withdrawal, report.ID)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(CheckReportRedemption(t), checkProceeds(report)); err != nil {
		return nil, err
	}
	switch {
	case *report.Succeeded:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption has arrived", report.Note))
		takeProceeds(tx, t, *cmp.Or(report.Amount, &t.Amount))
		chosen, refusal := checkArrival(v, *t)
		if refusal != nil {
			troubled(t, "The redemption arrived, but cannot be withdrawn: "+refusal.Error()+". Once that is mended, report or record it again.")
			break
		}
		t.ArrivedAt = tx.Now
		chosen.apply(v, t)
		err = d.freeze(tx, t)
	case t.Source == bus.SourceCashRedemption:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption was refused", report.Note))
		abandon(tx, t, store.Rejected, work.Explain(bus.Withdrawal, "", bus.ReasonRedemptionFailed))
	default:
		t.Notef(tx.Actor, "%s", work.WithNote("The redemption failed", report.Note))
		t.Need(bus.AttentionRedemption, "The redemption did not arrive.")
	}
	tx.SaveTransfer(t)
	return t, err
}

// CheckReportRedemption says why a withdrawal takes no report of a redemption.
func CheckReportRedemption(t *store.Transfer) error {
	if t.Stage != store.AwaitingRedemption {
		return bus.ErrWrongState.At("id", "the withdrawal is %s and waits for no redemption", t.Status)
	}
	return nil
}

func checkProceeds(report *bus.ReportProceeds) error {
	if report.Amount != nil && (*report.Amount == 0 || !*report.Succeeded) {
		return bus.ErrInvalidRequest.At("amount", "must be above zero, and goes only with succeeded: true")
	}
	return nil
}

// takeProceeds gives a withdrawal its real amount. Nothing has been frozen or approved on the old one.
func takeProceeds(tx work.Tx, t *store.Transfer, proceeds bus.Amount) {
	if proceeds != t.Amount {
		t.Notef(tx.Actor, "Its proceeds are %s, not %s", proceeds.Grouped(), t.Amount.Grouped())
		t.Estimate, t.Amount = cmp.Or(t.Estimate, t.Amount), proceeds
	}
}

// checkArrival runs the checks of acceptance again, on a copy of the withdrawal, and returns its route as of now.
func checkArrival(v work.View, t store.Transfer) (route, error) {
	chosen, unroutable := findRoute(v, &t, wish{method: t.Method, maxFee: t.QuotedFee})
	chosen.apply(v, &t)
	findings := gate.Check(v, &t)
	return chosen, cmp.Or(findings.Named(bus.CausePayeeChanged).Objection(), findings.Refusal(), unroutable, checkFunds(v, &t))
}
