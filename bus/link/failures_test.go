package link

import (
	"strings"
	"testing"

	"github.com/bankgate/bankgate/bus"
)

func TestALinkWhoseCallsFailSaysWhy(t *testing.T) {
	var f failures
	for range failuresToShow {
		if problem := f.explain(State{Up: true}).Problem; problem != "" {
			t.Errorf("too soon: %s", problem)
		}
		f.note(Result{Outcome: bus.Unknown, Detail: "the bank answered HTTP 401"})
	}
	if problem := f.explain(State{Up: true}).Problem; !strings.Contains(problem, "HTTP 401") {
		t.Errorf("got %q", problem)
	}
	f.note(Result{Outcome: bus.Unknown, NoSuchOrder: true})
	if problem := f.explain(State{Up: true}).Problem; problem != "" {
		t.Errorf("after an answer: %s", problem)
	}
}
