package turns_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bankgate/bankgate/protocol/turns"
)

func TestNeitherClassStarves(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		queue := turns.New[rune]()
		for _, call := range "abcdABCDEFG" {
			class := turns.Routine
			if call < 'a' {
				class = turns.Urgent
			}
			go func() { _ = queue.Put(t.Context(), class, call) }()
			synctest.Wait()
		}
		var served []rune
		for range 11 {
			call, _ := queue.Next(t.Context())
			served = append(served, call)
		}
		if string(served) != "ABCaDEFbGcd" {
			t.Errorf("served %s", string(served))
		}
	})
}

func TestCallThatGaveUpIsNeverServed(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		queue := turns.New[int]()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := queue.Put(ctx, turns.Urgent, 1); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
		ctx, cancel = context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if call, ok := queue.Next(ctx); ok {
			t.Errorf("served %d", call)
		}
	})
}
