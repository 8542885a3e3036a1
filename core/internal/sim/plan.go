package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/protocol"
)

const stepsPerSeed = 1800

// move is something that people, a bank or a machine can do, with one client in mind.
type move struct {
	name string
	// weight is its share of the steps. A seed multiplies it by its own factor.
	weight float64
	play   func(*world, *client)
}

// The first few moves are in every seed's mix.
const everydayMoves = 3

var moves = []move{
	{"withdraw", 700, (*world).withdraw},
	{"deposit", 750, (*world).deposit},
	{"work the queue", 25, (*world).workQueue},

	{"withdraw by hand", 25, (*world).withdrawByHand},
	{"pay out over the link", 16, (*world).payOut},
	{"withdraw by file", 3, (*world).withdrawByFile},
	{"start a transfer at the bank", 150, (*world).startAtBank},
	{"redeem", 3, (*world).redeem},
	{"withdraw from an omnibus account", 2, (*world).withdrawFromOmnibus},
	{"withdraw for a client", 5, (*world).withdrawForClient},
	{"pay by FPS", 1, (*world).payByFPS},
	{"wire", 1, (*world).wire},
	{"pay a plan", 2, (*world).payPlan},
	{"deposit while restricted", 1, (*world).depositWhileRestricted},
	{"ask again", 8, (*world).askAgain},
	{"adjust", 8, (*world).trade},

	{"bar a client", 12, (*world).barClient},
	{"bar a card", 6, (*world).barCard},
	{"tighten a limit", 4, (*world).tightenLimit},
	{"pause a bank", 1.5, (*world).pauseBank},

	{"link a card", 4, (*world).linkCard},
	{"authorise by a code", 0.5, (*world).authoriseByCode},
	{"add a card", 2, (*world).addPlainCard},
	{"open online", 2, (*world).openOnline},
	{"correct a card", 3, (*world).correctCard},
	{"bind a card again", 2, (*world).bindAgain},
	{"end a mandate", 3, (*world).endMandate},
	{"amend a mandate", 2, (*world).amendMandate},

	{"meddle", 16, (*world).meddle},
	{"work a batch", 8, (*world).workBatch},
	{"work the returns", 2, (*world).workReturns},
	{"export", 5, (*world).exportAny},
	{"import", 2, (*world).importAny},
	{"reconcile", 1, (*world).reconcileAny},
	{"work the breaks", 2, (*world).workBreaks},
	{"work the alerts", 1, (*world).workAlerts},
	{"reverse", 1, (*world).reverse},
	{"correct a balance", 1, (*world).correctBalance},

	{"a bank goes down", 2, (*world).outage},
	{"the paying bank goes down", 1, (*world).payerOutage},
	{"a bank refunds", 3, (*world).refund},
	{"a bank errs", 2, (*world).bankErrs},
	{"a payment comes back", 1, (*world).returnPayment},

	{"crash", 1.6, (*world).crash},
	{"a commit's fate is unknown", 2, (*world).doubtCommit},
	{"restart with another config", 0.2, (*world).reconfigure},
	{"back up, and restore", 0.3, (*world).backUpAndRestore},
}

// step is one move in a run.
type step struct {
	// number names the step, and so its dice.
	number int
	at     time.Duration
	move   *move
	client int
}

// plan is all that a seed decides before its run begins.
type plan struct {
	seed    uint64
	start   time.Time
	clients int
	steps   []step
	// faulty and hasty are how many of a hundred calls to a bank go wrong, and acts of the staff are careless.
	faulty, hasty float64
	// lag is the longest that core takes to get round to a job.
	lag time.Duration
}

func newPlan(seed uint64) plan {
	d := newDice(seed, "plan")
	eve := pick[bus.Date](d, "2026-02-13", "2026-04-01", "2026-06-29", "2026-09-28", "2026-12-23", "2027-03-03", "2027-08-09")
	p := plan{
		seed: seed, start: eve.Start().Add(time.Duration(d.IntN(72*60)) * time.Minute), clients: 4 + d.IntN(9),
		faulty: pick(d, 2.0, 5, 8, 20), hasty: pick(d, 0.0, 5, 20), lag: pick(d, 2*time.Millisecond, 50*time.Millisecond, 3*time.Second),
	}
	var bounds []float64
	total := 0.0
	for i, m := range moves {
		factor := pick(d, 0, 0.5, 1, 1, 3)
		if i < everydayMoves {
			factor = pick(d, 0.5, 1, 1.5)
		}
		total += float64(m.weight * factor) // The conversion keeps a processor from fusing the two roundings.
		bounds = append(bounds, total)
	}
	next := step{}
	for next.number = range stepsPerSeed {
		chosen, _ := slices.BinarySearch(bounds, (1-d.Float64())*total)
		next.move, next.at = &moves[chosen], next.at+gap(d)
		if d.chance(35) { // Steps come in runs for one client, so that they meet.
			next.client = d.IntN(p.clients)
		}
		p.steps = append(p.steps, next)
	}
	return p
}

// gap is mostly a moment, and now and then long enough for a cut-off or a night to pass.
func gap(d dice) time.Duration {
	switch {
	case d.chance(0.35):
		return d.within(time.Hour, 32*time.Hour)
	case d.chance(15):
		return d.within(10*time.Second, 20*time.Minute)
	}
	return d.within(time.Millisecond, 10*time.Second)
}

// config returns the seed's settings, of which polls are fewer than by default so that a run has time for more transfers.
func (p plan) config() *conf.Config {
	d, cfg := newDice(p.seed, "config"), conf.Default()
	cfg.Withdrawals.SecondPerson, cfg.Withdrawals.Cutoff = new(d.chance(70)), d.chance(60)
	cfg.Withdrawals.DailyAutomatic = 1000
	if d.chance(10) {
		cfg.Withdrawals.DailyAutomatic = pick(d, 10, 30)
	}
	cfg.Alerts.FreezeAfter = conf.Duration(pick(d, 10*time.Minute, time.Hour))
	for _, name := range bus.Method("").Values() {
		if method, byHand := cfg.Withdrawals.Methods[string(name)]; byHand {
			// Each seed offers few methods, so that each is busy.
			method.Offered = name == bus.MethodCHATS || name == bus.MethodTeleTransfer || d.chance(25)
			if d.chance(50) {
				method.Fee = conf.Amounts{protocol.HKD: d.amount(1_00, dearestFee), protocol.USD: d.amount(1_00, dearestFee)}
			}
			cfg.Withdrawals.Methods[string(name)] = method
		}
	}
	for _, name := range bus.Channel("").Values() {
		channel := cfg.Channels()[string(name)]
		polls := conf.Polls{
			Fast: 2 + d.IntN(4), FastInterval: conf.Duration(pick(d, 5*time.Second, 40*time.Second)),
			SlowInterval: conf.Duration(pick(d, 5*time.Minute, 20*time.Minute)), SlowFor: conf.Duration(pick(d, 15*time.Minute, time.Hour)),
		}
		channel.DepositPolls, channel.WithdrawalPolls, channel.MandatePolls = polls, polls, polls
		channel.MandateRecheck = conf.Duration(72 * time.Hour)
		channel.Enabled, channel.MaxResends, channel.ReleaseOnRejection = true, d.IntN(4), d.chance(25)
		channel.BankDeposits = channel.BankDeposits || d.chance(80)
		if d.chance(70) {
			channel.Hours = nil
		}
	}
	linkConfig(d, cfg)
	return cfg
}

const dearestFee bus.Amount = 50_00

func (s step) name() string { return fmt.Sprint("s", s.number) }
