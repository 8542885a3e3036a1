package orders

import (
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	maxAskSlots  = 128
	declineSlots = 4
)

// Flow is what differs between a deposit and a withdrawal. No method saves the transfer.
type Flow interface {
	// Advance takes a transfer as far as it can go without a person or the bank. It may be called at any time.
	Advance(tx work.Tx, t *store.Transfer)
	// Underway marks a transfer as being with the bank, though we had not sent it.
	Underway(tx work.Tx, t *store.Transfer)
	// Paid books t.Moved, which the bank has moved.
	Paid(tx work.Tx, t *store.Transfer)
	// Refused deals with an order that will never be paid.
	Refused(tx work.Tx, t *store.Transfer)
	// Refunded deals with money that the bank has moved back, and reports whether that can happen to the transfer.
	Refunded(tx work.Tx, t *store.Transfer) bool
}

// Runner sends orders, asks about them and applies the banks' answers.
type Runner struct {
	env     *work.Env
	flows   map[bus.Direction]Flow
	sending map[bus.Channel]*dispatch.Lane
	// GoesBy marks a withdrawal as being paid by a manual method, though we had not sent it so. It does not save it.
	GoesBy func(work.Tx, *store.Transfer, bus.Method)
}

// NewRunner adds the lanes of every channel, and the lane of timers.
func NewRunner(env *work.Env, dispatcher *dispatch.Dispatcher) *Runner {
	r := &Runner{env: env, flows: map[bus.Direction]Flow{}, sending: map[bus.Channel]*dispatch.Lane{}}
	lane := func(name store.Lane, slots int, closed func(*store.Reader) bool, claim func(work.Tx, *dispatch.Lane, *store.Transfer)) *dispatch.Lane {
		return dispatcher.Add(dispatch.Spec{Name: name, Slots: slots, Closed: closed, Claim: func(tx *store.Tx, lane *dispatch.Lane, limit int) {
			for _, t := range tx.DueTransfers(name, limit) {
				claim(work.Tx{Env: env, Tx: tx}, lane, t)
				tx.SaveTransfer(t)
			}
		}})
	}
	for _, channel := range env.Channels {
		name := channel.Channel
		r.sending[name] = lane(store.SendLane(name), channel.Window, func(reader *store.Reader) bool {
			return reader.Switches(name).Paused || work.View{Env: env, Reader: reader}.Holding(name)
		}, r.claimSend)
		lane(store.AskLane(name), min(max(channel.Window/2, 1), maxAskSlots), nil, r.claimAsk)
		lane(store.DeclineLane(name), declineSlots, nil, r.claimDecline)
	}
	lane(store.TimerLane, maxAskSlots, nil, func(tx work.Tx, _ *dispatch.Lane, t *store.Transfer) {
		fired := t.Due
		r.flows[t.Direction].Advance(tx, t)
		if t.Due == fired {
			t.Due = store.Due{}
		}
	})
	dispatcher.Rewound = r.bringForward
	return r
}

// Handle names the flow of one direction.
func (r *Runner) Handle(direction bus.Direction, flow Flow) { r.flows[direction] = flow }

// CheckRoom refuses new work for a bank whose queue is full.
func (r *Runner) CheckRoom(channel bus.Channel) error {
	if most := r.env.Config.Capacity.Backlog; r.sending[channel].Depth() >= most {
		return bus.ErrOverloaded.At("", "%d orders are waiting for %s; try again later", most, channel)
	}
	return nil
}

// log writes one line about a transfer once the operation has committed. A
// routine line is at debug level, unless the caller is tracing the transfer.
func (r *Runner) log(tx work.Tx, t *store.Transfer, routine bool, message string) {
	level := zap.InfoLevel
	if routine && t.Traceparent == "" {
		level = zap.DebugLevel
	}
	if !r.env.Logger.Core().Enabled(level) {
		return
	}
	fields := []zap.Field{zap.String("transfer", string(t.ID)), zap.String("channel", string(t.Channel)), zap.String("ref", string(t.Order.Ref))}
	if t.Order.SubmissionID != "" {
		fields = append(fields, zap.String("submission", string(t.Order.SubmissionID)))
	}
	if t.Traceparent != "" {
		fields = append(fields, zap.String("traceparent", t.Traceparent))
	}
	tx.OnCommit(func() { r.env.Logger.Log(level, message, fields...) })
}
