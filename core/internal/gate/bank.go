package gate

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

func (d *decision) singleLimit() {
	if t, most := d.Transfer, d.Limit.Single; most > 0 && t.Amount > most {
		d.findBeyond(bus.CauseSingleLimit, work.AtMost(t.Currency, most),
			"one %s at %s may be at most %s %s", t.Direction, t.Channel, t.Currency, most.Grouped())
	}
}

// bank asks whether the transfer's bank can be sent an order now.
func (d *decision) bank() {
	t, open := d.Transfer, !d.OpensAt.After(d.Now)
	d.breakers(open)
	if !open {
		d.findUntil(bus.CauseHours, d.OpensAt, "it is outside %s's hours, and goes at %s", t.Channel, d.OpensAt.Format(work.Minute))
	}
	if d.Paused {
		d.find(bus.CausePaused, "an operator has paused %s", t.Channel)
	}
}

// breakers are the automatic switch, the daily stop and the funding floor. They
// are looked at only when the money would move now, since tomorrow's figures will differ.
// A transfer that one has sent to operators stays with them, whatever the figures do.
func (d *decision) breakers(movesNow bool) {
	t, limit := d.Transfer, d.Limit
	stands := func(cause bus.Cause, holds bool) bool { return movesNow && holds || slices.Contains(t.Causes, cause) }

	// An order that was let through is in the totals already, and came before whatever tripped a breaker since.
	adds, letThrough := t.Amount, !t.Counted.IsZero() && t.Moved == 0
	if !t.Counted.IsZero() {
		adds = 0
	}
	if stands(bus.CauseAutomaticOff, !limit.Automatic) {
		d.find(bus.CauseAutomaticOff, "an operator has switched off automatic transfers for this bank and currency")
	}
	if stands(bus.CauseDailyStop, limit.Stop > 0 && limit.Today+adds > limit.Stop || limit.Stopped && !letThrough) {
		d.find(bus.CauseDailyStop, "the day's total for this bank and currency has met its stop")
	}
	funding := limit.Funding
	if stands(bus.CauseFunding, funding != nil && (funding.Balance-adds < funding.Stop || funding.Stopped && !letThrough)) {
		d.find(bus.CauseFunding, "the funding balance for this bank and currency has met its floor")
	}
}

// restore asks what a restored store cannot know.
func (d *decision) restore() {
	t := d.Transfer
	crediting := t.Direction == bus.Deposit && t.Moved > 0
	if d.Restoring && !crediting {
		d.find(bus.CauseRestoring, "the store was restored, and the banks have yet to say what they paid since the backup")
		if !t.ByHand() {
			return // Their statements may yet show it paid, which needs nobody.
		}
	}
	if d.Restored != 0 && (!crediting || t.Status == bus.StatusDeducted || t.Refund == bus.RefundOwed) {
		d.findOne(bus.CauseRestored, strconv.FormatInt(int64(d.Restored), 36),
			"it is older than the restore of the store, so it may since have been cancelled, rejected, submitted in a file or paid by hand")
	}
	for _, found := range d.Unexplained {
		d.findOne(bus.CauseOpenBreak, string(found.ID),
			"our restored records differ from a bank's, so the balance may be too high: %s", describe(found))
	}
	if len(d.Unexplained) == 0 && slices.Contains(t.Causes, bus.CauseOpenBreak) {
		d.find(bus.CauseOpenBreak, "the client's balance was in doubt, over a break that has since been closed")
	}
	if len(d.Stray) > 0 {
		d.find(bus.CauseStrayPayment,
			"a bank has a payment that the restore may have lost, so any client's balance may be too high: %s", describe(d.Stray[0]))
	}
}

func describe(found *store.Break) string {
	return fmt.Sprintf("see break %s, about a %s under %s", found.ID, found.Direction, found.BankReference)
}
