package work

import "slices"

// State is one row of a state machine's table.
type State[S comparable] struct {
	// Code is the state's number, where it has one.
	Code int
	// Next are the states that may follow.
	Next []S
}

// States is a state machine. Its zero state is that of a record not yet made.
type States[S comparable] map[S]State[S]

// Allows reports whether one state may follow another.
func (table States[S]) Allows(from, to S) bool { return slices.Contains(table[from].Next, to) }

// Move changes a state and returns its code. A move that the table lacks is a
// fault in the program, and fails the operation.
func (table States[S]) Move(tx Tx, state *S, to S) int {
	if !table.Allows(*state, to) {
		tx.Failf("a %T may not move from %v to %v", to, *state, to)
	}
	*state = to
	return table[to].Code
}
