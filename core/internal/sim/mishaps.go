package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/core/internal/store"
)

// recovery is how far a backup and its restore have come. There is one at a time.
type recovery int

const (
	noRecovery recovery = iota
	backedUp
	// recovering lasts from the restore until the staff may go through the queue again.
	recovering
)

func (w *world) strike(crashes bool) {
	d := w.dice()
	w.host.mishaps = append(w.host.mishaps, mishap{after: d.IntN(12), durable: d.chance(50), crashes: crashes})
}

func (w *world) crash(*client) { w.strike(true) }

func (w *world) doubtCommit(*client) { w.strike(false) }

// restart stops core, and changes something before it starts again.
func (w *world) restart(whileDown func()) {
	w.host.whileDown = append(w.host.whileDown, whileDown)
	if p := w.host.up(); p != nil {
		p.dead = true
	}
}

// reconfigure switches a method, or a kind of deposit, off for a while. Meanwhile a wire needs an address, which no card has.
func (w *world) reconfigure(*client) {
	name, channel := string(w.someManualMethod()), pick(w.dice(), w.banks...).config
	offer := func(offered bool) {
		w.restart(func() {
			method := w.config.Withdrawals.Methods[name]
			method.Offered = offered || name == string(bus.MethodTeleTransfer)
			w.config.Withdrawals.Methods[name], channel.BrokerDeposits = method, offered
			wire := w.config.Withdrawals.Methods[string(bus.MethodTeleTransfer)]
			if wire.Needs = []conf.Need{conf.NeedBankCode}; !offered {
				wire.Needs = append(wire.Needs, conf.NeedAddress)
			}
			w.config.Withdrawals.Methods[string(bus.MethodTeleTransfer)] = wire
			w.note("", "core restarts with %s, and one bank's deposits, offered: %t", name, offered)
		})
	}
	w.hinder(func() { offer(false) }, func() { offer(true) })
}

func (w *world) backUpAndRestore(*client) {
	p, path := w.host.up(), filepath.Join(w.dir, "backup.db")
	if p == nil || w.host.recovery != noRecovery {
		return
	}
	p.failed("backing up", store.Backup(p.ctx, store.Options{Path: w.storePath()}, path))
	w.note("", "the store is backed up")
	w.host.recovery = backedUp
	backup := w.judge.Now()
	// What had ended by now has ended in the backup too.
	w.office.hindrances = slices.DeleteFunc(w.office.hindrances, func(h *hindrance) bool { return h.ended })

	w.wait(w.dice().within(time.Minute, longestDelay))
	w.restart(func() {
		for _, side := range []string{"", "-wal", "-shm"} {
			_ = os.Remove(w.storePath() + side) // The restore refuses if one is left.
		}
		if err := store.Restore(context.Background(), path, w.storePath()); err != nil {
			w.judge.Find(judge.Faulted, "", "restoring: %v", err)
		}
		_ = os.Remove(path) // The next backup refuses if it is left.
		w.restored(backup)
	})
}

func (w *world) restored(backup judge.Tick) {
	w.note("", "the store is restored from that backup")
	w.tally.add(totals, restores)
	w.era++
	w.host.recovery = recovering
	w.judge.Restored(backup)
	w.payer.fetchAgain()
	lost := slices.DeleteFunc(slices.Clone(w.sent), func(s *sending) bool { return s.answered != 0 && s.answered < backup })
	for _, c := range w.clients {
		c.cards = nil
		for _, r := range c.requests {
			r.acknowledged = false
			if r.ask == nil {
				r.id = "" // The queue names it again, if the backup has it.
			}
		}
	}
	for _, s := range lost {
		if r := s.request; r != nil {
			if r.id = ""; r.Direction == bus.Withdrawal && r.asked > backup && slices.ContainsFunc(r.orders, booked.paid) {
				w.judge.Bar(judge.Bar{Cause: bus.CauseOpenBreak, UID: r.UID, Over: r.Key})
			}
		}
	}
	w.spawn(0, fmt.Sprint("restore", w.era), "", func() { w.recoverFrom(lost) })
}

func (o booked) paid() bool { return o.bank.Query(o.ref).Outcome == bus.Succeeded }

// recoverFrom does what the manual asks for after a restore.
func (w *world) recoverFrom(lost []*sending) {
	for w.payer.undecided > 0 { // A payment that the bank has yet to make is on no statement.
		w.wait(10 * time.Minute)
	}
	w.importAll()
	for _, t := range read(w, bus.OpsTransfersList, bus.ListTransfers{Status: bus.StatusProcessing, Page: bus.Page{Limit: 3}}).Transfers {
		w.lookAt(t.ID)
	}
	for _, h := range slices.Clone(w.office.hindrances) {
		h.end()
		h.ended = true
	}
	for slices.ContainsFunc(read(w, bus.ChannelsList, bus.Empty{}).Channels, func(c bus.ChannelStatus) bool { return c.Held }) {
		w.wait(5 * time.Minute)
	}
	w.wait(w.dice().within(time.Minute, time.Hour))
	for _, s := range lost {
		w.repeat(s)
	}
	w.host.recovery = noRecovery
	w.workQueue(nil)
	w.wait(time.Hour)
	w.workBreaks(nil)
}

func (w *world) repeat(s *sending) {
	r := s.request
	if r == nil {
		s.send()
		return
	}
	if w.judge.HasEnded(r.Key) {
		return
	}
	defer w.alone(w.client(r.UID))()
	w.current.uid = r.UID
	w.judge.Lift(judge.Bar{Cause: bus.CauseOpenBreak, UID: r.UID, Over: r.Key})
	s.send()
	w.current.uid = ""
}
