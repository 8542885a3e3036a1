package main

import (
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
)

// fact is something about a client that is true for a while.
type fact struct {
	// bars is the cause by which the judge knows it, if it does.
	bars bus.Cause
	put  bus.PutAccount
}

var facts = []fact{
	{bus.CauseRestricted, bus.PutAccount{Restricted: new(true)}},
	{bus.CauseDormant, bus.PutAccount{Dormant: new(true)}},
	{bus.CauseAccountNotOpen, bus.PutAccount{Status: bus.AccountClosed}},
	{bus.CauseGDCAIncomplete, bus.PutAccount{GDCADone: new(false)}},
	{bus.CauseNSSIncomplete, bus.PutAccount{NSSDone: new(false)}},
	{bus.CauseRiskUser, bus.PutAccount{HighRisk: new(true)}},
	{bus.CauseInstitution, bus.PutAccount{Kind: bus.Institutional, InstitutionAuthorized: new(false)}},
	{bus.CauseNegativeEquity, bus.PutAccount{NetAssets: bus.Amounts{bus.HKD: -1_00}}},
	{bus.CausePuertoRico, bus.PutAccount{Region: "PR"}},
	{"", bus.PutAccount{MarginRequirement: bus.Amounts{bus.HKD: 90_000_000_00}}},
	omnibus,
}

var omnibus = fact{"", bus.PutAccount{Omnibus: new(true)}}

// goodStanding ends every one of the facts.
func goodStanding(c *client) bus.PutAccount {
	return bus.PutAccount{
		Name: c.name, NameZH: c.nameZH, Status: bus.AccountOpen, Kind: bus.Personal, Region: "HK",
		GDCADone: new(true), NSSDone: new(true), InstitutionAuthorized: new(true),
		HighRisk: new(false), Restricted: new(false), Dormant: new(false), Omnibus: new(false),
		NetAssets: bus.Amounts{bus.HKD: 900_000_000_00}, MarginRequirement: bus.Amounts{bus.HKD: 0},
	}
}

func (w *world) put(c *client, put bus.PutAccount) bool {
	put.UID = c.uid
	return attempt(w, service, bus.AccountsPut, put)
}

// hindrance is a bar, a limit or a pause that somebody has set, and will end.
type hindrance struct {
	end   func()
	ended bool
}

// hinder begins something, and has it end in a while. After a restore, which may undo its ending, the staff end it at once.
func (w *world) hinder(begin, end func()) {
	h := &hindrance{end: end}
	w.office.hindrances = append(w.office.hindrances, h)
	begin()
	w.later(w.dice().within(10*time.Second, 6*time.Hour), func() {
		h.end()
		h.ended = true
	})
}

// bar tells the gateway of a bar, and in a while that it has ended.
func (w *world) bar(c *client, bar judge.Bar, set func(on bool) bool) {
	w.hinder(func() {
		defer w.alone(c)()
		if set(true) && bar.Cause != "" {
			w.judge.Bar(bar)
		}
	}, func() {
		defer w.alone(c)()
		w.judge.Lift(bar)
		set(false)
	})
}

func (w *world) list(list bus.RiskList, entry string) func(on bool) bool {
	return func(on bool) bool {
		edit := bus.EditRisk{Change: w.change(), List: list, Remove: []string{entry}}
		if on {
			edit.Add, edit.Remove = edit.Remove, nil
		}
		return attempt(w, w.someone(), bus.OpsRiskEdit, edit)
	}
}

func (w *world) barClient(c *client) {
	d := w.dice()
	if d.chance(30) {
		w.bar(c, judge.Bar{Cause: bus.CauseBlacklisted, UID: c.uid}, w.list(bus.ListBlacklist, string(c.uid)))
		return
	}
	w.makeTrue(c, pick(d, facts...))
}

// withdrawFromOmnibus has a client withdraw whose money another system must deduct first.
func (w *world) withdrawFromOmnibus(c *client) {
	w.makeTrue(c, omnibus)
	if t := w.askToWithdraw(c, service, pick(w.dice(), anyCard, paysByLink), asItIs); t.ID != "" && w.host.recovery != recovering {
		w.visit(w.requests[judge.Key(t.RequestID)], pick(w.dice(), w.seeTo, w.crossDeduction))
	}
}

// crossDeduction has a withdrawal cancelled just as its deduction is reported.
func (w *world) crossDeduction(r *request) {
	if f, found := w.look(r); found {
		acts := []func(dossier) bool{w.cancel, w.reportDeduction}
		first := w.dice().IntN(2)
		acts[first](f)
		acts[1-first](f)
		w.seeTo(r)
	}
}

// makeTrue has a fact hold of a client for a while.
func (w *world) makeTrue(c *client, f fact) {
	w.bar(c, judge.Bar{Cause: f.bars, UID: c.uid}, func(on bool) bool {
		if on {
			return w.put(c, f.put)
		}
		for _, other := range facts {
			w.judge.Lift(judge.Bar{Cause: other.bars, UID: c.uid})
		}
		return w.put(c, goodStanding(c))
	})
}

func (w *world) barCard(c *client) {
	card, found := w.someCard(c, anyCard)
	if !found {
		return
	}
	bar := judge.Bar{UID: c.uid, Number: card.Number}
	// A flag is set on whichever card then has the account.
	onCard := func(set func(id bus.ID, on bool) bool) func(bool) bool {
		return func(on bool) bool {
			now, found := w.cardByNumber(c, card.Number)
			return found && set(now.ID, on)
		}
	}
	switch bar.Cause = pick(w.dice(), bus.CauseRiskFraudulent, bus.CauseThirdParty, bus.CauseAddressAbnormal, ""); bar.Cause {
	case bus.CauseRiskFraudulent:
		w.bar(c, bar, w.list(bus.ListAccounts, card.Number))
	case bus.CauseThirdParty:
		w.bar(c, bar, onCard(w.setThirdParty))
	case bus.CauseAddressAbnormal:
		w.bar(c, bar, onCard(func(id bus.ID, on bool) bool {
			return attempt(w, w.someone(), bus.OpsCardsUpdate, bus.UpdateCard{Change: w.change(), ID: id, AddressAbnormal: &on})
		}))
	default:
		w.bar(c, bar, pick(w.dice(), w.list(bus.ListAreas, "SG"), w.list(bus.ListSWIFT, "BKCH"), w.list(bus.ListSWIFT, "CMBC")))
	}
}

func (w *world) setThirdParty(card bus.ID, on bool) bool {
	return attempt(w, w.someone(), bus.OpsCardsSetThirdParty, bus.SetThirdParty{Act: w.act(card), ThirdParty: &on})
}

func (w *world) tightenLimit(*client) {
	d, by, none := w.dice(), w.someone(), new(bus.Amount(0))
	key := bus.LimitKey{Channel: pick(d, w.banks...).Channel(), Currency: bus.HKD, Direction: pick(d, bus.Deposit, bus.Withdrawal)}
	on := func() bus.ActOnLimit { return bus.ActOnLimit{Change: w.change(), LimitKey: key} }
	loosen := func() {
		attempt(w, by, bus.OpsLimitsSet, bus.SetLimit{
			ActOnLimit: on(), Automatic: new(true), Single: none, Alarm: none, Stop: none, FundingOff: key.Direction == bus.Withdrawal,
		})
		attempt(w, by, bus.OpsLimitsRestore, on())
		attempt(w, by, bus.OpsLimitsReset, on())
	}
	low := new(d.amount(1_000_00, 100_000_00))
	set := pick(d,
		bus.SetLimit{Automatic: new(false)}, bus.SetLimit{Single: low}, bus.SetLimit{Stop: low, Alarm: low},
		bus.SetLimit{FundingBalance: low, FundingAlarm: new(*low / 2), FundingStop: new(*low / 4)})
	set.ActOnLimit = on()
	w.hinder(func() { attempt(w, by, bus.OpsLimitsSet, set) }, loosen)
}

func (w *world) pauseBank(*client) {
	channel := pick(w.dice(), w.banks...).Channel()
	pause := func(paused bool) {
		attempt(w, w.someone(), bus.OpsChannelsPause, bus.PauseChannel{Change: w.change(), Channel: channel, Paused: &paused})
	}
	w.hinder(func() { pause(true) }, func() { pause(false) })
}
