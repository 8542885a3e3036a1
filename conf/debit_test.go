package conf

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestDirectDebitDefaults(t *testing.T) {
	t.Parallel()
	cfg := Default()
	both := []string{"003", "004", "012", "020", "024", "043", "072"}
	for name, want := range map[string]struct {
		only   []string
		pauses string
	}{
		"hsbc": {[]string{"009", "018", "040", "238", "387", "388", "391", "395"}, "[Sun 00:00-12:00 daily 16:05-16:10]"},
		"hase": {[]string{"015", "035", "039", "250", "382"}, "[Sun 00:00-08:30 daily 16:05-16:10]"},
	} {
		c := cfg.Channels()[name]
		if payers := slices.Sorted(slices.Values(slices.Concat(both, want.only))); !slices.Equal(c.Payers, payers) {
			t.Errorf("%s serves %v, want %v", name, c.Payers, payers)
		}
		if fmt.Sprint(c.Hours) != "[Mon 07:00-Sat 10:00]" || fmt.Sprint(c.Pauses) != want.pauses {
			t.Errorf("%s has the hours %v and the pauses %v", name, c.Hours, c.Pauses)
		}
		polls := c.MandatePolls
		if polls.Fast != 144 || polls.Fast+int(polls.SlowFor/polls.SlowInterval) != 3000 ||
			polls.FastInterval.Std() != 600*time.Second || polls.SlowInterval != polls.FastInterval || c.MandateRecheck.Std() != 24*time.Hour {
			t.Errorf("%s polls mandates %+v, and rechecks every %s", name, polls, c.MandateRecheck)
		}
	}
}

func TestDirectDebitProblems(t *testing.T) {
	t.Parallel()
	cfg := Default()
	cfg.HASE.Enabled, cfg.HASE.BrokerWithdrawals = true, true
	cfg.HSBC.Enabled, cfg.HSBC.Rate, cfg.HSBC.SFTPAddress, cfg.HSBC.ClientID = true, 0, "nowhere", "a\nb"
	got := fmt.Sprint(cfg.Check())
	for _, key := range []string{
		"hase.url", "hase.key", "hase.bank_keys", "hase.broker_withdrawals",
		"hsbc.rate", "hsbc.client_id", "hsbc.bank_keys", "hsbc.sftp_address", "hsbc.sftp_host_keys",
	} {
		if !strings.Contains(got, key+": ") {
			t.Errorf("%s is not among:\n%s", key, got)
		}
	}
}
