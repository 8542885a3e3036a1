package calm_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/bankgate/bankgate/internal/calm"
)

func TestATroubleIsWrittenOnceAMinuteAndAgainAfterItWasOver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		core, written := observer.New(zap.InfoLevel)
		log := calm.Wrap(zap.New(core))
		for port := range 61 {
			log.Warn("down", zap.Error(fmt.Errorf("read 10.0.0.1:%d->10.0.0.2:4222", port)))
			time.Sleep(time.Second)
		}
		log.Warn("down", zap.Error(errors.New("another cause")))
		log.Info("up")
		log.Warn("down", zap.Error(errors.New("another cause")))
		var got []string
		for _, entry := range written.All() {
			got = append(got, fmt.Sprint(entry.Message, " ", entry.ContextMap()["repeats"]))
		}
		if want := []string{"down <nil>", "down 59", "down <nil>", "up <nil>", "down <nil>"}; !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
	})
}
