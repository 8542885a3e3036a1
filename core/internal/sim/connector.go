package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/fixtures/fakebank"
)

// connector stands for all that lies between one life of core and a fake bank's books: NATS, the connector and the wire.
type connector struct {
	*bank
	core *process
}

// The faults that happen on the way, and not in the bank's books.
const (
	notSent     fakebank.FaultKind = "not_sent"
	slowRequest fakebank.FaultKind = "slow_request"
)

var (
	wayFaults   = []fakebank.FaultKind{notSent, fakebank.DropRequest, fakebank.DropReply, fakebank.GarbledReply}
	queryFaults = append([]fakebank.FaultKind{fakebank.RefuseQuery, fakebank.RefuseQuery}, wayFaults...)
	orderFaults = append([]fakebank.FaultKind{
		fakebank.Reject, fakebank.Reject, fakebank.DropRequest, fakebank.LateReply, fakebank.LateRequest, slowRequest,
		fakebank.WrongAmount, fakebank.StayPending, fakebank.Partial,
	}, wayFaults...)
)

// trip is one call on its way to the bank and back.
type trip struct {
	connector
	dice  dice
	fault fakebank.FaultKind
	// givenUp is when core stops waiting for the reply.
	givenUp time.Time
}

// setOut draws a call's fate, and takes it as far as the bank's door unless it is not sent.
func (c connector) setOut(about string, faults []fakebank.FaultKind) trip {
	w := c.world
	c.trips[about]++
	t := trip{connector: c, dice: newDice(w.plan.seed, fmt.Sprint(about, c.trips[about])), givenUp: w.now.Add(c.config.ReplyTimeout.Std())}
	switch {
	case c.core.dead:
		t.fault = notSent
		return t
	case w.now.Before(c.downUntil):
		t.fault = c.outage
	case w.phase == storm && t.dice.chance(w.plan.faulty):
		t.fault = pick(t.dice, faults...)
	}
	if t.fault != "" {
		w.tally.add(totals, faultCount)
		w.tally.add(faultKinds, string(t.fault))
	}
	if t.fault == notSent {
		w.sleep(c.config.SendWithin.Std())
	} else {
		w.sleep(t.dice.within(5*time.Millisecond, 2*time.Second))
	}
	return t
}

// arrives reports whether the bank gets the call.
func (t trip) arrives() bool { return t.fault != notSent && t.fault != fakebank.DropRequest }

// comeBack waits for the reply, and returns the outcome that core sees in its place, if it does not come.
func (t trip) comeBack() (instead bus.Outcome) {
	w := t.world
	switch t.fault {
	case notSent:
		return bus.NotSent
	case fakebank.DropRequest, fakebank.DropReply, fakebank.LateReply, fakebank.LateRequest, slowRequest:
		w.sleep(max(t.givenUp.Sub(w.now), 0))
		return bus.Unknown
	case fakebank.GarbledReply:
		instead = bus.Unknown
	default:
	}
	w.sleep(t.dice.within(5*time.Millisecond, 4*time.Second))
	return instead
}

func (c connector) Transfer(_ context.Context, order link.Order) link.Result {
	w, decided := c.world, c.world.current.began
	r := w.requestOf(order.Ref)
	terms := judge.Terms{Direction: order.Direction, Number: order.Number, Currency: order.Currency, Amount: order.Amount}
	w.judge.Leaves(r.Key, terms, judge.Span{From: decided, To: decided})
	if !r.sendBy.IsZero() && w.now.Sub(r.sendBy) > 2*w.plan.lag {
		w.judge.Find(judge.Barred, r.UID, "%s was to go by %s, and was ordered at %s", r.Key, r.sendBy, w.now)
	}

	t := c.setOut("order "+string(order.Ref), orderFaults)
	var result link.Result
	switch {
	case !t.arrives():
	case t.fault == fakebank.LateRequest || t.fault == slowRequest:
		// A slow request is read before its deadline, and a late one after.
		delay := max(order.Deadline.Sub(w.now)-time.Millisecond, 0)
		if t.fault == fakebank.LateRequest {
			delay += t.dice.within(time.Second, 10*time.Minute)
		}
		w.after(delay, func() { c.replyLate(t.dice, r, c.take(t, r, order)) })
	case t.fault == fakebank.LateReply:
		c.replyLate(t.dice, r, c.take(t, r, order))
	default:
		result = c.take(t, r, order)
	}
	return t.answer("order", r, order.Ref, result)
}

func (c connector) Query(_ context.Context, query link.Query) link.Result {
	t := c.setOut("query "+string(query.Ref), queryFaults)
	if t.fault == fakebank.RefuseQuery {
		c.inject(t.fault)
	}
	return t.answer("query", c.world.requestOf(query.Ref), query.Ref, c.Bank.Query(query.Ref))
}

func (c connector) Decline(_ context.Context, decline link.Decline) link.Result {
	t := c.setOut("decline "+string(decline.Ref), wayFaults)
	var result link.Result
	if t.arrives() {
		result = c.Bank.Decline(decline.Ref)
	}
	return t.answer("decline", c.world.requestOf(decline.Ref), decline.Ref, result)
}

func (t trip) answer(call string, r *request, ref link.Ref, result link.Result) link.Result {
	if instead := t.comeBack(); instead != "" {
		result = link.Result{Ref: ref, Outcome: instead}
	}
	if !t.core.dead {
		r.acknowledged = r.acknowledged || result.Outcome == bus.Pending
		t.world.note(r.UID, "%s %s of %s at %s: %s", call, ref, r.Key, t.Channel(), describeResult(result, t.fault))
	}
	return result
}

func describeResult(result link.Result, fault fakebank.FaultKind) string {
	text := string(result.Outcome)
	if result.NoSuchOrder {
		text = "no such order"
	}
	if fault != "" {
		text += " (" + string(fault) + ")"
	}
	return text
}

func (c connector) Statement(_ context.Context, request link.StatementRequest) (link.StatementPage, error) {
	t := c.setOut("statement "+string(request.Date), wayFaults)
	page, err := c.Bank.Statement(request, pick(t.dice, 40, link.MaxStatementPage, link.MaxStatementPage))
	if t.comeBack() != "" {
		return link.StatementPage{}, errors.New("no answer")
	}
	if len(page.Lines) > 0 {
		c.world.note("", "%s gives %d lines of its statement for %s", c.Channel(), len(page.Lines), request.Date)
	}
	return page, err
}

func (c connector) aboutMandate(call func(link.Mandate) link.MandateResult, mandate link.Mandate) (result link.MandateResult) {
	t := c.setOut("mandate "+string(mandate.Ref), wayFaults)
	if t.arrives() {
		result = call(mandate)
		c.sendPushes()
	}
	if instead := t.comeBack(); instead != "" {
		return link.MandateResult{Ref: mandate.Ref, Outcome: instead}
	}
	c.world.forgetCards(mandate.UID)
	return result
}

func (c connector) CreateMandate(_ context.Context, mandate link.Mandate) link.MandateResult {
	return c.aboutMandate(c.takeApplication, mandate)
}

func (c connector) QueryMandate(_ context.Context, mandate link.Mandate) link.MandateResult {
	return c.aboutMandate(c.Bank.QueryMandate, mandate)
}

func (c connector) CancelMandate(_ context.Context, mandate link.Mandate) link.MandateResult {
	return c.aboutMandate(c.Bank.CancelMandate, mandate)
}

func (c connector) ConfirmOTP(_ context.Context, mandate link.Mandate) link.MandateResult {
	return c.aboutMandate(c.Bank.ConfirmOTP, mandate)
}

func (c connector) ResendOTP(_ context.Context, mandate link.Mandate) link.MandateResult {
	return c.aboutMandate(c.Bank.ResendOTP, mandate)
}

// State only reads, since the monitor asks every bank at once.
func (c connector) State(context.Context) (link.State, error) {
	return link.State{Up: !c.world.now.Before(c.downUntil)}, nil
}
