// Package work is what every rule works with: the config, the channels, the
// calendar, and a view of the store or a transaction on it.
package work

import (
	"context"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/calendar"
	"github.com/bankgate/bankgate/core/internal/metrics"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/internal/trace"
	"github.com/bankgate/bankgate/protocol"
)

// Env is what does not change while core runs.
type Env struct {
	Config   *conf.Config
	Store    *store.Store
	Clock    *protocol.Clock
	Calendar *calendar.Calendar
	// Channels are those that are enabled, the preferred first.
	Channels []*Channel
	// Links are the host-to-host links that are enabled.
	Links   []*Link
	Logger  *zap.Logger
	Metrics *metrics.Metrics
	// Faulted is told when background work fails through a fault in the program, which a retry will not mend.
	Faulted func(ctx context.Context, what string)
}

// Channel is one bank link.
type Channel struct {
	link.Traits
	Config *conf.Channel
	Remote Remote
}

// Remote is the way to a channel's connector, as [link.Remote] describes it.
type Remote interface {
	Transfer(context.Context, link.Order) link.Result
	Query(context.Context, link.Query) link.Result
	Decline(context.Context, link.Decline) link.Result
	Statement(context.Context, link.StatementRequest) (link.StatementPage, error)
	CreateMandate(context.Context, link.Mandate) link.MandateResult
	QueryMandate(context.Context, link.Mandate) link.MandateResult
	CancelMandate(context.Context, link.Mandate) link.MandateResult
	ConfirmOTP(context.Context, link.Mandate) link.MandateResult
	ResendOTP(context.Context, link.Mandate) link.MandateResult
	State(context.Context) (link.State, error)
}

// busMargin allows for a call's trips over NATS.
const busMargin = time.Second

// Patience is the longest that one call to the bank can take.
func (c *Channel) Patience() time.Duration {
	return c.Config.SendWithin.Std() + c.Config.ReplyTimeout.Std() + busMargin
}

// BookingMargin is the longest from an attempt's record to its booking, by the bank's clock.
func (c *Channel) BookingMargin() time.Duration {
	return c.Config.SendWithin.Std() + c.Config.QuietPeriod.Std()
}

// Channel returns an enabled channel, or nil.
func (e *Env) Channel(name bus.Channel) *Channel {
	for _, channel := range e.Channels {
		if channel.Channel == name {
			return channel
		}
	}
	return nil
}

// IsOwnRefAt reports whether a reference begins as ours do at a channel, which may be none.
func (e *Env) IsOwnRefAt(name bus.Channel, ref link.Ref) bool {
	if channel := e.Channel(name); channel != nil {
		return store.IsOwnRefWithin(ref, channel.MaxRef)
	}
	return store.IsOwnRef(ref)
}

// Enabled returns an enabled channel, or a refusal that blames the channel field.
func (e *Env) Enabled(name bus.Channel) (*Channel, error) {
	if channel := e.Channel(name); channel != nil {
		return channel, nil
	}
	return nil, bus.ErrChannelUnavailable.At("channel", "%s is not enabled in this gateway's config", name)
}

// Observe records a call to a bank in the metrics.
func (e *Env) Observe(channel bus.Channel, call string, started time.Time, outcome bus.Outcome) {
	e.Metrics.BankCalls.WithLabelValues(string(channel), call, string(outcome)).Inc()
	e.Metrics.BankSeconds.WithLabelValues(string(channel), call).Observe(e.Clock.Wall().Sub(started).Seconds())
}

// View is one consistent state of the store.
type View struct {
	*Env
	*store.Reader
}

// Tx is an operation in a write transaction.
type Tx struct {
	*Env
	*store.Tx
}

// View returns the transaction as a view.
func (tx Tx) View() View { return View{tx.Env, &tx.Reader} }

// Today returns the Hong Kong day.
func (v View) Today() bus.Date { return protocol.DateOf(v.Now) }

// OpensAt returns now, or the next time at which a channel takes orders.
func (v View) OpensAt(channel *Channel) time.Time {
	return v.Calendar.NextOpen(v.Now, channel.Config.Hours, channel.Config.Pauses)
}

// AnswersAt returns now, or the end of the pause in which a bank takes no request at all.
func (v View) AnswersAt(channel *Channel) time.Time {
	return v.Calendar.NextOpen(v.Now, nil, channel.Config.Pauses)
}

// Restoring reports whether a restored store still waits for any bank's statements, enabled or not.
func (v View) Restoring() bool {
	return slices.ContainsFunc(bus.Channel("").Values(), func(channel bus.Channel) bool { return v.Switches(channel).Held() })
}

// Holding reports whether a restore still holds a channel's orders back. That
// lasts until every bank that pays clients has said what it paid, since any of them may have emptied a balance.
func (v View) Holding(name bus.Channel) bool {
	if v.LastRestore() == 0 {
		return false
	}
	return slices.ContainsFunc(bus.Channel("").Values(), func(other bus.Channel) bool {
		channel := v.Channel(other)
		onlyDebits := channel != nil && channel.Mandate == link.KindDirectDebit
		return v.Switches(other).Held() && (other == name || !onlyDebits)
	})
}

// CheckNotRestoring refuses what must wait until every bank has said what it paid.
func (v View) CheckNotRestoring() error {
	if v.Restoring() {
		return bus.ErrUnavailable.At("", "the store was restored, and the banks have yet to say what they paid since the backup")
	}
	return nil
}

// Read runs an operation on a snapshot.
func (e *Env) Read(ctx context.Context, read func(View) error) error {
	return e.Store.Read(ctx, func(r *store.Reader) error { return read(View{e, r}) })
}

// ReadPinned is [Env.Read] in the writer's turn. Only the writer can tell a row from an older version of itself.
func (e *Env) ReadPinned(ctx context.Context, read func(View) error) error {
	return e.Store.Write(ctx, func(tx *store.Tx) error { return read(View{e, &tx.Reader}) })
}

// Write runs an operation for an actor, as [store.Store.Write] does. Its events carry the context's traceparent.
func (e *Env) Write(ctx context.Context, actor string, write func(Tx) error) error {
	traceparent := trace.Of(ctx)
	return e.Store.Write(ctx, func(tx *store.Tx) error {
		tx.Actor, tx.Traceparent = actor, traceparent
		return write(Tx{e, tx})
	})
}

// Record writes what a background job learnt. If that fails, the job's record
// comes due again and the job is done anew, so the failure is only reported.
func (e *Env) Record(ctx context.Context, what string, write func(Tx)) {
	err := e.Write(context.WithoutCancel(ctx), store.System, func(tx Tx) error {
		write(tx)
		return nil
	})
	if err != nil {
		e.Logger.Error("recording "+what, zap.Error(err))
	}
	if store.AtFault(err) && e.Faulted != nil {
		e.Faulted(ctx, "recording "+what)
	}
}
