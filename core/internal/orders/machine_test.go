package orders

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
)

var (
	config   = &conf.Channel{QuietPeriod: conf.Duration(time.Minute), MaxResends: 2}
	deadline = time.Date(2026, 3, 2, 10, 0, 0, 0, time.UTC)
	quiet    = deadline.Add(time.Minute)
)

func TestWhatEachAnswerMeans(t *testing.T) {
	t.Parallel()
	sending := store.Order{Phase: store.Sending, Attempts: 1, Written: 1, Deadline: deadline}
	asking := store.Order{Phase: store.Asking, Attempts: 1, Written: 1, Deadline: deadline, DoubtSince: deadline}
	with := func(o store.Order, change func(*store.Order)) store.Order { change(&o); return o }
	resent := func(o *store.Order) { o.Attempts, o.Written, o.DoubtSince = 2, 2, deadline }
	deniedOnce := with(asking, func(o *store.Order) { o.Denials = 1 })
	refusedOnce := func(o *store.Order) { o.Refusals = 1 }
	said := func(from origin, outcome bus.Outcome, attempt int, at time.Time) answer {
		return answer{Result: link.Result{Outcome: outcome}, origin: from, attempt: attempt, asked: at, agrees: true}
	}
	denial := func(attempt int, at time.Time) answer {
		return answer{Result: link.Result{Outcome: bus.Unknown, NoSuchOrder: true}, origin: query, attempt: attempt, asked: at}
	}
	otherFigures := func(a answer) answer { a.agrees = false; return a }
	expired := said(reply, bus.Rejected, 1, deadline)
	expired.Reason = bus.ReasonOrderExpired

	for name, c := range map[string]struct {
		order  store.Order
		answer answer
		want   verdict
	}{
		"success pays":                                 {sending, said(reply, bus.Succeeded, 1, deadline), paid},
		"a first refusal is final":                     {sending, said(reply, bus.Rejected, 1, deadline), refused},
		"an unsent order is simply queued again":       {sending, said(reply, bus.NotSent, 1, deadline), requeue},
		"a time-out is asked about":                    {sending, said(reply, bus.Unknown, 1, deadline), askNow},
		"pending is polled":                            {sending, said(reply, bus.Pending, 1, deadline), poll},
		"a reply with other figures proves nothing":    {sending, otherFigures(said(reply, bus.Succeeded, 1, deadline)), askNow},
		"too late is no reason to give up":             {sending, expired, askNow},
		"a resend's refusal is of that attempt":        {with(sending, resent), said(reply, bus.Rejected, 2, deadline), askNow},
		"an unsent resend leaves the doubt":            {with(sending, resent), said(reply, bus.NotSent, 2, deadline), poll},
		"an old attempt's not_sent says nothing":       {with(sending, resent), said(reply, bus.NotSent, 1, deadline), ignore},
		"not_sent after its attempt was given up":      {asking, said(reply, bus.NotSent, 1, deadline), ignore},
		"a late success pays":                          {asking, said(notice, bus.Succeeded, 0, time.Time{}), paid},
		"a late success overtakes a resend":            {with(sending, resent), said(notice, bus.Succeeded, 0, time.Time{}), paid},
		"a late refusal is checked by a query":         {asking, said(notice, bus.Rejected, 0, time.Time{}), askNow},
		"a query's refusal after doubt is asked again": {asking, said(query, bus.Rejected, 1, deadline), askNow},
		"and is final the second time":                 {with(asking, refusedOnce), said(query, bus.Rejected, 1, deadline), refused},
		"or the first, for one that was only pending":  {with(asking, func(o *store.Order) { o.DoubtSince = time.Time{} }), said(query, bus.Rejected, 1, deadline), refused},
		"but not while a resend may be on its way":     {with(with(asking, resent), refusedOnce), said(query, bus.Rejected, 2, quiet.Add(-1)), poll},
		"until that has had its time":                  {with(with(asking, resent), refusedOnce), said(query, bus.Rejected, 2, quiet), refused},
		"a statement's refusal may be of one attempt":  {with(asking, resent), said(statement, bus.Rejected, 2, quiet), askNow},
		"a query with other figures needs operators":   {asking, otherFigures(said(query, bus.Succeeded, 1, deadline)), mismatch},
		"one denial is not enough":                     {asking, denial(1, quiet), denied},
		"two are":                                      {deniedOnce, denial(1, quiet), resend},
		"a denial inside the quiet period is void":     {deniedOnce, denial(1, quiet.Add(-1)), denied},
		"so is one about an earlier attempt":           {with(deniedOnce, resent), denial(1, quiet), denied},
		"an order once pending is never resent":        {with(deniedOnce, func(o *store.Order) { o.Acknowledged = true }), denial(1, quiet), poll},
		"the last resend is allowed":                   {with(deniedOnce, resent), denial(2, quiet), resend},
		"and none after it":                            {with(deniedOnce, func(o *store.Order) { o.Attempts, o.Written = 3, 3 }), denial(3, quiet), giveUp},
		"unsent attempts spend no resend":              {with(deniedOnce, func(o *store.Order) { o.Attempts = 9 }), denial(9, quiet), resend},
		"a parked order is never resent":               {with(deniedOnce, func(o *store.Order) { o.Phase = store.Parked }), denial(1, quiet), ignore},
		"but a late answer settles it":                 {with(asking, func(o *store.Order) { o.Phase = store.Parked }), said(statement, bus.Succeeded, 1, quiet), paid},
		"pending stops a resend that is queued":        {with(asking, func(o *store.Order) { o.Phase = store.Resending }), said(query, bus.Pending, 1, quiet), poll},
		"and so does a late reply with wrong figures":  {with(asking, func(o *store.Order) { o.Phase = store.Resending }), otherFigures(said(notice, bus.Succeeded, 0, quiet)), askNow},
	} {
		if got := judge(&c.order, c.answer, config); got != c.want {
			t.Errorf("%s: verdict %d, want %d", name, got, c.want)
		}
	}
	if got := judge(&deniedOnce, denial(1, quiet), &conf.Channel{QuietPeriod: config.QuietPeriod}); got != giveUp {
		t.Errorf("with resends switched off: verdict %d", got)
	}
}

func TestARefusedQuerySaysNothingOfItsOrder(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		from         origin
		reason       bus.Reason
		agrees, want bool
	}{
		{query, bus.ReasonBadRequest, false, true},
		{query, bus.ReasonBadRequest, true, true},
		{query, bus.ReasonOther, false, true},
		{query, bus.ReasonOther, true, false},
		{query, bus.ReasonAccountClosed, false, false},
		{reply, bus.ReasonBadRequest, false, false},
	} {
		a := answer{Result: link.Result{Outcome: bus.Rejected, Reason: c.reason}, origin: c.from, agrees: c.agrees}
		if a.refusesOnlyTheQuery() != c.want {
			t.Errorf("%+v: got %t", c, !c.want)
		}
	}
}

// Whatever a bank says, in whatever order, an order in doubt leaves again only after two timely denials and no admission.
func TestNoAnswersCauseAnEarlyResend(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		order := store.Order{Phase: store.Asking, Attempts: 2, Written: 1, Deadline: deadline, DoubtSince: deadline}
		denials, admitted := 0, false
		for range rapid.IntRange(1, 12).Draw(t, "answers") {
			a := answer{
				origin:  rapid.SampledFrom([]origin{reply, query, query, statement, notice}).Draw(t, "origin"),
				attempt: rapid.IntRange(1, 2).Draw(t, "attempt"),
				asked:   quiet.Add(time.Duration(rapid.IntRange(-1, 2).Draw(t, "after quiet"))),
			}
			a.Outcome = rapid.SampledFrom(append(bus.Outcome("").Values(), bus.Unknown, bus.Unknown, bus.Unknown)).Draw(t, "outcome")
			a.NoSuchOrder = a.origin == query && a.Outcome == bus.Unknown && rapid.IntRange(0, 3).Draw(t, "denied") > 0
			if a.NoSuchOrder && a.attempt == 2 && !a.asked.Before(quiet) {
				denials++
			}
			admitted = admitted || a.Outcome == bus.Pending || a.Outcome == bus.Succeeded
			if verdict := judge(&order, a, config); verdict == requeue || verdict == resend && (denials < 2 || admitted) {
				t.Fatalf("verdict %d after %d denials, admitted: %v", verdict, denials, admitted)
			}
		}
	})
}
