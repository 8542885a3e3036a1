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

// withLodged runs a test on a mandate that the bank has, and about which a call is under way.
func withLodged(t *testing.T, status bus.MandateStatus, test func(work.Tx, *work.Channel, *store.Mandate)) {
	t.Helper()
	s, err := store.Open(t.Context(), store.Options{Path: filepath.Join(t.TempDir(), "store.db")})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	env := &work.Env{Config: conf.Default(), Store: s}
	err = env.Write(t.Context(), store.System, func(tx work.Tx) error {
		card := &store.Card{Card: bus.Card{Status: bus.CardDeleted}}
		tx.SaveCard(card)
		test(tx, &work.Channel{Config: &env.Config.HASE.Channel}, &store.Mandate{
			Mandate:      bus.Mandate{Channel: bus.HASE, CardID: card.ID, Status: status, Usable: status == bus.MandateEffective},
			MandateState: store.MandateState{Kind: link.KindDirectDebit, Lodged: true, Calling: true},
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestCheckAskedForDuringACallFollowsIt(t *testing.T) {
	t.Parallel()
	for askedFor, want := range map[bool]time.Duration{true: 0, false: 24 * time.Hour} {
		withLodged(t, bus.MandateEffective, func(tx work.Tx, channel *work.Channel, m *store.Mandate) {
			if askedFor {
				callSoon(tx, m)
			}
			answered(tx, channel, m, madeCall{what: asking}, link.MandateResult{Outcome: bus.Succeeded, State: link.MandateActive})
			if got := m.Due.At.Sub(tx.Now); got != want {
				t.Errorf("asked for %t: the next check is in %s, want %s", askedFor, got, want)
			}
		})
	}
}

func TestADenialThatTheApplicationOvertookEndsNothing(t *testing.T) {
	t.Parallel()
	for lodgedWhenAsked, want := range map[bool]bus.MandateStatus{false: bus.MandatePending, true: bus.MandateFailed} {
		withLodged(t, bus.MandatePending, func(tx work.Tx, channel *work.Channel, m *store.Mandate) {
			denial := link.MandateResult{Outcome: bus.Succeeded, State: link.MandateAbsent}
			if answered(tx, channel, m, madeCall{what: asking, lodged: lodgedWhenAsked}, denial); m.Status != want {
				t.Errorf("lodged when asked %t: it is %s, want %s", lodgedWhenAsked, m.Status, want)
			}
		})
	}
}
