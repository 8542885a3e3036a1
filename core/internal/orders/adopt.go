package orders

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/alerts"
	"github.com/bankgate/bankgate/core/internal/breaks"
	"github.com/bankgate/bankgate/core/internal/limits"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/protocol"
)

// adopt takes the bank's word that it has an order for a transfer that we had not sent, or held refused.
func (r *Runner) adopt(tx work.Tx, t *store.Transfer, a answer) {
	r.takeUp(tx, t, a.channel, a.Ref)
	r.hear(tx, t, a)
}

// takeUp makes an order that a bank has the transfer's current one, and has the bank asked about it.
func (r *Runner) takeUp(tx work.Tx, t *store.Transfer, channel bus.Channel, ref link.Ref) {
	alerts.About(bus.AlertFreezeNotReleased, t).Clear(tx)
	Withdraw(tx, t)
	t.Channel, t.BankReference = channel, string(ref)
	r.flows[t.Direction].Underway(tx, t)
	limits.Take(tx, t)
	t.Order = store.Order{Ref: ref, Channel: channel, Attempts: 1, Written: 1, Acknowledged: true, SentAt: tx.Now, DoubtSince: tx.Now}
	phases.Move(tx, &t.Order.Phase, store.Asking)
	t.Notef(store.System, "The bank has order %s, so nothing more is sent", ref)
	t.Await(bus.WaitingBank, store.Due{Lane: store.AskLane(channel), At: tx.Now})
}

// Statement applies a line of a statement that was fetched at a wall time, and
// reports whether it settled the transfer. The caller has not changed t, and need not save it.
func (r *Runner) Statement(tx work.Tx, t *store.Transfer, channel bus.Channel, line link.Line, fetched time.Time) bool {
	if t.Moved != 0 || t.Status.Final() || t.Order.Phase == store.Parked && t.BankAmount == line.Amount {
		return false
	}
	before := t.Order
	if r.hear(tx, t, fromLine(t, channel, line, fetched)) {
		tx.SaveTransfer(t)
	}
	return before.Phase != t.Order.Phase && !t.Order.MayBeAtBank()
}

func fromLine(t *store.Transfer, channel bus.Channel, line link.Line, fetched time.Time) answer {
	a := answer{
		Result:  link.Result{Ref: line.Ref, Outcome: bus.Succeeded, Number: line.Number, Currency: line.Currency, Amount: line.Amount},
		channel: channel, origin: statement, attempt: t.Order.Attempts, asked: fetched,
	}
	switch line.Status {
	case link.LinePending:
		a.Outcome = bus.Pending
	case link.LineRejected:
		a.Outcome = bus.Rejected
	case link.LineRefunded:
		a.Refunded = true
	case link.LineBooked:
	}
	return a
}

// Recover looks, in a store that was once restored, for an order that the
// same request made after the backup. If a bank has one, the new transfer takes
// it over and Recover reports true: nothing must be sent.
func (r *Runner) Recover(tx work.Tx, t *store.Transfer) (bool, error) {
	lines := lost(tx.View(), t)
	if len(lines) == 0 {
		return false, nil
	}
	line, channel := lines[0], bus.Channel(lines[0].Source)
	if tx.Channel(channel) == nil || line.Amount != t.Amount || line.Currency != t.Currency || line.Number != t.Party.Number {
		return false, bus.ErrConflict.At("request_id", "before the store was restored, this id moved %s %s for account %s", line.Currency, line.Amount, protocol.Mask(line.Number))
	}
	if err := CheckUncorrected(tx.View(), channel, line.Ref); err != nil {
		return false, err
	}
	closeFound(tx, t, channel, line.Ref)
	r.adopt(tx, t, fromLine(t, channel, line.Line, tx.Clock.Wall()))
	return true, nil
}

// lost returns the statements' lines for orders that a transfer's request made before a restore, and that were not refused.
func lost(v work.View, t *store.Transfer) []store.Line {
	if v.LastRestore() == 0 {
		return nil
	}
	return slices.DeleteFunc(v.LinesOf(t), func(line store.Line) bool { return line.Status == link.LineRejected })
}

// Refusal returns what to tell a request that failed its checks. A restored
// store may lack the very money or card that let the request pass before, and
// a refusal for ever would tell the caller that nothing was paid.
func Refusal(v work.View, direction bus.Direction, origin work.Origin, err error) error {
	if errors.Is(err, bus.ErrInvalidRequest) {
		return err
	}
	for _, line := range lost(v, &store.Transfer{Transfer: bus.Transfer{Direction: direction}, TransferState: store.TransferState{Digest: origin.Digest}}) {
		return cmp.Or(CheckUncorrected(v, bus.Channel(line.Source), line.Ref),
			error(bus.ErrUnavailable.At("", "the bank has this order from before the store was restored; repeat the requests that came before it, then this one (%v)", err)))
	}
	return cmp.Or(v.CheckNotRestoring(), err)
}

// CheckUncorrected refuses to book a bank's reference that operators have already booked by a correction.
func CheckUncorrected(v work.View, channel bus.Channel, ref link.Ref) error {
	for _, found := range v.BreaksByRef(store.Source(channel), ref) {
		if found.CorrectionID != "" {
			return bus.ErrConflict.At("request_id", "the bank has moved this money already, and correction %s has booked it", found.CorrectionID)
		}
	}
	return nil
}

// closeFound closes the break about a booking whose transfer has now reached us.
func closeFound(tx work.Tx, t *store.Transfer, channel bus.Channel, ref link.Ref) {
	for _, found := range tx.BreaksByRef(store.Source(channel), ref) {
		if found.Status == bus.BreakOpen && found.Kind == bus.OnlyAtBank {
			found.TransferID, found.UID = t.ID, t.UID
			breaks.Close(tx, found, store.System, "Its transfer has since reached us.")
		}
	}
}
