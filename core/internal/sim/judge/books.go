package judge

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bankgate/bankgate/bus"
)

// Booking is money that a bank has moved, and not taken back.
type Booking struct {
	// Key is empty if no request of ours led to it.
	Key Key
	// Bank is a channel, or "manual:" and a method.
	Bank string
	Ref  string
	Terms
}

func (b Booking) String() string { return fmt.Sprintf("%s at %s under %s", b.Terms, b.Bank, b.Ref) }

// Record is a transfer as the gateway has it at the end.
type Record struct {
	bus.Transfer
	Entries []bus.Entry
}

// Books are the gateway's and the banks', once the faults have stopped and the staff have done what they can.
type Books struct {
	Bookings  []Booking
	Transfers []Record
	Balances  []bus.Balance
	Breaks    []bus.Break
	Proposals []bus.Proposal
	// Alerted holds the cards about whose mandates an alert has said that the bank does not decide.
	Alerted map[bus.ID]bool
}

// Conclude compares the books with each other, and with what was asked.
func (j *Judge) Conclude(books Books) {
	reported := map[string]bool{}
	for _, found := range books.Breaks {
		if found.ClosedBy != "system" { // The gateway closes one only to say that the difference is gone.
			reported[found.BankReference], reported[string(found.TransferID)] = true, true
		}
	}
	delete(reported, "")
	booked := map[Key][]Booking{}
	for _, b := range books.Bookings {
		if booked[b.Key] = append(booked[b.Key], b); b.Key == "" && !reported[b.Ref] {
			j.Find(Unreported, "", "%s has %s, a %s that nobody asked for, and no break says so", b.Bank, b.Ref, b.Direction)
		}
	}
	made := map[Key]Record{}
	for _, t := range books.Transfers {
		key := Key(t.RequestID)
		if _, twice := made[key]; twice || j.requests[key] == nil {
			j.Find(Unasked, t.UID, "the gateway has %s for %s, which is not that request's one transfer", t.ID, key)
		}
		made[key] = t
	}
	for _, r := range j.asked {
		j.checkKept(r, made[r.Key], books.Alerted)
		j.checkPaidOnce(r, booked[r.Key])
		j.checkLedger(r, made[r.Key], booked[r.Key], reported)
	}
	j.checkBalances(books)
}

func (j *Judge) checkKept(r *request, t Record, alerted map[bus.ID]bool) {
	stillEstimated := t.Amount == r.Estimate && len(t.Entries) == 0
	switch {
	case r.answered != 0 && t.ID == "" || r.id != "" && t.ID != r.id:
		j.Find(Lost, r.UID, "%s was accepted, and the gateway no longer has it", r.Key)
	case t.ID == "":
	case t.UID != r.UID || t.Direction != r.Direction || t.Currency != r.Currency || t.Amount != r.Amount && !stillEstimated:
		j.Find(WrongBooks, r.UID, "%s asked for %v, and made a %s of %s %s for %s", r.Key, r.Terms, t.Direction, t.Currency, t.Amount, t.UID)
	case r.deducted != 0 && t.Status.Final() && net(t.Entries)["available"] != -t.Amount && t.DeductionRefund == "":
		j.Find(Lost, r.UID, "%s was deducted from its sub-account and is %s, and nothing was ever owed back", r.Key, t.Status)
	case t.WaitingFor == bus.WaitingMandate && alerted[t.CardID]:
	case !t.Status.Final() && t.Attention == "":
		j.Find(Stuck, r.UID, "%s is %s and waits for %q, in nobody's queue and with no alert", r.Key, t.Status, t.WaitingFor)
	}
}

func (j *Judge) checkPaidOnce(r *request, bookings []Booking) {
	paid := 0
	for _, b := range bookings {
		if b.Direction == r.Direction {
			paid++
		} else {
			paid--
		}
	}
	if paid > 1+r.misled {
		j.Find(PaidTwice, r.UID, "for %s the banks have %v", r.Key, bookings)
	}
}

// checkLedger compares what left each of the broker's bank accounts, by the banks' books and by the ledger.
func (j *Judge) checkLedger(r *request, t Record, bookings []Booking, reported map[string]bool) {
	ledger, banks := net(t.Entries), map[string]bus.Amount{}
	isReported := reported[string(t.ID)]
	for _, b := range bookings {
		if b.Direction == bus.Withdrawal {
			banks["bank:"+b.Bank] += b.Amount
		} else {
			banks["bank:"+b.Bank] -= b.Amount
		}
		isReported = isReported || reported[b.Ref]
	}
	if ledger["fees"] > r.maxFee {
		j.Find(WrongBooks, r.UID, "%s was charged %s, and quoted at most %s", r.Key, ledger["fees"], r.maxFee)
	}
	if ledger["trading"] != t.Spent || t.Spent > t.Amount {
		j.Find(WrongBooks, r.UID, "%s of %s is said to have spent %s, and has spent %s", r.Key, t.Amount, t.Spent, ledger["trading"])
	}
	if r.Direction == bus.Withdrawal && ledger["available"] > 0 {
		j.Find(WrongBooks, r.UID, "%s has given the client %s more than it took", r.Key, ledger["available"])
	}
	if t.Status.Final() && !t.Held && ledger["frozen"] != 0 {
		j.Find(WrongBooks, r.UID, "%s is %s, with %s still frozen", r.Key, t.Status, ledger["frozen"])
	}
	maps.DeleteFunc(ledger, func(book string, amount bus.Amount) bool { return amount == 0 || !strings.HasPrefix(book, "bank:") })
	maps.DeleteFunc(banks, func(_ string, amount bus.Amount) bool { return amount == 0 })
	switch {
	case maps.Equal(ledger, banks) || !t.Status.Final() && t.Attention != "":
	case r.excuses == 0:
		j.Find(WrongBooks, r.UID, "%s is %q and the ledger has %v, but the banks have %v", r.Key, t.Status, ledger, banks)
	case !isReported:
		j.Find(Unreported, r.UID, "%s is %q and the ledger has %v, but the banks have %v, and no break says so", r.Key, t.Status, ledger, banks)
	}
}

// net returns what entries have put into each book.
func net(entries []bus.Entry) map[string]bus.Amount {
	books := map[string]bus.Amount{}
	for _, entry := range entries {
		books[entry.From] -= entry.Amount
		books[entry.To] += entry.Amount
	}
	return books
}

func (j *Judge) checkBalances(books Books) {
	want := map[purse]bus.Amount{}
	var unknown []purse
	for _, a := range j.adjustments {
		if want[a.purse] += a.amount; a.answered == 0 {
			unknown = append(unknown, a.purse)
		}
	}
	for _, p := range books.Proposals {
		if p.Kind == bus.ProposeCorrection && p.Status == bus.ProposalApproved {
			want[purse{p.UID, p.Currency}] += p.Amount
		}
	}
	for _, t := range books.Transfers {
		ledger := net(t.Entries)
		want[purse{t.UID, t.Currency}] += ledger["available"] + ledger["frozen"]
	}
	for _, b := range books.Balances {
		if key := (purse{b.UID, b.Currency}); b.Available+b.Frozen != want[key] && !slices.Contains(unknown, key) {
			j.Find(WrongBooks, b.UID, "the %s balance is %s, and what was posted comes to %s", b.Currency, b.Available+b.Frozen, want[key])
		}
	}
}
