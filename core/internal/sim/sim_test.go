package main

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/internal/overlay"
)

func scratch(t *testing.T) string {
	dir, err := newScratch()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

func play(t *testing.T, p plan) outcome {
	t.Helper()
	result, err := run(p, scratch(t), nil)
	if err != nil || len(result.findings) > 0 {
		t.Fatalf("seed %d: %v, %v", p.seed, result.findings, err)
	}
	return result
}

// even returns a seed's plan, cut short, in which each move comes as often as any other.
func even(seed uint64, steps int) plan {
	p, d := newPlan(seed), newDice(seed, "even")
	p.steps, p.clients, p.faulty = p.steps[:steps], min(p.clients, 6), 20
	for i := range p.steps {
		p.steps[i].move, p.steps[i].client = &moves[d.IntN(len(moves))], p.steps[i].client%p.clients
	}
	return p
}

func TestASeedDecidesTheDigest(t *testing.T) {
	t.Parallel()
	first, again, other := play(t, even(1, 120)), play(t, even(1, 120)), play(t, even(2, 20))
	if !bytes.Equal(first.digest, again.digest) || bytes.Equal(first.digest, other.digest) {
		t.Errorf("the digests are %x, then %x, and for another seed %x", first.digest, again.digest, other.digest)
	}
	if first.tally.total(crashes) == 0 || first.tally.total(restores) == 0 {
		t.Errorf("the run had %d crashes and %d restores, and so proves little", first.tally.total(crashes), first.tally.total(restores))
	}
}

func TestAFailureIsCutDownToTheStepsThatMatter(t *testing.T) {
	t.Parallel()
	p := even(3, 12)
	p.steps[4].move = &move{play: func(w *world, c *client) { w.note(c.uid, "the first thing"); c.name = "CHANGED" }}
	p.steps[9].move = &move{play: func(w *world, c *client) {
		if c.name == "CHANGED" {
			w.judge.Find(judge.Lost, c.uid, "the second thing")
		}
	}}
	p.steps[9].client = p.steps[4].client
	var told strings.Builder
	if err := tell(&told, p, judge.Finding{Kind: judge.Lost}, scratch(t)); err != nil {
		t.Fatal(err)
	}
	wanted := []string{"from 12 steps to 2", "the first thing", "the second thing", "make sim SEED=3"}
	if slices.ContainsFunc(wanted, func(want string) bool { return !strings.Contains(told.String(), want) }) {
		t.Errorf("want %q in:\n%s", wanted, told.String())
	}
}

func TestSabotagesStillApply(t *testing.T) {
	t.Parallel()
	for _, s := range sabotages {
		if _, err := overlay.Write(t.Context(), t.TempDir(), s.patches...); err != nil {
			t.Errorf("%s: %v", s.name, err)
		}
	}
}
