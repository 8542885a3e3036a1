package main

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/bankgate/bankgate/airstar"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmb"
	"github.com/bankgate/bankgate/cmbc"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/hase"
	"github.com/bankgate/bankgate/hsbc"
	"github.com/bankgate/bankgate/protocol"
)

// longestDelay bounds all that a bank or a person puts off, so that the calm knows how long to wait.
const longestDelay = 32 * time.Hour

// bank is a fake bank's books, and what it does by itself.
type bank struct {
	*fakebank.Bank
	world  *world
	traits link.Traits
	config *conf.Channel
	// Until downUntil, every call has the fault outage.
	downUntil time.Time
	outage    fakebank.FaultKind
	// trips counts the calls about each thing.
	trips map[string]int
	// lastPush is the latest that has been given a courier.
	lastPush link.Ref
}

func (w *world) openBanks(dir string) error {
	cfg := w.config
	for _, traits := range []link.Traits{
		cmb.Traits(cfg.CMB), cmbc.Traits(cfg.CMBC), airstar.Traits(cfg.Airstar), hsbc.Traits(cfg.HSBC), hase.Traits(cfg.HASE),
	} {
		d := newDice(w.plan.seed, string(traits.Channel))
		books, err := fakebank.Open(traits.Channel, dir, w.clock)
		if err != nil {
			return err
		}
		if d.chance(30) {
			traits.Window = 2 // So that orders queue.
		}
		if d.chance(30) {
			traits.MaxRef = link.MinRef + d.IntN(8)
		}
		w.banks = append(w.banks, &bank{
			Bank: books, world: w, traits: traits, config: cfg.Channels()[string(traits.Channel)], trips: map[string]int{},
		})
		settings := fakebank.Change{Dedupe: new(d.chance(25))}
		if traits.Mandate != link.KindAgreement {
			settings.ApproveMandates = new(false)
		}
		if err := books.Set(settings); err != nil {
			return err
		}
	}
	return nil
}

func (w *world) bank(channel bus.Channel) *bank {
	return w.banks[slices.IndexFunc(w.banks, func(b *bank) bool { return b.Channel() == channel })]
}

func (b *bank) inject(kind fakebank.FaultKind) {
	if err := b.Inject(fakebank.Fault{Kind: kind}); err != nil {
		panic(err)
	}
}

// take has the bank read an order.
func (b *bank) take(t trip, r *request, order link.Order) (result link.Result) {
	switch t.fault {
	case fakebank.Reject, fakebank.WrongAmount, fakebank.StayPending, fakebank.Partial:
		b.inject(t.fault)
	case fakebank.DropReply:
		if t.dice.chance(25) {
			b.inject(pick(t.dice, fakebank.Reject, fakebank.StayPending))
		}
	default:
	}
	b.Submit(order, func(reply fakebank.Reply) { result = reply.Result })
	r.orders = append(r.orders, booked{b, order.Ref})
	if t.fault != "" {
		b.world.note(r.UID, "%s reads order %s, for %s %s: %s", b.Channel(), order.Ref, order.Currency, order.Amount, result.Outcome)
	}
	if result.Outcome == bus.Pending {
		status := pick(t.dice, link.LineBooked, link.LineBooked, link.LineRejected)
		b.world.after(t.dice.within(time.Second, longestDelay), func() {
			if _, err := b.Finish(order.Ref, status, ""); err == nil {
				b.world.note(r.UID, "%s ends pending order %s as %s", b.Channel(), order.Ref, status)
				b.sendPushes()
			}
		})
	}
	return result
}

// replyLate has a connector pass on a reply that core has stopped waiting for. It tries once.
func (b *bank) replyLate(d dice, r *request, result link.Result) {
	w := b.world
	w.after(b.config.ReplyTimeout.Std()+d.within(time.Second, time.Hour), func() {
		if _, heard := b.notify(link.Notice{Result: &result}); heard {
			w.note(r.UID, "a late reply from %s about %s: %s", b.Channel(), result.Ref, result.Outcome)
		}
	})
}

// notify hands core a notice, and reports whether the bank gets an answer.
func (b *bank) notify(notice link.Notice) (link.Answer, bool) {
	p := b.world.host.up()
	if p == nil {
		return link.Answer{}, false
	}
	b.world.moment()
	answer, err := p.Inbox(p.env.Channel(b.Channel())).Notify(p.ctx, notice)
	return answer, err == nil && !p.dead
}

// sendPushes gives each new push a courier of its own, so that one may overtake another.
func (b *bank) sendPushes() {
	for _, push := range b.Unanswered(b.lastPush, math.MaxInt) {
		before := b.lastPush
		b.lastPush = push.ID
		b.world.spawn(0, string(b.Channel())+string(push.ID), "", func() { b.deliver(before, push) })
	}
}

// deliver sends a push, which follows another in the outbox, until core has answered it.
func (b *bank) deliver(before link.Ref, push fakebank.Push) {
	w, d := b.world, b.world.dice()
	var fault fakebank.FaultKind
	if w.phase == storm && d.chance(w.plan.faulty) {
		fault = pick(d, fakebank.DropPush, fakebank.DuplicatePush)
		w.tally.add(totals, faultCount)
		w.tally.add(faultKinds, string(fault))
	}
	w.sleep(d.within(5*time.Millisecond, 2*time.Second))
	if fault == fakebank.DropPush {
		w.sleep(b.config.PullInterval.Std()) // A pull finds it.
	}
	for {
		if !w.now.Before(b.downUntil) {
			push = b.Unanswered(before, 1)[0] // A deposit may have been refunded since.
			if answer, heard := b.notify(push.Notice); heard {
				b.answered(push, answer)
				break
			}
		}
		w.sleep(max(b.downUntil.Sub(w.now), d.within(time.Second, time.Minute)))
	}
	if era := w.era; fault == fakebank.DuplicatePush {
		if w.sleep(d.within(time.Millisecond, time.Minute)); era == w.era {
			b.notify(push.Notice)
		}
	}
}

func (b *bank) answered(push fakebank.Push, answer link.Answer) {
	w, said := b.world, "accepted"
	if answer.Refusal != nil {
		said = "refused, " + string(answer.Refusal.Code)
	}
	switch notice := push.Notice; {
	case notice.Started != nil:
		if key := judge.Key(notice.Started.Ref); answer.Refusal == nil {
			w.tally.add(totals, transfers)
			w.judge.Accepted(key, "")
		} else if notice.Started.Direction == bus.Withdrawal {
			w.judge.Ended(key, "refused")
		}
		w.note(notice.Started.UID, "%s tells of %s: %s", b.Channel(), notice.Started.Ref, said)
	case notice.Result != nil:
		w.note(w.requestOf(notice.Result.Ref).UID, "%s pushes the result of %s: %s", b.Channel(), notice.Result.Ref, said)
	case notice.Agreement != nil:
		w.forgetCards(notice.Agreement.UID)
		w.note(notice.Agreement.UID, "%s tells of an agreement on %s: %s", b.Channel(), notice.Agreement.Number, said)
	}
	if err := b.Answer(push.ID, answer); err != nil {
		panic(err)
	}
}

// takeApplication has the bank take an application for a mandate, and decide on it in its own time.
func (b *bank) takeApplication(mandate link.Mandate) link.MandateResult {
	w, result := b.world, b.CreateMandate(mandate)
	d, decide, delay := newDice(w.plan.seed, string(mandate.Ref)), b.ApproveMandate, time.Second
	if w.phase != settingUp {
		decide, delay = pick(d, b.ApproveMandate, b.ApproveMandate, b.ApproveMandate, b.RefuseMandate), d.within(2*time.Second, 2*time.Hour)
	}
	if result.OTPID != "" {
		delay += time.Minute
	}
	w.after(delay, func() {
		if decided, err := decide(result.BankID, fakebank.Decision{}); err == nil {
			w.note(mandate.UID, "%s decides on the mandate for %s: %s", b.Channel(), mandate.Number, decided.State)
			w.forgetCards(mandate.UID)
			b.sendPushes()
		}
	})
	return result
}

// atOnce is the context of a customer who does not wait to see what the gateway says.
func atOnce() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func (w *world) outage(*client) {
	d := w.dice()
	b := pick(d, w.banks...)
	b.downUntil, b.outage = w.now.Add(d.within(5*time.Second, 15*time.Minute)), pick(d, notSent, fakebank.DropRequest, fakebank.DropReply)
	w.note("", "every call to %s is %s until %s", b.Channel(), b.outage, b.downUntil.In(protocol.HongKong()).Format(time.TimeOnly))
}

// booked is an order in a bank's books.
type booked struct {
	bank *bank
	ref  link.Ref
}

// recentOrder returns the last order of one of a client's later requests.
func (w *world) recentOrder(c *client, fits func(*request, *bank) bool) (*request, booked, bool) {
	r := c.recent(w.dice(), func(r *request) bool { return len(r.orders) > 0 && fits(r, r.orders[len(r.orders)-1].bank) })
	if r == nil {
		return nil, booked{}, false
	}
	return r, r.orders[len(r.orders)-1], true
}

func (w *world) refund(c *client) {
	r, order, found := w.recentOrder(c, func(r *request, b *bank) bool { return r.Direction == bus.Deposit && b.Features().Refunds })
	if !found {
		return
	}
	if _, err := order.bank.Refund(order.ref); err == nil {
		w.note(c.uid, "%s takes back deposit %s", order.bank.Channel(), r.Key)
		if r.paidBack {
			w.judge.Excuse(r.Key, judge.Slip)
		}
		order.bank.sendPushes()
	}
}

// bankErrs changes a bank's books behind the gateway's back. It keeps to the
// present day, since nothing tells the gateway to read an old statement again.
func (w *world) bankErrs(c *client) {
	d := w.dice()
	r, order, found := w.recentOrder(c, func(*request, *bank) bool { return true })
	if !found {
		return
	}
	b, rows := order.bank, order.bank.Find(order.ref)
	if len(rows) != 1 || rows[0].Status != link.LineBooked || protocol.DateOf(rows[0].ReceivedAt) != protocol.DateOf(w.now) {
		return
	}
	var err error
	row, how := rows[0], pick(d, "doubles", "erases", "changes the amount of", "rejects", "books a stranger's copy of")
	switch w.moment(); how {
	case "doubles":
		_, err = b.AddBookings(row)
	case "erases":
		_, err = b.RemoveBooking(row.Ref)
	case "changes the amount of":
		_, err = b.AmendBooking(row.Ref, fakebank.Amendment{Amount: row.Amount + 1_00})
	case "rejects":
		_, err = b.AmendBooking(row.Ref, fakebank.Amendment{Status: link.LineRejected})
	default:
		row.Ref = ""
		_, err = b.AddBookings(row)
	}
	if err != nil {
		panic(err)
	}
	if how == "doubles" {
		w.judge.Excuse(r.Key, judge.Misled)
	} else {
		w.judge.Excuse(r.Key, judge.Slip)
	}
	w.note(c.uid, "%s %s its booking of %s", b.Channel(), how, r.Key)
}
