package main

import (
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/audit"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/core/internal/store"
)

// calmRounds bounds the rounds of the queue. They span more days than any holiday lasts.
const calmRounds = 60

// clearUp lets all that was put off happen, has the staff work until nothing is open, and calls the judge.
func (w *world) clearUp() {
	w.note("", "the faults stop")
	w.wait(2 * longestDelay)
	for round := 0; round < calmRounds && w.anyOpen(); round++ {
		w.workQueue(nil)
		w.wait(min(time.Hour<<(round/4), 8*time.Hour))
		w.workBreaks(nil)
	}
	w.wait(longestDelay) // The paying bank states its last day.
	w.workReturns(nil)
	w.importAll()
	w.wait(longestDelay) // The last day is reconciled, and an import has its second look.
	w.judge.Conclude(w.gather())
	w.phase = over
}

func (w *world) anyOpen() bool {
	for _, list := range []bus.ListTransfers{{NeedsPerson: true}, {Status: bus.StatusPending}, {Status: bus.StatusProcessing}} {
		if list.Limit = 1; len(read(w, bus.OpsTransfersList, list).Transfers) > 0 {
			return true
		}
	}
	return false
}

// gather reads the books of the banks and of the gateway, and has the gateway verify its own.
func (w *world) gather() judge.Books {
	books := judge.Books{Bookings: w.bookings(), Breaks: w.breaks(""), Alerted: map[bus.ID]bool{}}
	books.Proposals = all(func(page bus.Page) ([]bus.Proposal, bus.More) {
		reply := read(w, bus.OpsProposalsList, bus.ListProposals{Page: page})
		return reply.Proposals, reply.More
	})
	for _, cleared := range []bool{false, true} {
		list := bus.ListAlerts{Kind: bus.AlertMandateTimeout, Cleared: cleared, Page: bus.Page{Limit: 500}}
		for _, alert := range read(w, bus.OpsAlertsList, list).Alerts {
			books.Alerted[read(w, bus.MandatesGet, bus.Get{ID: bus.ID(alert.Subject)}).CardID] = true
		}
	}
	p := w.host.up()
	p.failed("reading the books", p.env.Store.Read(p.ctx, func(r *store.Reader) error {
		for t := range store.All(func(page bus.Page) ([]*store.Transfer, bus.More) { return r.Transfers(bus.ListTransfers{Page: page}) }) {
			books.Transfers = append(books.Transfers, judge.Record{Transfer: t.Transfer, Entries: r.Entries(t.ID)})
			if t.Attention != "" {
				w.tally.add(totals, leftInQueue)
			}
		}
		for _, c := range w.clients {
			for _, balance := range r.Balances(c.uid).List {
				books.Balances = append(books.Balances, balance.Balance)
			}
		}
		for _, event := range all(r.Events) {
			w.count(event)
		}
		for _, finding := range audit.Run(r, audit.Heads{}).Findings {
			w.judge.Find(judge.Faulted, "", "verify: %s", finding)
		}
		return nil
	}))
	return books
}

func (w *world) bookings() (bookings []judge.Booking) {
	for _, b := range w.banks {
		for row := range b.All() {
			if row.Status == link.LineBooked {
				bookings = append(bookings, judge.Booking{Key: w.requestOf(row.Ref).Key, Bank: string(b.Channel()), Ref: string(row.Ref), Terms: judge.Terms{
					Direction: row.Direction, Number: row.Number, Currency: row.Currency, Amount: row.Amount,
				}})
			}
		}
	}
	for _, p := range w.office.payments {
		bookings = append(bookings, p.Booking)
	}
	return bookings
}

// count adds an event to the digest, and the states that it shows to the tally.
func (w *world) count(event bus.Event) {
	w.digest.Write(event.Data)
	var item struct {
		Kind       string          `json:"kind"`
		Attention  bus.Attention   `json:"attention"`
		WaitingFor bus.Waiting     `json:"waiting_for"`
		Causes     []bus.Cause     `json:"causes"`
		Refusal    bus.BankRefusal `json:"refusal"`
	}
	if err := json.Unmarshal(event.Data, &item); err != nil {
		panic(err)
	}
	w.tally.add(states, string(event.Type))
	w.tally.add(attentions, string(item.Attention))
	w.tally.add(waits, string(item.WaitingFor))
	for _, cause := range append(item.Causes, bus.Cause(item.Refusal.Code)) {
		w.tally.addCause(cause)
	}
	if event.Type == "breaks.open" {
		w.tally.add(breakKinds, item.Kind)
	}
}
