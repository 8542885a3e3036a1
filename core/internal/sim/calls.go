package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/sim/judge"
	"github.com/bankgate/bankgate/core/internal/store"
)

// retryEvery is how often a caller tries again who has had no answer.
const retryEvery = 20 * time.Second

// service is the caller of the calls that need no operator.
var service *store.Operator

// do makes a call as a careful caller does: again and again, until core has answered it. Its error is a refusal.
func do[Request, Reply any](w *world, by *store.Operator, call bus.Call[Request, Reply], request Request) (Reply, error) {
	for {
		if reply, answered, err := try(w, by, call, request); answered {
			return reply, err
		}
		w.wait(w.dice().within(50*time.Millisecond, retryEvery))
	}
}

// try makes a call once. It sleeps only if core asks a bank.
func try[Request, Reply any](w *world, by *store.Operator, call bus.Call[Request, Reply], request Request) (reply Reply, answered bool, err error) {
	p, spoiled := w.host.up(), w.host.spoiled
	if p == nil {
		return reply, false, nil
	}
	body, err := json.Marshal(&request, json.Deterministic(true))
	if err != nil {
		panic(err)
	}
	w.moment()
	untyped, err := p.API.Handle(p.ctx, by, call.Name(), body)
	if pointer, ok := untyped.(*Reply); ok {
		reply = *pointer
	}
	answered = !p.dead && (spoiled == w.host.spoiled || !errors.Is(err, bus.ErrUnavailable))
	if _, changes := any(request).(interface{ IdempotencyKey() string }); changes {
		w.noteCall(by, call.Name(), body, summarise(untyped, answered, err))
		if answered && err == nil {
			w.tally.add(calls, call.Name())
		}
	}
	w.dropIfRestored()
	return reply, answered, err
}

func (w *world) noteCall(by *store.Operator, name string, body []byte, result string) {
	who := "a service"
	if by != service {
		who = by.Name
	}
	w.note(w.current.uid, "%s calls %s %.300s: %s", who, name, body, result)
}

func summarise(reply any, answered bool, err error) string {
	if !answered {
		return "no answer"
	}
	if refusal, refused := errors.AsType[*bus.Error](err); refused {
		return fmt.Sprintf("refused, %s (%s)", refusal.Code, refusal.Message)
	}
	switch item := reply.(type) {
	case *bus.Transfer:
		state := fmt.Sprint(item.ID, " is ", item.Status, " ", item.Method, " ", item.Step, " ", item.Attention, " ", item.WaitingFor, " ", item.Causes)
		return strings.Join(strings.Fields(strings.TrimSuffix(state, "[]")), " ")
	case *bus.Proposal:
		return fmt.Sprint(item.ID, " is ", item.Status)
	case *bus.Card:
		return fmt.Sprint(item.ID, " is ", item.Status, " and ", item.Verify)
	case *bus.Mandate:
		return fmt.Sprint(item.ID, " is ", item.Status)
	}
	return "done"
}

// read makes a call that only reads, and that core has no reason to refuse.
func read[Request, Reply any](w *world, call bus.Call[Request, Reply], request Request) Reply {
	reply, err := do(w, w.office.staff[0], call, request)
	if err != nil {
		w.judge.Find(judge.Faulted, w.current.uid, "%s: %v", call.Name(), err)
	}
	return reply
}

// attempt makes a call whose refusal changes nothing in what its caller does next, and reports whether it was accepted.
func attempt[Request, Reply any](w *world, by *store.Operator, call bus.Call[Request, Reply], request Request) bool {
	_, err := do(w, by, call, request)
	return err == nil
}

// all reads every page of a list.
func all[Item any](list func(bus.Page) ([]Item, bus.More)) []Item {
	return slices.Collect(store.All(list))
}
