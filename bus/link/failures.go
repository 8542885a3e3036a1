package link

import (
	"fmt"
	"sync"

	"github.com/bankgate/bankgate/bus"
)

// failuresToShow is how many calls in a row must fail before the link's state says so.
const failuresToShow = 3

// failures follows a link that is up and of no use, as one with a wrong key is.
type failures struct {
	mu     sync.Mutex
	inARow int
	last   string
}

// note takes the result of a call, and returns it.
func (f *failures) note(result Result) Result {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case isBanksWord(result.Outcome) || result.NoSuchOrder:
		f.inARow = 0
	case result.Outcome == bus.Unknown:
		f.inARow, f.last = f.inARow+1, result.Detail
	}
	return result
}

func (f *failures) explain(state State) State {
	f.mu.Lock()
	defer f.mu.Unlock()
	if state.Problem == "" && f.inARow >= failuresToShow {
		state.Problem = fmt.Sprintf("the last %d calls had no usable answer: %.300s", f.inARow, f.last)
	}
	return state
}
