package orders

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/trace"
)

// AskOnceMore asks about each order of a transfer that was ever in doubt and is
// now held to be unpaid. It comes before any act that would release the money
// or pay it another way. If a bank has the order after all, the transfer takes
// it up again, and the act finds that it is too late.
//
// Its error says that a bank has not answered, where we have only operators' word.
// After alerts.freeze_after their word must do, or a bank that is gone would keep the money frozen for ever.
func (r *Runner) AskOnceMore(ctx context.Context, id bus.ID) error {
	return r.askAbout(ctx, id, func(t *store.Transfer) []store.Order {
		if t.MayBeAtBank() {
			return nil
		}
		return slices.DeleteFunc(append(slices.Clip(t.Past), t.Order), func(o store.Order) bool { return o.DoubtSince.IsZero() })
	})
}

// AskBeforeResolving is [Runner.AskOnceMore] for an order that operators are about to
// settle for less than its amount. Silence stops them only where that releases money at once.
func (r *Runner) AskBeforeResolving(ctx context.Context, id bus.ID, moved bus.Amount) error {
	releases := false
	err := r.askAbout(ctx, id, func(t *store.Transfer) []store.Order {
		if !t.MayBeAtBank() || moved >= t.Payable() {
			return nil
		}
		channel := r.env.Channel(t.Channel)
		releases = t.Direction == bus.Withdrawal && (channel != nil && channel.Config.ReleaseOnRejection || moved > 0 && t.BankAmount == 0)
		return []store.Order{t.Order}
	})
	if !releases {
		return nil
	}
	return err
}

func (r *Runner) askAbout(ctx context.Context, id bus.ID, choose func(*store.Transfer) []store.Order) error {
	var view struct {
		t   *store.Transfer
		now time.Time
	}
	err := r.env.Read(ctx, func(v work.View) error {
		view.t, view.now = v.Transfer(id), v.Now
		return nil
	})
	if err != nil || view.t == nil || view.t.Status.Final() {
		return err
	}
	for _, o := range choose(view.t) {
		silence, err := r.askAgain(ctx, view.t, o)
		if err != nil {
			return err
		}
		refusedByBank := o.Phase == store.Refused && o.Ruling == ""
		patient := !refusedByBank && view.now.Sub(o.DoubtSince) < r.env.Config.Alerts.FreezeAfter.Std()
		if silence != nil && (patient || errors.Is(silence, work.ErrUnread)) {
			return bus.ErrUnavailable.At("", "%s%s must be asked about order %s once more, and %v; try again", o.Channel, o.Link, o.Ref, silence)
		}
	}
	return nil
}

var errNoAnswer = errors.New("has not answered")

// askAgain asks an order's bank about it, and applies the answer. Over a link, to ask is to fetch the bank's files.
func (r *Runner) askAgain(ctx context.Context, t *store.Transfer, o store.Order) (silence, err error) {
	if link := r.env.Link(o.Link); link != nil {
		if silence = r.env.CatchUp(ctx, link); silence != nil && !errors.Is(silence, work.ErrUnread) {
			silence = errNoAnswer
		}
		return silence, nil
	}
	channel := r.env.Channel(o.Channel)
	if channel == nil {
		return nil, nil
	}
	a := r.ask(ctx, channel, o, cmp.Or(trace.Of(ctx), t.Traceparent))
	if !a.NoSuchOrder && (a.Outcome == bus.Unknown || a.Outcome == bus.NotSent || a.refusesOnlyTheQuery()) {
		silence = errNoAnswer
	}
	return silence, r.env.Write(ctx, store.System, func(tx work.Tx) error { r.apply(tx, t.ID, a); return nil })
}
