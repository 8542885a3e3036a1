package main

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"time"

	"github.com/bankgate/bankgate/bus"
)

// dice are one named stream of a seed's randomness. Each step and each bank
// call has its own, so that taking a step out of a run changes little else.
type dice struct{ *rand.Rand }

func newDice(seed uint64, name string) dice {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	d := dice{rand.New(rand.NewPCG(seed, hash.Sum64()))}
	d.Uint64()
	return d
}

// chance is true that many times in a hundred.
func (d dice) chance(percent float64) bool { return d.Float64()*100 < percent }

// spread returns a number from least to most, each order of magnitude as likely as another.
// Whole numbers do the work, so that every processor draws the same.
func (d dice) spread(least, most int64) int64 {
	doublings := max(math.Ilogb(float64(most))-math.Ilogb(float64(least)), 1)
	from := least << d.IntN(doublings)
	return min(from+d.Int64N(from), most)
}

func (d dice) within(least, most time.Duration) time.Duration {
	return time.Duration(d.spread(least.Milliseconds(), most.Milliseconds())) * time.Millisecond
}

func (d dice) amount(least, most bus.Amount) bus.Amount {
	return bus.Amount(d.spread(int64(least), int64(most)))
}

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }
