// Package breaks records the differences between what a bank says and what we hold.
package breaks

import (
	"cmp"
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// Difference is what was found about one reference. The zero Difference is none.
type Difference struct {
	Kind         bus.BreakKind
	Ours, Theirs bus.Amount
	Detail       string
}

// Subject is what a difference is about.
type Subject struct {
	// Channel or Method says whose word it is.
	Channel bus.Channel
	Method  bus.Method
	Date    bus.Date
	Line    link.Line
	// Transfer is nil if we have none for the line.
	Transfer *store.Transfer
	// also are the transfer's other references, under which the same difference may have been found.
	also []link.Ref
}

// Earlier returns the subject's breaks, open or closed.
func (s Subject) Earlier(v work.View) []*store.Break {
	source := store.SourceOf(s.Channel, s.Method, s.Line.Currency)
	earlier := v.BreaksByRef(source, s.Line.Ref)
	if s.Channel == "" && s.Transfer == nil {
		// Banks use a reference again, so payments on other days that we know nothing of are other payments.
		return slices.DeleteFunc(earlier, func(b *store.Break) bool { return b.Date != s.Date && b.Kind == bus.OnlyAtBank })
	}
	for _, ref := range s.also {
		if ref != s.Line.Ref {
			earlier = append(earlier, slices.DeleteFunc(v.BreaksByRef(source, ref), func(b *store.Break) bool { return b.TransferID != s.Transfer.ID })...)
		}
	}
	return earlier
}

// Matches reports whether an earlier break is this very difference.
func (s Subject) Matches(earlier *store.Break, found Difference) bool {
	return earlier.Kind == found.Kind && earlier.BankAmount == found.Theirs && earlier.Refunded == (s.Line.Status == link.LineRefunded)
}

// Open stores a new break.
func (s Subject) Open(tx work.Tx, found Difference) *store.Break {
	fresh := &store.Break{
		BreakState: store.BreakState{Number: s.Line.Number, Refunded: s.Line.Status == link.LineRefunded},
		Break: bus.Break{
			Kind: found.Kind, Status: bus.BreakOpen, Channel: s.Channel, Method: s.Method, Date: s.Date,
			BankReference: string(s.Line.Ref), Direction: s.Line.Direction, Currency: s.Line.Currency,
			OurAmount: found.Ours, BankAmount: found.Theirs, Detail: found.Detail, CreatedAt: tx.Now,
		},
	}
	if t := s.Transfer; t != nil {
		fresh.TransferID, fresh.UID, fresh.Number = t.ID, t.UID, cmp.Or(fresh.Number, t.Party.Number)
	}
	fresh.Account = protocol.Mask(fresh.Number)
	save(tx, fresh)
	return fresh
}

// Report makes a difference that was found outside any reconciliation the subject's one open break.
// It returns the break if it is new. One that operators have closed is not found again, unless reopen is set.
func (s Subject) Report(tx work.Tx, found Difference, reopen bool) *store.Break {
	known := false
	for _, earlier := range s.Earlier(tx.View()) {
		open, same := earlier.Status == bus.BreakOpen, s.Matches(earlier, found)
		dealtWith := earlier.CorrectionID != "" || earlier.ClosedBy != store.System && !reopen
		known = known || same && (open || dealtWith)
		if open && !same {
			Close(tx, earlier, store.System, "A later comparison no longer finds it.")
		}
	}
	if known || found.Kind == "" {
		return nil
	}
	return s.Open(tx, found)
}

// Alert tells operators of a break that no reconciliation will.
func Alert(tx work.Tx, found *store.Break) {
	alertOf(found).Raise(tx, "break %s, under %q: %s", found.ID, found.BankReference, found.Detail)
}

func alertOf(found *store.Break) alerts.Cause {
	return alerts.Cause{Kind: bus.AlertBreak, Channel: found.Channel, Subject: string(found.ID)}
}

// Close ends a break.
func Close(tx work.Tx, found *store.Break, by, resolution string) {
	found.Status, found.ClosedBy, found.Resolution = bus.BreakClosed, by, resolution
	save(tx, found)
	alertOf(found).Clear(tx)
}

// save also tells the gate, which in a restored store holds withdrawals for a payment that is unexplained.
func save(tx work.Tx, found *store.Break) {
	tx.SaveBreak(found)
	if tx.LastRestore() == 0 {
		return
	}
	for _, card := range tx.CardsByNumber(found.Number) {
		tx.FactsChanged(card.UID)
	}
	if found.Status != bus.BreakOpen || found.Method != "" {
		tx.SharedFactsChanged()
	}
}

// UnheldRefund is the difference that a refund makes when we hold no such deposit, or hold it to have failed.
func UnheldRefund(t *store.Transfer, amount bus.Amount) Difference {
	kind := bus.OtherState
	if t == nil {
		kind = bus.OnlyAtBank
	}
	return Difference{Kind: kind, Theirs: amount,
		Detail: "The bank has refunded a deposit that our books never credited. If a correction or an adjustment did, take that back."}
}
