// The race detector makes these runs take minutes, and they do one thing at a time. CI runs them without it.

//go:build !race

package main

import "testing"

// TestEveryCallThatChangesStateIsMade fails when such a call is added to the API and no move makes it.
func TestEveryCallThatChangesStateIsMade(t *testing.T) {
	t.Parallel()
	const mostSeeds = 60
	sum := tally{}
	for seed := uint64(1); len(sum.unreached(calls)) > 0; seed++ {
		if seed > mostSeeds {
			t.Fatalf("the simulation never has these accepted: %v", sum.unreached(calls))
		}
		sum.merge(play(t, even(seed, 250)).tally)
	}
}
