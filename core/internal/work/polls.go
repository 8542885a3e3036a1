package work

import (
	"time"

	"github.com/bankgate/bankgate/conf"
)

// Pace is how far along its schedule polling is.
type Pace int

// The paces.
const (
	// Steady is any poll that needs no one's notice.
	Steady Pace = iota
	// Slowed is given once, when the fast polls have just run out.
	Slowed
	// Exhausted means that there is no next poll.
	Exhausted
)

// NextPoll returns when to poll after a number of polls, and sets slowSince when the fast ones run out.
func NextPoll(schedule conf.Polls, polls int, slowSince *time.Time, now time.Time) (time.Time, Pace) {
	pace := Steady
	if polls < schedule.Fast {
		return now.Add(schedule.FastInterval.Std()), pace
	}
	if slowSince.IsZero() {
		*slowSince, pace = now, Slowed
	}
	if !now.Before(slowSince.Add(schedule.SlowFor.Std())) {
		return time.Time{}, Exhausted
	}
	return now.Add(schedule.SlowInterval.Std()), pace
}

// Backoff doubles from first with each try, up to most.
func Backoff(tries int, first, most time.Duration) time.Duration {
	return min(first<<min(max(tries-1, 0), 20), most)
}
