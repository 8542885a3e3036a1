package skew_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/bankgate/bankgate/internal/skew"
)

func TestGaugeNeverBlamesAClockForADelay(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		var gauge skew.Gauge
		if gauge.Millis() != nil {
			t.Error("a clock was measured without a reply")
		}
		for _, c := range []struct{ ahead, there, back, want time.Duration }{
			{0, 9 * time.Second, 0, 0},
			{0, 0, 9 * time.Second, 0},
			{2 * time.Minute, 0, 9 * time.Second, 111 * time.Second},
			{2 * time.Minute, 0, 0, 2 * time.Minute},
			{2 * time.Minute, 0, 9 * time.Second, 2 * time.Minute},
			{-2 * time.Minute, 0, 0, -119 * time.Second},
			{0, time.Second, time.Second, 0},
		} {
			asked := time.Now()
			time.Sleep(c.there)
			stamp := time.Now().Add(c.ahead)
			time.Sleep(c.back)
			gauge.Observe(asked, stamp, time.Second)
			if got, _ := gauge.Ahead(); got != c.want {
				t.Errorf("%+v: got %s", c, got)
			}
		}
	})
}
