// Command sim runs core's real rules and store against simulated banks, clients
// and staff, under one clock and one seed, and has a judge say whether the promise was kept.
package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/go-json-experiment/json"
)

// goal says which seeds to run: from the first, until the totals are reached.
type goal struct {
	first  uint64
	totals map[string]int
	// whole is true if all that is modelled must be reached too.
	whole bool
}

var (
	fullGoal  = goal{first: 1, totals: map[string]int{transfers: 1_000_000, faultCount: 100_000, crashes: 1_000, restores: 200}, whole: true}
	quickGoal = goal{first: 1, totals: map[string]int{transfers: 10_000, faultCount: 1_000, crashes: 10, restores: 2}}
)

func (g goal) reached(t tally) bool {
	for name, least := range g.totals {
		if t.total(name) < least {
			return false
		}
	}
	return true
}

// summary is the last line of a run's output.
type summary struct {
	Seeds     int    `json:"seeds"`
	Transfers int    `json:"transfers"`
	Faults    int    `json:"faults"`
	Crashes   int    `json:"crashes"`
	Restores  int    `json:"restores"`
	Findings  int    `json:"findings"`
	Digest    string `json:"digest"`
}

var errFound = errors.New("the promise was broken")

func main() {
	quick := flag.Bool("quick", false, "stop at 10,000 transfers")
	seed := flag.Uint64("seed", 0, "run this seed alone or, with -quick, begin with it")
	sabotage := flag.String("sabotage", "", "put in this fault, or each of all, and succeed only if it is found")
	limit := flag.Int("transfers", 0, "stop at this many transfers")
	withStory := flag.Bool("story", true, "cut a failure down, and tell its story")
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	g := fullGoal
	if *quick {
		g = quickGoal
	}
	flag.Visit(func(f *flag.Flag) {
		if f.Name == "seed" {
			g.first = *seed
			if !*quick {
				g = goal{first: *seed}
			}
		}
	})
	if *limit > 0 {
		g = goal{first: g.first, totals: map[string]int{transfers: *limit}}
	}
	debug.SetGCPercent(800) // A run holds little, and makes much garbage.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var err error
	if *sabotage != "" {
		err = trySabotages(ctx, os.Stdout, *sabotage, g.first)
	} else {
		err = simulate(ctx, os.Stdout, g, *withStory)
	}
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "sim:", err)
		os.Exit(1)
	}
}

// newScratch makes a directory for the stores, in memory if the host has such a file system. They sync as always, and there that is free.
func newScratch() (string, error) {
	if dir, err := os.MkdirTemp("/dev/shm", "bankgate-sim"); err == nil {
		return dir, nil
	}
	return os.MkdirTemp("", "bankgate-sim")
}

func simulate(ctx context.Context, out io.Writer, g goal, withStory bool) (err error) {
	scratch, err := newScratch()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	var s summary
	sum, digest, began := tally{}, sha256.New(), time.Now()
	ahead := runtime.GOMAXPROCS(0)
	if len(g.totals) == 0 {
		ahead = 0
	}
	for r := range runSeeds(g.first, ahead, scratch) {
		if err := errors.Join(r.err, ctx.Err()); err != nil {
			return err
		}
		s.Seeds++
		sum.merge(r.tally)
		digest.Write(r.digest)
		if s.Findings = len(r.findings); s.Findings > 0 {
			fmt.Fprintf(out, "Seed %d: %s: %s\n", r.seed, r.findings[0].Kind, r.findings[0].Detail)
			err = errFound
			if withStory {
				err = errors.Join(err, tell(out, newPlan(r.seed), r.findings[0], scratch))
			}
			break
		}
		if s.Seeds%100 == 0 {
			fmt.Fprintf(out, "%d seeds and %d transfers in %s\n", s.Seeds, sum.total(transfers), time.Since(began).Round(time.Second))
		}
		if g.reached(sum) {
			sum.report(out)
			break
		}
	}
	if unreached := sum.unreached(); err == nil && g.whole && len(unreached) > 0 {
		err = fmt.Errorf("never reached: %s", strings.Join(unreached, ", "))
	}
	s.Transfers, s.Faults, s.Crashes, s.Restores = sum.total(transfers), sum.total(faultCount), sum.total(crashes), sum.total(restores)
	s.Digest = fmt.Sprintf("%x", digest.Sum(nil))
	last, marshalErr := json.Marshal(s)
	fmt.Fprintf(out, "%s\n", last)
	return errors.Join(err, marshalErr)
}

type seedResult struct {
	outcome
	seed uint64
	err  error
}

// runSeeds yields the results of one seed after another, while it runs some seeds ahead on the other processors.
func runSeeds(first uint64, ahead int, scratch string) func(yield func(seedResult) bool) {
	return func(yield func(seedResult) bool) {
		var running []chan seedResult
		defer func() {
			for _, result := range running {
				<-result
			}
		}()
		for seed := first; ; seed++ {
			result := make(chan seedResult, 1)
			go func() {
				o, err := run(newPlan(seed), scratch, nil)
				result <- seedResult{o, seed, err}
			}()
			if running = append(running, result); len(running) <= ahead {
				continue
			}
			next := <-running[0]
			if running = running[1:]; !yield(next) {
				return
			}
		}
	}
}
