// Package orders takes an order to a bank, or to the staff who pay it by hand,
// and follows it to its end, so that it is paid once or not at all. What that
// end means for the client's money is for the deposit's or the withdrawal's [Flow] to say.
package orders

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

type next = []store.Phase

var phases = work.States[store.Phase]{
	"":              {Next: next{store.Queued, store.HandedOut, store.Asking, store.Parked, store.Paid}},
	store.Queued:    {Next: next{store.Sending, ""}},
	store.Sending:   {Next: next{store.Queued, store.Asking, store.Parked, store.Paid, store.Refused}},
	store.Asking:    {Next: next{store.Resending, store.Parked, store.Paid, store.Refused}},
	store.Resending: {Next: next{store.Sending, store.Asking, store.Parked, store.Paid, store.Refused}},
	store.HandedOut: {Next: next{store.Parked, store.Paid, store.Refused}},
	store.Parked:    {Next: next{store.Paid, store.Refused, store.Sending}}, // Two operators can have a file sent again.
	store.Paid:      {},
	store.Refused:   {},
}

const (
	// deniesBeforeResend is how often the bank must say that it has no such order.
	deniesBeforeResend = 2
	// refusalsAfterDoubt is how often it must say that it refused an order whose outcome was once unknown.
	refusalsAfterDoubt = 2
)

// origin is how an answer came.
type origin string

const (
	// reply answers one attempt, in time.
	reply origin = "reply"
	// query and statement speak for the order as a whole.
	query     origin = "query"
	statement origin = "statement"
	// notice is a push, or a reply that came late.
	notice origin = "notice"
)

// answer is something that a bank said about an order.
type answer struct {
	link.Result
	channel bus.Channel
	origin  origin
	// attempt is the order's latest when the bank was called, and asked is the wall time of that call.
	attempt int
	asked   time.Time
	// agrees is true if the account, currency and amount are the order's.
	agrees bool
}

// refusesOnlyTheQuery reports whether a rejection, in answer to a query, may be of
// the query and not of the order. Some wires have one code for both. It is the
// order's only if it names a cause that no query could have, or states the order's own figures.
func (a answer) refusesOnlyTheQuery() bool {
	if a.origin != query || a.Outcome != bus.Rejected {
		return false
	}
	vague := a.Reason == "" || a.Reason == bus.ReasonOther
	return a.Reason == bus.ReasonBadRequest || vague && !a.agrees
}

// verdict is what an answer means for an order.
type verdict int

const (
	// ignore leaves the order as it is.
	ignore verdict = iota
	paid
	refused
	// requeue means that the order has never left.
	requeue
	// askNow means that only a query can say what the answer means for the order.
	askNow
	// poll means that the next query follows the schedule.
	poll
	// denied means that the bank does not have the order so far, and is to be asked again when that can be believed.
	denied
	// resend means that the order is to be sent again, when the gate lets it.
	resend
	// mismatch means that the bank has moved something other than what was ordered.
	mismatch
	// giveUp means that the bank does not have the order, and no resend is left.
	giveUp
)

// judge decides what an answer means for an order that may be at the bank, and keeps the order's counts.
func judge(o *store.Order, a answer, config *conf.Channel) verdict {
	if a.Outcome == bus.Pending {
		o.Acknowledged, o.Refusals = true, 0
	}
	switch {
	case a.Outcome == bus.Succeeded && a.agrees:
		return paid
	case a.Outcome == bus.Succeeded && (a.origin == query || a.origin == statement):
		o.Acknowledged = true
		return mismatch
	case a.origin == reply && o.Phase == store.Sending && a.attempt == o.Attempts:
		return judgeReply(o, a)
	case a.Outcome == bus.Succeeded:
		o.Acknowledged = true
	}
	switch {
	case o.Phase == store.Sending:
		return ignore // The attempt under way has its own answer, or time-out, coming.
	case a.origin == query || a.origin == statement:
		return judgeQuery(o, a, config)
	case a.Outcome == bus.NotSent || a.Outcome == bus.Unknown:
		return ignore
	}
	return askNow
}

func judgeReply(o *store.Order, a answer) verdict {
	inDoubt := !o.DoubtSince.IsZero()
	switch {
	case a.Outcome == bus.NotSent:
		o.Written--
		if inDoubt || o.Acknowledged {
			return poll
		}
		return requeue
	case a.Outcome == bus.Pending:
		return poll
	case a.Outcome == bus.Succeeded:
		o.Acknowledged = true // With other figures, but it has the order.
	case a.Outcome == bus.Rejected && !inDoubt && a.Reason != bus.ReasonOrderExpired:
		return refused
	}
	return askNow
}

func judgeQuery(o *store.Order, a answer, config *conf.Channel) verdict {
	if a.NoSuchOrder || a.Outcome == bus.Rejected && a.origin == query {
		o.LagMillis = a.ClockBehindMillis
	}
	// Until the quiet period is over, an attempt may still be on its way to the bank's books.
	quiet := a.attempt == o.Attempts && !a.asked.Before(quietEnd(o, config))
	switch {
	case a.Outcome == bus.Rejected && a.origin == statement && o.Written > 1:
		return askNow // Another attempt may be on another day's statement.
	case a.Outcome == bus.Rejected && (o.Written <= 1 || quiet):
		o.Refusals++
		if a.origin == query && !o.DoubtSince.IsZero() && o.Refusals < refusalsAfterDoubt {
			return askNow
		}
		return refused
	case o.Phase == store.Parked:
		return ignore
	case o.Phase == store.Resending && o.Acknowledged:
		return poll
	case a.origin == statement:
		return ignore
	case o.Phase == store.Resending:
		return resend
	case !a.NoSuchOrder || o.Acknowledged:
		return poll
	case !quiet:
		return denied
	}
	o.Denials++
	switch {
	case o.Denials < deniesBeforeResend:
		return denied
	case o.Written > config.MaxResends:
		return giveUp
	}
	return resend
}

// quietEnd returns the wall time from which no attempt so far can still reach the bank's books.
func quietEnd(o *store.Order, config *conf.Channel) time.Time {
	return o.Deadline.Add(config.QuietPeriod.Std() + time.Duration(o.LagMillis)*time.Millisecond)
}
