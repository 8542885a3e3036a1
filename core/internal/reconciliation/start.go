// Package reconciliation compares each day's statements with our transfers.
//
// A statement is stored page by page and compared page by page, so memory
// does not grow with the day and other work shares the writer meanwhile.
package reconciliation

import (
	"cmp"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// maxCatchUpDays bounds the daily runs that are started after a long stop.
const maxCatchUpDays = 31

var states = work.States[bus.RunStatus]{
	"":             {Next: []bus.RunStatus{bus.RunRunning}},
	bus.RunRunning: {Next: []bus.RunStatus{bus.RunDone, bus.RunFailed}},
}

func start(tx work.Tx, run *store.Run, at time.Time) *store.Run {
	states.Move(tx, &run.Status, bus.RunRunning)
	run.CreatedAt, run.Due = tx.Now, store.Due{Lane: store.StatementLane(run.Channel), At: at}
	tx.SaveRun(run)
	return run
}

func ofDay(channel bus.Channel, day bus.Date) *store.Run {
	return &store.Run{Reconciliation: bus.Reconciliation{Channel: channel, Date: day}}
}

// Start has a day at one bank reconciled.
func Start(tx work.Tx, asked *bus.Reconcile) (*store.Run, error) {
	today := tx.View().Today()
	if asked.Date > today {
		return nil, bus.ErrInvalidRequest.At("date", "%s has not begun", asked.Date)
	}
	if _, err := tx.Enabled(asked.Channel); err != nil {
		return nil, err
	}
	return start(tx, ofDay(asked.Channel, cmp.Or(asked.Date, today)), tx.Now), nil
}

// lastDailyDay returns the latest day whose daily reconciliation is due.
func lastDailyDay(v work.View) bus.Date {
	return protocol.DateOf(v.Now.Add(-time.Duration(v.Config.Reconciliation.At))).AddDays(-1)
}

// DailyDue reports whether a channel has a day whose daily reconciliation has not been started.
func DailyDue(v work.View, channel bus.Channel) bool {
	return v.Config.Reconciliation.Daily && v.ReconciledThrough(channel) < lastDailyDay(v)
}

// StartDaily starts those reconciliations. A new store has no earlier day to reconcile.
func StartDaily(tx work.Tx, channel bus.Channel) {
	v := tx.View()
	if !DailyDue(v, channel) {
		return
	}
	last := lastDailyDay(v)
	for day := max(cmp.Or(tx.ReconciledThrough(channel), last), last.AddDays(-maxCatchUpDays)); day < last; {
		day = day.AddDays(1)
		start(tx, ofDay(channel, day), tx.Now)
	}
	tx.PutReconciledThrough(channel, last)
}

// HoldIfRestored holds back, in a store that has been restored, every channel
// that the backup had until each day since has been reconciled with it. One
// that has been disabled meanwhile stays held until it is enabled again.
func HoldIfRestored(tx work.Tx) {
	backup, restored := tx.TakeRestore()
	if restored {
		backup = tx.Now.Add(backup.Sub(tx.Clock.Wall())) // In business time.
		tx.AddLostDays(protocol.DateOf(backup), tx.View().Today())
		tx.PutRestoredAt(tx.Now)
	}
	switch everRestored := slices.ContainsFunc(bus.Channel("").Values(), func(name bus.Channel) bool { return tx.Switches(name).Restored }); {
	case restored || tx.LastRestore() == 0 && tx.View().Restoring():
		tx.BeginRestoration()
		tx.RestoreMoved()
	case tx.LastRestore() == 0 && everRestored:
		tx.RecallRestoration()
	}
	for _, name := range bus.Channel("").Values() {
		channel, before := tx.Channel(name), tx.Switches(name)
		switches := before
		if restored && (switches.Enabled || channel != nil) {
			switches.Backup = cmp.Or(switches.Backup, backup)
			alerts.Cause{Kind: bus.AlertRestored, Channel: name}.Raise(tx, "the store was restored to %s; no order goes to %s, which must be enabled, until its "+
				"statements since then have been reconciled; import the manual methods' statements before paying anything by hand", switches.Backup.Format(time.DateTime), name)
		}
		if switches.Enabled = channel != nil; switches.Enabled && !switches.Backup.IsZero() {
			switches.HeldFor += startSince(tx, channel, switches.Backup)
			switches.Backup = time.Time{}
		}
		if switches != before {
			tx.PutSwitches(name, switches)
		}
	}
}

func startSince(tx work.Tx, channel *work.Channel, backup time.Time) (runs int) {
	// An order that the lost daemon sent in its last moment may not be on a statement yet.
	settled := tx.Now.Add(channel.BookingMargin())
	hold := func(day bus.Date) {
		run := ofDay(channel.Channel, day)
		run.LiftsHold = true
		start(tx, run, settled)
		runs++
	}
	first := protocol.DateOf(backup.Add(-channel.BookingMargin()))
	for day := first; day <= protocol.DateOf(settled); day = day.AddDays(1) {
		hold(day)
	}
	// A refund since the backup shows only on the statement of its deposit's day.
	for day := first.AddDays(-maxCatchUpDays); channel.Refunds && day < first; day = day.AddDays(1) {
		if len(tx.PaidBetween(store.Route(channel.Channel), day.Start(), "", day.AddDays(1).Start(), 1)) > 0 {
			hold(day)
		}
	}
	return runs
}

// CloseBreak closes a break with an operator's note.
func CloseBreak(tx work.Tx, closing *bus.Justified) (*store.Break, error) {
	found, err := work.Found(tx.Break(closing.ID), "break")
	if err != nil {
		return nil, err
	}
	if found.Status != bus.BreakOpen {
		return nil, bus.ErrWrongState.At("id", "the break is closed already")
	}
	breaks.Close(tx, found, tx.Actor, closing.Reason)
	return found, nil
}
