package orders

import (
	"context"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

// declineFor is how long a bank that does not answer is told again.
const declineFor = 7 * 24 * time.Hour

// Decline has the bank told that a withdrawal which its customer started has ended unpaid.
func Decline(tx work.Tx, t *store.Transfer) {
	if t.Quotes != "" {
		t.Due = store.Due{Lane: store.DeclineLane(t.Channel), At: tx.Now}
	}
}

func (r *Runner) claimDecline(tx work.Tx, lane *dispatch.Lane, t *store.Transfer) {
	channel, id, ref := tx.Channel(t.Channel), t.ID, t.Quotes
	if tx.Now.Sub(t.CreatedAt) > declineFor {
		t.Due = store.Due{} // This try is the last.
	} else {
		t.Due.At = tx.Now.Add(channel.Patience() + channel.Config.PullInterval.Std())
	}
	lane.Start(tx.Tx, func(ctx context.Context) {
		a := r.call(ctx, channel, "decline", func(ctx context.Context) link.Result { return channel.Remote.Decline(ctx, link.Decline{Ref: ref}) })
		if lane.Reached(a.Outcome != bus.NotSent); a.Outcome != bus.Succeeded && a.Outcome != bus.Rejected {
			return
		}
		r.env.Record(ctx, "that a bank was told of a refusal", func(tx work.Tx) {
			if t := tx.Transfer(id); t != nil && t.Due.Lane == lane.Name {
				t.Due = store.Due{}
				t.Notef(store.Bank, "Told that no order will follow its request: %s", a.Outcome)
				tx.SaveTransfer(t)
			}
		})
	})
}
