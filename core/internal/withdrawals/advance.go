package withdrawals

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/calendar"
	"github.com/bankgate/bankgate/core/internal/cards"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Advance takes a withdrawal through every step that needs no person, and says what it then waits for.
func (d *Desk) Advance(tx work.Tx, t *store.Transfer) {
	switch {
	case t.Status.Final():
	case !t.Frozen:
		need(t, bus.AttentionRedemption, "The redemption was expected by "+string(t.ExpectedOn)+" and has not arrived.")
	case t.Order.Phase == store.Refused:
		alerts.About(bus.AlertFreezeNotReleased, t).Raise(tx, "withdrawal %s was not paid by %s, and its %s %s is still frozen; retry or reject it",
			t.ID, t.Channel, t.Currency, t.Amount.Grouped())
	case t.Order.Phase != "":
	case t.Manual.Seen:
		t.Need(bus.AttentionApproval, seenPaid)
	case t.Status == bus.StatusProcessing || admit(tx, t):
		due := t.Due
		d.step(tx, t)
		screen(tx, t, due)
	}
}

// need asks for a person, and tells the history why unless it is the same reason again.
func need(t *store.Transfer, attention bus.Attention, detail string) {
	if t.AttentionDetail != detail {
		t.Notef(store.System, "%s", detail)
	}
	t.Need(attention, detail)
}

// admit starts the approvals, unless the withdrawal must stay pending.
func admit(tx work.Tx, t *store.Transfer) bool {
	card := tx.Card(t.CardID)
	release := tx.Now
	if t.Method != bus.MethodAutoBS {
		release = releaseTime(tx.Calendar, tx.Config.Withdrawals, acceptedAt(t))
	}
	switch {
	case !t.PayeeVerified && !samePayee(t, card):
		need(t, bus.AttentionCardReview, "The card's account was changed before it was verified, so this payee never will be. Reject the withdrawal.")
	case !t.PayeeVerified && card.Verify == bus.Verifying:
		need(t, bus.AttentionCardReview, "The card's proof awaits review.")
	case !t.PayeeVerified && card.Verify == bus.Unverified:
		need(t, bus.AttentionCardReview, "The card's proof was rejected. The client must upload another, or the withdrawal be rejected.")
	case release.After(tx.Now):
		t.PayeeVerified = true
		t.Notef(store.System, "Made after the day's cut-off; goes to operators at %s", release.Format(work.Minute))
		t.Await(bus.WaitingCutoff, store.Due{Lane: store.TimerLane, At: release})
	default:
		move(tx, t, bus.StatusProcessing)
		if t.Step = bus.StepConfirm; t.Template == bus.TemplateUnusual {
			t.Step = bus.StepAudit
		}
		return true
	}
	move(tx, t, bus.StatusPending)
	return false
}

// acceptedAt returns when a withdrawal's money was frozen.
func acceptedAt(t *store.Transfer) time.Time { return cmp.Or(t.ArrivedAt, t.CreatedAt) }

func samePayee(t *store.Transfer, card *store.Card) bool {
	return cards.SameAccount(t.Party.Number, t.Party.Bank, card.Number, card.BankDetails)
}

// releaseTime returns when operators may start on a manual withdrawal accepted at a time.
func releaseTime(days *calendar.Calendar, rules conf.Withdrawals, accepted time.Time) time.Time {
	day := protocol.DateOf(accepted)
	if !rules.Cutoff || days.IsBusinessDay(day) && accepted.Before(day.Start().Add(time.Duration(rules.CutoffAt))) {
		return accepted
	}
	return days.NextBusinessDay(day).Start().Add(time.Duration(rules.ReleaseAt))
}

func (d *Desk) step(tx work.Tx, t *store.Transfer) {
	automatic := t.Method == bus.MethodAutoBS
	if t.Step == bus.StepConfirm && automatic && t.Template != bus.TemplateUnusual && !t.Retried {
		t.Step = bus.StepRemittance
		t.Notef(store.System, "Confirmed automatically")
	}
	switch {
	case t.Step == bus.StepAudit:
		t.Need(bus.AttentionApproval, "Awaits Audit, being unusual.")
	case t.Step == bus.StepConfirm && t.Method == "":
		t.Need(bus.AttentionApproval, "Awaits Confirm, and the choice of a method.")
	case t.Step == bus.StepConfirm:
		t.Need(bus.AttentionApproval, "Awaits Confirm.")
	case t.Deduction == store.CheckAwaited:
		awaitDeduction(tx, t)
	case t.Deduction == store.CheckFailed:
		need(t, bus.AttentionOmnibus, "The omnibus sub-account could not be deducted.")
	case automatic:
		d.remit(tx, t)
	default:
		t.Need(bus.AttentionApproval, cmp.Or(prerequisite(t), "Pay it at the bank, then record its Remittance."))
	}
}

// remit places the order of an auto_bs withdrawal, if the conditions for doing so without a person hold or one has approved it.
func (d *Desk) remit(tx work.Tx, t *store.Transfer) {
	v := tx.View()
	t.Step = bus.StepRemittance
	mandate := payingMandate(v, t)
	if mandate == nil {
		t.Approved = false
		need(t, bus.AttentionMandate, "The card has no usable agreement or mandate for this withdrawal. Have the client authorise again, or retry it by another method.")
		return
	}
	if !t.Approved {
		t.Shown = nil
	}
	if attention, detail := needsPerson(v, t); attention != "" {
		t.Approved = false
		need(t, attention, detail)
		return
	}
	if opens := v.OpensAt(tx.Channel(t.Channel)); opens.After(tx.Now) {
		t.Notef(store.System, "Outside %s's hours; goes at %s", t.Channel, opens.Format(work.Minute))
		t.Await(bus.WaitingHours, store.Due{Lane: store.TimerLane, At: opens})
		return
	}
	if !t.Approved {
		if attention, detail := limits.Allow(tx, t); attention != "" {
			need(t, attention, detail)
			return
		}
	}
	t.Step, t.MandateID, t.BankMandateID = "", mandate.ID, mandate.BankMandateID
	d.orders.Place(tx, t)
}

func payingMandate(v work.View, t *store.Transfer) *store.Mandate {
	if card := v.Card(t.CardID); card == nil || !samePayee(t, card) {
		return nil
	}
	return bstMandate(v, t.CardID, t.Currency, t.Channel)
}

// needsPerson applies the conditions for automatic remittance that do not depend on the time.
func needsPerson(v work.View, t *store.Transfer) (bus.Attention, string) {
	switch most := v.Config.Withdrawals.DailyAutomatic; {
	case t.Template == bus.TemplateUnusual && !t.Approved:
		t.Shown = []store.Hold{holdRisk, holdFlagged}
		return bus.AttentionApproval, "Awaits Remittance, being unusual."
	case !acceptedAt(t).Equal(v.Now) && hasNewHold(v, t): // One that is being accepted has just had these checks.
		return bus.AttentionAccount, showHolds(v, t)
	case t.Approved:
	case t.Nth > most:
		return bus.AttentionDailyCount, fmt.Sprintf("It is the client's withdrawal number %d of the day; only %d go automatically.", t.Nth, most)
	case v.Switches(t.Channel).Restored && slices.ContainsFunc(v.OpenBreaks(t.Party.Number), func(b *store.Break) bool { return b.Direction == bus.Withdrawal }):
		return bus.AttentionOpenBreak, "The bank paid this account a withdrawal that our restored records lack, so the balance may be too high."
	}
	return "", ""
}

// Sendable implements [orders.Flow].
func (*Desk) Sendable(v work.View, t *store.Transfer) bool {
	return payingMandate(v, t) != nil && !hasNewHold(v, t)
}

// Underway implements [orders.Flow].
func (*Desk) Underway(tx work.Tx, t *store.Transfer) {
	move(tx, t, bus.StatusProcessing)
	t.Method, t.Fee, t.Step = bus.MethodAutoBS, 0, ""
}
