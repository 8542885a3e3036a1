package airstar_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/conf"
)

func TestProductionDefaults(t *testing.T) {
	t.Parallel()
	c := conf.Default().Airstar
	polls := func(fast int, slow, slowFor time.Duration) conf.Polls {
		return conf.Polls{Fast: fast, FastInterval: conf.Duration(5 * time.Second), SlowInterval: conf.Duration(slow), SlowFor: conf.Duration(slowFor)}
	}
	if c.DepositPolls != polls(60, 5*time.Minute, 7*24*time.Hour) || c.WithdrawalPolls != polls(10, time.Minute, 2*time.Hour) ||
		c.MandatePolls != polls(60, 5*time.Minute, 20*24*time.Hour) || c.MandateRecheck.Std() != 6*time.Hour {
		t.Errorf("the schedules are %+v", c.Channel)
	}
	for currency, want := range map[bus.Currency]string{
		bus.HKD: "{3000000.00 40000000.00 15000000.00}", bus.CNH: "{3000000.00 40000000.00 15000000.00}", bus.USD: "{500000.00 10000000.00 3000000.00}",
	} {
		if got := fmt.Sprint(c.Limits[currency]); got != want {
			t.Errorf("the tiers of %s are %s", currency, got)
		}
	}
}
