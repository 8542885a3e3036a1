package mandates

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

func TestCheckAskedForDuringACallFollowsIt(t *testing.T) {
	t.Parallel()
	s, err := store.Open(t.Context(), store.Options{Path: filepath.Join(t.TempDir(), "store.db")})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	env := &work.Env{Config: conf.Default(), Store: s}
	channel := &work.Channel{Config: &env.Config.HASE.Channel}
	for askedFor, want := range map[bool]time.Duration{true: 0, false: 24 * time.Hour} {
		err := env.Write(t.Context(), store.System, func(tx work.Tx) error {
			m := &store.Mandate{
				Mandate:      bus.Mandate{Channel: bus.HASE, Status: bus.MandateEffective, Usable: true},
				MandateState: store.MandateState{Kind: link.KindDirectDebit, Lodged: true, Calling: true},
			}
			card := &store.Card{Card: bus.Card{Status: bus.CardDeleted}}
			tx.SaveCard(card)
			if m.CardID = card.ID; askedFor {
				callSoon(tx, m)
			}
			answered(tx, channel, m, madeCall{what: asking}, link.MandateResult{Outcome: bus.Succeeded, State: link.MandateActive})
			if got := m.Due.At.Sub(tx.Now); got != want {
				t.Errorf("asked for %t: the next check is in %s, want %s", askedFor, got, want)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
