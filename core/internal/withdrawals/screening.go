package withdrawals

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const screeningSlots = 16

// Screener asks the name-screening service about a payee, and waits for its answer until ctx ends.
type Screener func(ctx context.Context, question bus.Screening) (bus.ScreeningResult, error)

// screenMeanwhile has the payee screened alongside the approvals. The question
// stands if the method changes, since it is about the payee. One that is under
// way is not asked again until its time is up.
func screenMeanwhile(tx work.Tx, t *store.Transfer) {
	withBank := t.Order.Phase != "" && t.Order.Phase != store.HandedOut
	if t.Screening != store.CheckAwaited || t.Stage == store.AwaitingStart || withBank {
		return
	}
	t.ScreenBy = cmp.Or(t.ScreenBy, tx.Now)
	t.Due = store.Due{Lane: store.ScreeningLane, At: t.ScreenBy}
}

func questionOf(t *store.Transfer) bus.Screening {
	return bus.Screening{WithdrawalID: t.ID, UID: t.UID, Name: t.Party.Name, BankName: t.Party.Bank.BankName, BankSWIFT: t.Party.Bank.BankSWIFT}
}

// AddScreening has the screening service asked about each wire.
func (d *Desk) AddScreening(env *work.Env, dispatcher *dispatch.Dispatcher, screen Screener) {
	timeout := env.Config.Withdrawals.ScreeningTimeout.Std()
	dispatcher.Add(dispatch.Spec{Name: store.ScreeningLane, Slots: screeningSlots, Claim: func(tx *store.Tx, lane *dispatch.Lane, limit int) {
		for _, t := range tx.DueTransfers(lane.Name, limit) {
			t.ScreenBy = tx.Now.Add(timeout + time.Second)
			t.Due.At = t.ScreenBy
			tx.SaveTransfer(t)
			question := questionOf(t)
			lane.Start(tx, func(ctx context.Context) {
				asking, cancel := context.WithTimeout(ctx, timeout)
				defer cancel()
				result, err := screen(asking, question)
				if ctx.Err() == nil {
					env.Record(ctx, "a name screening", func(tx work.Tx) { d.screened(tx, question, result, err) })
				}
			})
		}
	}})
}

func (d *Desk) screened(tx work.Tx, question bus.Screening, result bus.ScreeningResult, err error) {
	if err == nil && !result.Clear {
		// A hit is the payee's, whatever has become of this withdrawal.
		setHit(tx, question.UID, true)
	}
	t := tx.Transfer(question.WithdrawalID)
	if t == nil || t.Screening != store.CheckAwaited || t.Due.Lane != store.ScreeningLane {
		return
	}
	if now := questionOf(t); now.BankName != question.BankName || now.BankSWIFT != question.BankSWIFT {
		return // The card was corrected meanwhile. It is being asked about anew.
	}
	t.Screening, t.Due = store.CheckFailed, store.Due{}
	switch {
	case err != nil:
		t.Notef(store.System, "Name screening gave no usable answer")
	case result.Clear:
		t.Screening = store.CheckPassed
		t.Notef(cmp.Or(result.Actor, store.Service), "Name screening cleared the payee")
	default:
		t.Screening = store.CheckHit
		t.Notef(cmp.Or(result.Actor, store.Service), "Name screening did not clear the payee")
	}
	d.Advance(tx, t)
	tx.SaveTransfer(t)
}

func setHit(tx work.Tx, uid bus.UID, hit bool) {
	if account := tx.Account(uid); account != nil && account.ScreeningHit != hit {
		account.ScreeningHit = hit
		tx.SaveAccount(account)
	}
}

// CheckClearScreening says why an operator cannot clear a withdrawal's screening.
func CheckClearScreening(v work.View, t *store.Transfer, operator *store.Operator) error {
	if !slices.Contains(t.Causes, bus.CauseScreeningFailed) && t.Attention != bus.AttentionScreening {
		return bus.ErrWrongState.At("id", "the withdrawal is not held by name screening")
	}
	if operator.Name == t.Creator {
		return bus.ErrForbidden.At("id", "you made this withdrawal, so another operator must clear it")
	}
	for other := range store.All(func(page bus.Page) ([]*store.Transfer, bus.More) { return v.ClientsQueue(t.UID, page) }) {
		if other.Screening == store.CheckHit && other.Creator == operator.Name {
			return bus.ErrForbidden.At("id", "you made %s, whose payee this would clear too, so another operator must clear it", other.ID)
		}
	}
	return nil
}

// ClearScreening takes an operator's word that compliance has cleared the payee. For a withdrawal whose
// own screening got no answer it clears only that, since a hit that has come meanwhile may not have been seen.
func (d *Desk) ClearScreening(tx work.Tx, clearing *bus.Justified, operator *store.Operator) (*store.Transfer, error) {
	check := func(v work.View, t *store.Transfer) error { return CheckClearScreening(v, t, operator) }
	return tx.Act(bus.Withdrawal, clearing.ID, check, func(t *store.Transfer) {
		if t.Screening == store.CheckFailed {
			t.Screening = store.CheckPassed
		} else {
			setHit(tx, t.UID, false)
		}
		t.Notef(tx.Actor, "Screening cleared: %s", clearing.Reason)
		d.Advance(tx, t)
	})
}
