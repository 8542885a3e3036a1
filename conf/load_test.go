package conf

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/bankgate/bankgate/protocol"
)

func loadText(t *testing.T, dir, text string) (*Config, error) {
	t.Helper()
	path := filepath.Join(dir, "bankgate.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func mustLoadText(t *testing.T, dir, text string) *Config {
	t.Helper()
	cfg, err := loadText(t, dir, text)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func TestEveryProblemIsListedWithItsLine(t *testing.T) {
	t.Parallel()
	_, err := loadText(t, t.TempDir(), `[log]
levl = "info"
format = "xml"
[http]
listen = "0.0.0.0:8080"
[cmb]
reply_timeout = 5
hours = [
  "daily 01:00-02:00",
  "sometimes",
]
limits.HKD.single = "1,23"
limits.hkd.stop = 1
limits.EUR.stop = 1
limits.USD.alarm = 0.001
max_resends = -1
enabled = "yes"
[[operators]]
name = "a"
token = "t"
roles = "all"
[[operators]]
name = "b"
token = "t"
[nats]
urls = ["nats://user:hunter2@example.com"]
[elsewhere]
`)
	want := []string{
		":2: log.levl: unknown key: did you mean level?",
		`:3: log.format: "xml" is not one of json, text`,
		`:5: http.listen: "0.0.0.0:8080" reaches beyond loopback, so it needs TLS`,
		`:7: cmb.reply_timeout: "5" is not a number with a unit`,
		`:10: cmb.hours[1]: "sometimes" is not a window`,
		`:12: cmb.limits.HKD.single: "1,23" is ambiguous`,
		":13: cmb.limits.HKD: is already set on line 12",
		`:14: cmb.limits: "EUR" is not one of`,
		`:15: cmb.limits.USD.alarm: "0.001" has a fraction of a cent`,
		":16: cmb.max_resends: must not be negative",
		`:17: cmb.enabled: "yes" is not true or false`,
		":22: operators[1].roles: must name a role",
		":26: nats.urls: must hold no user or password",
		":27: elsewhere: unknown key: the keys here are log, http",
	}
	if err == nil {
		t.Fatal("the file was accepted")
	}
	got := strings.Split(err.Error(), "\n")
	if !slices.EqualFunc(got, want, strings.Contains) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got\n%v\nwant\n%s", err, strings.Join(want, "\n"))
	}
}

func TestSyntaxErrorsSayWhatToChange(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{
		"window\u00a0= '5s'":             "no-break",
		"window = 5s":                    "in quotes",
		"bank_started = 3,000":           "in quotes",
		"window = “5s”":                  "straight quotes",
		`webhook = "file:keys\hook"`:     "forward slashes",
		`webhook_secret = "hunter2`:      "",
		`webhook_format = "set already"`: "already",
	} {
		_, err := loadText(t, t.TempDir(), "[alerts]\nwebhook_format = 'feishu'\n"+line+"\n")
		if err == nil || !strings.Contains(err.Error(), ":3: ") || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v, want line 3 and %q", line, err, want)
		}
	}
}

func TestValuesAsPeopleTypeThem(t *testing.T) {
	t.Parallel()
	cfg := mustLoadText(t, t.TempDir(), `
log.level = " ＷARN "
capacity.waiters = "20,000"
calendar.holidays = [2028-01-01, "2028/1/26"]
reconciliation.at = 07:15:00
[cmb.limits]
hkd = { single = "3,000,000", alarm = 3_000_000, stop = 9999999999999.99 }
RMB.single = "１２.５"
`)
	if cfg.Log.Level != "warn" || cfg.Capacity.Waiters != 20_000 || cfg.Reconciliation.At.String() != "07:15" {
		t.Errorf("got %+v, %+v, %+v", cfg.Log, cfg.Capacity, cfg.Reconciliation)
	}
	if want := []protocol.Date{"2028-01-01", "2028-01-26"}; !slices.Equal(cfg.Calendar.Holidays, want) {
		t.Errorf("holidays: got %v", cfg.Calendar.Holidays)
	}
	if got := cfg.CMB.Limits; got[protocol.HKD] != (Tiers{3_000_000_00, 3_000_000_00, protocol.MaxAmount}) || got[protocol.CNH].Single != 12_50 {
		t.Errorf("limits: got %v", got)
	}
}

func TestDurations(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]time.Duration{
		"0": 0, "0s": 0, "500ms": 500 * time.Millisecond, "5 s": 5 * time.Second, " ５ｓ ": 5 * time.Second,
		"10 minutes": 10 * time.Minute, "2 Hours": 2 * time.Hour, "7d": 7 * 24 * time.Hour,
		"1.5h": 90 * time.Minute, "1h30m": 90 * time.Minute, "1 hour 30 min": 90 * time.Minute,
	} {
		var got, again Duration
		if err := got.UnmarshalText([]byte(text)); err != nil || got.Std() != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
		if err := again.UnmarshalText([]byte(got.String())); err != nil || again != got {
			t.Errorf("%q does not read back: %v", got, err)
		}
	}
	for _, text := range []string{"", "5", "-5s", "1h30", "1h0", "1,5h", "2 months", "s", "999999999d"} {
		if err := new(Duration).UnmarshalText([]byte(text)); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestWindowsReadBack(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"business days 08:40-15:55", "daily 16:05-16:10", "Sun 00:00-24:00", "Mon 07:00-Sat 10:00", "Fri 22:00-Mon 24:00"} {
		if got := windows(text)[0].String(); got != text {
			t.Errorf("%q reads back as %q", text, got)
		}
	}
}

func TestEntriesAreLaidOverTheShippedOnes(t *testing.T) {
	t.Parallel()
	cfg := mustLoadText(t, t.TempDir(), `
banks.395.debits_per_day = 9
banks.999 = { name = "Sample Bank", bic = "smplhkhh" }
withdrawals.methods.check.fee.HKD = 50
withdrawals.opening_deposit.USD = 1
`)
	if got := cfg.Banks["395"]; got != (Bank{Name: "Airstar", BIC: "AIRRHKHH", DebitMax: 200_000_00, DebitsPerDay: 9}) {
		t.Errorf("got %+v", got)
	}
	if len(cfg.Banks) != 23 || cfg.Banks["999"].BIC != "SMPLHKHH" {
		t.Errorf("got %v", cfg.Banks)
	}
	if got := cfg.Withdrawals.Methods; len(got) != 11 || !got["check"].Offered || got["check"].Fee[protocol.HKD] != 50_00 {
		t.Errorf("got %+v", got)
	}
	if got := cfg.Withdrawals.OpeningDeposit; got[protocol.USD] != 1_00 || got[protocol.HKD] != 10_000_00 {
		t.Errorf("got %v", got)
	}
}

func TestPathsAndSecretsAreRelativeToTheFile(t *testing.T) {
	t.Setenv("SAMPLE_SECRET", "from the environment\n")
	t.Setenv(storeURLVariable, "")
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "hook"), []byte("\xff\xfeo\x00k\x00\r\x00\n\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	text := "alerts.webhook = 'file: hook'\nalerts.webhook_secret = 'env:SAMPLE_SECRET'\nnats.dir = '/var/events'"
	cfg := mustLoadText(t, dir, text)
	if string(cfg.Store.Path) != filepath.Join(dir, "data/bankgate.db") || cfg.NATS.Dir != "/var/events" {
		t.Errorf("got %q and %q", cfg.Store.Path, cfg.NATS.Dir)
	}
	for secret, want := range map[Secret]string{cfg.Alerts.Webhook: "ok", cfg.Alerts.WebhookSecret: "from the environment"} {
		if got, err := secret.Read(); got != want || err != nil {
			t.Errorf("%s: got %q, %v", secret, got, err)
		}
	}
	if _, err := cfg.NATS.Logins["core"].Password.Read(); err == nil || !strings.Contains(err.Error(), dir) {
		t.Errorf("a missing file gave %v", err)
	}

	t.Setenv(storeURLVariable, "postgres://db.invalid/bankgate")
	if got := mustLoadText(t, dir, text).Store.URL; got != "postgres://db.invalid/bankgate" {
		t.Errorf("got %q", got)
	}
	t.Setenv(storeURLVariable, "mysql://db.invalid/bankgate")
	if _, err := loadText(t, dir, text); err == nil {
		t.Error("another database's address was accepted")
	}
}

func TestFileAsWindowsSavesIt(t *testing.T) {
	t.Parallel()
	dir, text := t.TempDir(), exampleText(t, ExampleOptions{Sandbox: true})+"[banks.999]\nname = '樣本銀行'\nbic = 'SMPLHKHH'\n"
	want := mustLoadText(t, dir, text)
	crlf := strings.ReplaceAll(text, "\n", " \r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(crlf)
	for name, saved := range map[string]string{"BOM": "\ufeff" + text, "CRLF": crlf, "UTF-16LE": little, "UTF-16BE": big} {
		if !reflect.DeepEqual(mustLoadText(t, dir, saved), want) {
			t.Errorf("%s gives another config", name)
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add("[[operators]]\nroles = [[1]]\n[operators.name]\n[[operators]]\n")
	f.Add("cmb = { hours = ['Mon 07:00-Sat 10:00'], limits.hkd.single = 1e3, send_within = '1h 5 s' }\n''.a = 1")
	f.Fuzz(func(t *testing.T, text string) {
		if cfg, err := parseConfig(text, "fuzz.toml", "/"); err == nil && cfg.Check() != nil {
			t.Errorf("an unsound config was loaded: %v", cfg.Check())
		}
	})
}
