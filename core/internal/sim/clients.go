package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/protocol"
)

// client is a sample client, with what the services remember of them.
type client struct {
	uid          bus.UID
	name, nameZH string
	// cards is nil when they must be listed again.
	cards    []bus.Card
	requests []*request
	// busy is true while a call about them is under way whose order among others the judge must know.
	busy bool
}

// request is a transfer that somebody has asked for.
type request struct {
	judge.Request
	card  bus.ID
	asked judge.Tick
	// id is empty until the gateway has named its transfer.
	id bus.ID
	// ask sends it. It is nil for one that was made at a bank.
	ask func() (bus.Transfer, bool, error)
	// orders are those that a bank has read, and instructions those that left for the paying bank.
	orders       []booked
	instructions []*instruction
	// payments are those that staff or the paying bank have made.
	payments []*payment
	// acknowledged is true once a bank has told core that an order for it is pending.
	acknowledged bool
	// paidBack is true for a deposit that staff have paid back.
	paidBack bool
	// sendBy is the time that a deposit was asked to go by, if it was.
	sendBy time.Time
	visits int
}

// sending is a request that a service repeats after a restore, unless it was answered before the backup.
type sending struct {
	// answered is zero until it is.
	answered judge.Tick
	request  *request
	send     func()
}

func (w *world) openAccounts() {
	for i := range w.plan.clients {
		c := &client{
			uid: clientUID(i), name: fmt.Sprintf("SAMPLE CLIENT %c", 'A'+i),
			nameZH: "樣本客戶" + string([]rune("甲乙丙丁戊己庚辛壬癸子丑")[i]),
		}
		w.clients = append(w.clients, c)
		w.put(c, goodStanding(c))
		for _, currency := range protocol.Currencies() {
			w.adjust(c, currency, pick[bus.Amount](w.dice(), 30_000_00, 3_000_000_00, 3_000_000_00))
		}
		w.linkCardAt(c, w.banks[i%3])
		w.linkCardAt(c, pick(w.dice(), w.banks...))
		w.addPlainCard(c)
	}
	w.wait(10 * time.Minute)
	for _, c := range w.clients {
		c.cards = nil
	}
}

// alone waits until no other call about a client is under way, and keeps it so until done is called.
func (w *world) alone(c *client) (done func()) {
	for c.busy {
		w.wait(w.dice().within(time.Second, retryEvery))
	}
	c.busy = true
	return func() { c.busy = false }
}

func (w *world) client(uid bus.UID) *client {
	if i := slices.IndexFunc(w.clients, func(c *client) bool { return c.uid == uid }); i >= 0 {
		return w.clients[i]
	}
	return nil
}

// recent returns one of the latest few of a client's requests that fit, or nil.
func (c *client) recent(d dice, fits func(*request) bool) *request {
	skip := d.IntN(3)
	var found *request
	for _, r := range slices.Backward(c.requests) {
		if fits(r) {
			if found, skip = r, skip-1; skip < 0 {
				break
			}
		}
	}
	return found
}

// leastDigest is how much of a digest even the shortest reference holds.
const leastDigest = link.MinRef - 3

// requestOf returns the request that a bank reference belongs to, or one with no key.
func (w *world) requestOf(ref link.Ref) *request {
	named := string(ref)
	if store.IsOwnRefWithin(ref, link.MinRef) {
		named = named[1 : 1+leastDigest]
	}
	return cmp.Or(w.byRef[named], &request{})
}

// remember has a request known by its key and by its digest, of which the gateway makes its references.
func (w *world) remember(c *client, r *request, digest store.Digest) {
	w.requests[r.Key], w.byRef[string(digest[:leastDigest])], c.requests = r, r, append(c.requests, r)
}

func (w *world) newRequest(c *client, direction bus.Direction, card bus.Card) *request {
	d := w.dice()
	r := &request{card: card.ID, asked: w.judge.Now(), Request: judge.Request{Key: judge.Key(w.newName()), UID: c.uid, Terms: judge.Terms{
		Direction: direction, Number: card.Number, Currency: bus.HKD, Amount: d.amount(60_00, 20_000_00),
	}}}
	switch {
	case slices.Contains(card.Methods, bus.CardBSTAirstar) && d.chance(15) || d.chance(1):
		r.Currency = bus.CNH
	case card.Area == bus.AreaUS || card.AccountType&bus.TypeEDDA == 0 && d.chance(20):
		r.Currency = bus.USD
	}
	if d.chance(10) {
		r.Amount = 500_00 // Equal amounts can be taken for each other.
	}
	if direction == bus.Withdrawal {
		r.MaxFee = dearestFee
	}
	return r
}

// submit makes a request by a call that answers with its transfer.
func submit[Asked any](w *world, c *client, r *request, by *store.Operator, call bus.Call[Asked, bus.Transfer], asked Asked) bus.Transfer {
	r.ask = func() (bus.Transfer, bool, error) { return try(w, by, call, asked) }
	return w.place(c, r, call.Name())
}

// place makes a request, which its asker will repeat if a restore loses it.
func (w *world) place(c *client, r *request, call string) bus.Transfer {
	w.remember(c, r, store.DigestOf(call, string(r.Key)))
	s := &sending{request: r}
	s.send = func() {
		if card, listed := w.cardByID(c, r.card); listed {
			r.Number = card.Number
		}
		w.send(s)
	}
	w.sent = append(w.sent, s)
	t := w.send(s)
	if t.ID != "" {
		w.tally.add(totals, transfers)
	}
	return t
}

// send sends a request until it is answered, and tells the judge what its asker then knows.
func (w *world) send(s *sending) bus.Transfer {
	r := s.request
	w.judge.Asked(r.Request)
	t, answered, err := r.ask()
	if answered && err == nil && w.era == 0 { // A later answer may have the fee of a later method.
		w.judge.Quoted(r.Key, t.Fee)
	}
	for !answered {
		w.wait(w.dice().within(50*time.Millisecond, retryEvery))
		t, answered, err = r.ask()
	}
	s.answered = w.judge.Now()
	switch refusal, refused := errors.AsType[*bus.Error](err); {
	case !refused:
		r.id = t.ID
		w.judge.Accepted(r.Key, t.ID)
	case refusal.Code != bus.ErrUnavailable:
		w.tally.addCause(bus.Cause(refusal.Code))
		w.judge.Ended(r.Key, "refused")
	}
	return t
}

func (w *world) deposit(c *client) {
	defer w.alone(c)()
	if card, found := w.someCard(c, func(card bus.Card) bool { return card.AccountType != bus.TypeRegular }); found {
		var depositType bus.DepositType
		if card.AccountType&bus.TypeEDDA != 0 && w.dice().chance(10) {
			depositType = pick(w.dice(), bus.FundPlan, bus.FundPlanHeld, bus.StockPlanHeld)
		}
		w.depositFrom(c, card, w.newRequest(c, bus.Deposit, card), depositType)
	}
}

func (w *world) depositFrom(c *client, card bus.Card, r *request, depositType bus.DepositType) {
	asked := bus.CreateDeposit{
		Change: bus.Change{RequestID: string(r.Key)}, UID: c.uid, CardID: card.ID, Currency: r.Currency, Amount: r.Amount, DepositType: depositType,
	}
	if w.dice().chance(4) {
		r.sendBy = w.now.Add(w.dice().within(time.Second, 30*time.Hour))
		asked.SendBy, asked.Reference = r.sendBy, "sample-plan"
	}
	if t := submit(w, c, r, service, bus.DepositsCreate, asked); t.ID != "" && asked.DepositType != 0 {
		w.later(w.dice().within(time.Second, longestDelay), func() { w.invest(t) })
	}
}

// invest spends a held deposit in parts, some of them too large, and releases the rest.
func (w *world) invest(t bus.Transfer) {
	d := w.dice()
	for range d.IntN(3) {
		spend := bus.Spend{Act: w.act(t.ID), ReleaseRest: d.chance(20)}
		if d.chance(80) {
			spend.Amount = new(d.amount(1_00, t.Amount))
		}
		attempt(w, service, bus.DepositsSpend, spend)
		w.wait(d.within(time.Second, time.Hour))
	}
	attempt(w, service, bus.DepositsRelease, w.act(t.ID))
}

func (w *world) act(id bus.ID) bus.Act { return bus.Act{Change: w.change(), ID: id} }

func paysByLink(card bus.Card) bool { return card.AccountType&bus.TypeBST != 0 }

func anyCard(bus.Card) bool { return true }

// askToWithdraw makes a withdrawal to one of the cards that fit, with any changes that vary makes.
func (w *world) askToWithdraw(c *client, by *store.Operator, fits func(bus.Card) bool, vary func(*bus.CreateWithdrawal)) bus.Transfer {
	defer w.alone(c)()
	card, found := w.someCard(c, fits)
	if !found {
		return bus.Transfer{}
	}
	r, call := w.newRequest(c, bus.Withdrawal, card), bus.WithdrawalsCreate
	asked := bus.CreateWithdrawal{Change: bus.Change{RequestID: string(r.Key)}, UID: c.uid, CardID: card.ID, Currency: r.Currency, Amount: r.Amount}
	vary(&asked)
	if asked.Source != "" && w.dice().chance(50) {
		// The request's amount is what the redemption will bring in, which its asker does not know yet.
		r.Estimate = w.dice().amount(60_00, 20_000_00)
		asked.Amount = r.Estimate
	}
	if by != service {
		r.Maker, call = by.Name, bus.OpsWithdrawalsCreate
	}
	return submit(w, c, r, by, call, asked)
}

func asItIs(*bus.CreateWithdrawal) {}

func (w *world) withdraw(c *client) { w.askToWithdraw(c, service, paysByLink, asItIs) }

func (w *world) withdrawForClient(c *client) { w.askToWithdraw(c, w.someone(), anyCard, asItIs) }

func (w *world) withdrawByHand(c *client) {
	w.askToWithdraw(c, service, anyCard, func(asked *bus.CreateWithdrawal) {
		if w.dice().chance(75) {
			asked.Method = w.someManualMethod()
		}
	})
}

func (w *world) redeem(c *client) {
	d := w.dice()
	t := w.askToWithdraw(c, service, anyCard, func(asked *bus.CreateWithdrawal) {
		asked.Source, asked.ExpectedOn = pick(d, bus.SourceFundRedemption, bus.SourceCashRedemption), protocol.DateOf(w.now)
	})
	if t.ID != "" && d.chance(80) {
		w.wait(d.within(time.Second, longestDelay))
		w.reportRedemption(w.requests[judge.Key(t.RequestID)], t.ID)
	}
}

// eitherOf has a service make a report, or an operator record the same.
func eitherOf[Report any](w *world, report, record bus.Call[Report, bus.Transfer], asked Report) bool {
	if w.dice().chance(30) {
		return attempt(w, w.someone(), record, asked)
	}
	return attempt(w, service, report, asked)
}

func (w *world) reportRedemption(r *request, id bus.ID) bool {
	report := bus.ReportProceeds{Report: bus.Report{Act: w.act(id), Succeeded: new(w.dice().chance(80))}}
	if *report.Succeeded && r.Estimate != 0 {
		report.Amount = &r.Amount
	}
	return eitherOf(w, bus.WithdrawalsReportProceeds, bus.OpsWithdrawalsRecordRedemption, report)
}

func (w *world) reportDeduction(f dossier) bool {
	report := bus.Report{Act: w.act(f.Transfer.ID), Succeeded: new(w.dice().chance(85))}
	accepted := eitherOf(w, bus.WithdrawalsReportDeduction, bus.OpsWithdrawalsRecordDeduction, report)
	if accepted && *report.Succeeded {
		w.judge.Deducted(f.request.Key)
	}
	return accepted
}

// askAgain repeats a request that has been answered, as a service does whose reply was lost.
func (w *world) askAgain(c *client) {
	defer w.alone(c)()
	r := c.recent(w.dice(), func(r *request) bool { return r.ask != nil && r.id != "" })
	if r == nil {
		return
	}
	switch t, answered, err := r.ask(); {
	case !answered:
	case err != nil:
		w.judge.Find(judge.Lost, c.uid, "%s was accepted, and its repeat is refused: %v", r.Key, err)
	default:
		w.judge.Accepted(r.Key, t.ID)
	}
}

// startAtBank has a customer start a transfer in their bank's app, now and then from an account or under a name that we do not know.
func (w *world) startAtBank(c *client) {
	d := w.dice()
	card, found := w.someCard(c, paysByLink)
	at := slices.IndexFunc(w.banks, func(b *bank) bool { return b.traits.ClearingCode == card.ClearingCode && b.Features().Pushes })
	if !found || at < 0 {
		return
	}
	b, r := w.banks[at], w.newRequest(c, pick(d, bus.Deposit, bus.Withdrawal), card)
	if d.chance(2) {
		r.Number = w.newNumber()
	} else if d.chance(1) {
		r.UID = "sample-stranger"
	}
	w.moment()
	receipt, err := b.StartTransfer(atOnce(), fakebank.CustomerTransfer{
		UID: r.UID, Number: r.Number, Direction: r.Direction, Currency: r.Currency, Amount: r.Amount,
	})
	if err != nil {
		return // The bank does not carry the currency.
	}
	r.Key, r.MaxFee = judge.Key(receipt.BankRef), 0
	w.remember(c, r, store.BankDigest(b.Channel(), receipt.BankRef))
	if w.byRef[string(receipt.BankRef)] = r; r.Direction == bus.Deposit {
		r.orders = []booked{{b, receipt.BankRef}}
	}
	w.judge.Asked(r.Request)
	w.note(r.UID, "%s starts %s at %s, a %s of %s %s", r.UID, r.Key, b.Channel(), r.Direction, r.Currency, r.Amount)
	b.sendPushes()
}

func (w *world) trade(c *client) {
	d := w.dice()
	w.adjust(c, pick(d, protocol.Currencies()...), pick[bus.Amount](d, 1, 1, -1)*d.amount(100_00, 500_000_00))
}

func (w *world) adjust(c *client, currency bus.Currency, amount bus.Amount) {
	asked, s := bus.Adjust{Change: w.change(), UID: c.uid, Currency: currency, Amount: amount, Reason: "sample trading"}, &sending{}
	key := judge.Key(asked.RequestID)
	s.send = func() {
		w.judge.Adjusting(key, c.uid, currency)
		if attempt(w, service, bus.AccountsAdjust, asked) {
			w.judge.Adjusted(key, amount)
		} else {
			w.judge.Adjusted(key, 0)
		}
		s.answered = w.judge.Now()
	}
	w.sent = append(w.sent, s)
	s.send()
}

func clientUID(i int) bus.UID { return bus.UID(fmt.Sprint("sample-", i)) }
