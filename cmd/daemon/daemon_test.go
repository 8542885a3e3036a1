package daemon_test

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/protocol/keys"
)

const patience = time.Minute

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func get(t *testing.T, url string) (status int, text string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	must(t, err)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	must(t, err)
	return response.StatusCode, string(data)
}

func freeAddress(t *testing.T) string {
	t.Helper()
	port, err := conf.FreePort()
	must(t, err)
	return fmt.Sprintf("127.0.0.1:%d", port)
}

// start runs some parts of a config, with an HTTP address of their own.
func start(t *testing.T, cfg conf.Config, only ...daemon.Part) (running *daemon.Daemon, url string) {
	t.Helper()
	cfg.HTTP.Listen = freeAddress(t)
	running, err := daemon.Start(t.Context(), &cfg, daemon.Options{Only: only})
	must(t, err)
	t.Cleanup(func() { must(t, running.Stop()) })
	return running, daemon.URL(&cfg)
}

func isActive(t *testing.T, url string) bool {
	_, text := get(t, url+"/metrics")
	return strings.Contains(text, `bankgate_connector_active{channel="cmb"} 1`)
}

// around gives a config's running parts a sandbox's client and calls.
func around(t *testing.T, fakes *fixtures.Fakes) *fixtures.Sandbox {
	nc, err := daemon.Connect(fakes.Config)
	must(t, err)
	t.Cleanup(nc.Close)
	return &fixtures.Sandbox{Fakes: fakes, Client: bus.NewClient(nc)}
}

func wantPaid(t *testing.T, sandbox *fixtures.Sandbox, customer fixtures.Customer) {
	t.Helper()
	if withdrawal, err := sandbox.Withdraw(t.Context(), customer, bus.HKD, 1_00); err != nil || withdrawal.Status != bus.StatusDone {
		t.Fatalf("got %+v, %v", withdrawal, err)
	}
}

func TestBankThatIsDownLeavesTheDaemonReady(t *testing.T) {
	t.Parallel()
	fakes := fixtures.StartFake(t, bus.CMB)
	must(t, fakes.Bank(bus.CMB).Set(fakebank.Change{Up: new(false)}))
	_, url := start(t, *fakes.Config)
	for path, want := range map[string]string{"/healthz": "ok", "/readyz": "ready", "/metrics": "bankgate_build_info"} {
		if status, text := get(t, url+path); status != http.StatusOK || !strings.Contains(text, want) {
			t.Errorf("%s: got %d %.200s", path, status, text)
		}
	}
}

func TestStandbyInAnotherDaemonTakesOver(t *testing.T) {
	t.Parallel()
	fakes := fixtures.StartFake(t, bus.CMB)
	core, _ := start(t, *fakes.Config, daemon.Core)
	first, firstURL := start(t, *fakes.Config, "cmb")
	eventually(t, "the first connector", func() bool { return isActive(t, firstURL) })
	_, secondURL := start(t, *fakes.Config, "cmb")
	sandbox := around(t, fakes)
	wantPaid(t, sandbox, sandbox.Customer(t, bus.CMB))

	must(t, first.Stop())
	eventually(t, "the second connector", func() bool { return isActive(t, secondURL) })
	wantPaid(t, sandbox, sandbox.Customer(t, bus.CMB))

	must(t, core.Stop())
	eventually(t, "the connector to miss NATS", func() bool {
		status, _ := get(t, secondURL+"/readyz")
		return status == http.StatusServiceUnavailable
	})
}

func TestOutsideServerWithTLSAndThePrintedConfig(t *testing.T) {
	t.Parallel()
	dir, address := t.TempDir(), freeAddress(t)
	file := func(name string) string { return filepath.Join(dir, name) }
	must(t, keys.WriteTLS(file("cert.pem"), file("key.pem"), file("ca.pem")))
	fakes := fixtures.StartFake(t, bus.CMB, fixtures.WithConfig(func(cfg *conf.Config) {
		cfg.NATS.URLs, cfg.NATS.CA = []string{"tls://" + address}, conf.Path(file("ca.pem"))
	}))
	shared, err := daemon.ClusterConfig(fakes.Config)
	must(t, err)
	own := fmt.Sprintf("listen: %s\ntls { cert_file: %q, key_file: %q }\njetstream { store_dir: %q }\n", address, file("cert.pem"), file("key.pem"), dir)
	must(t, os.WriteFile(file("server.conf"), []byte(own+shared), 0o600))
	settings, err := natsserver.ProcessConfigFile(file("server.conf"))
	must(t, err)
	settings.NoSigs = true
	outside, err := natsserver.NewServer(settings)
	must(t, err)
	outside.Start()
	t.Cleanup(func() { outside.Shutdown(); outside.WaitForShutdown() })

	start(t, *fakes.Config)
	sandbox := around(t, fakes)
	wantPaid(t, sandbox, sandbox.Customer(t, bus.CMB))
	if _, err := os.Stat(string(fakes.Config.NATS.Dir)); err == nil {
		t.Error("a server was embedded too")
	}
}

func TestFailedStartSaysWhyAndLeavesNothingRunning(t *testing.T) {
	t.Parallel()
	cfg := fixtures.StartFake(t, bus.HASE).Config
	if _, err := daemon.Start(t.Context(), cfg, daemon.Options{Only: []daemon.Part{"cmb"}}); err == nil || !strings.Contains(err.Error(), "cmb.enabled") {
		t.Errorf("got %v", err)
	}
	broken := *cfg
	broken.HASE.Key += ".missing"
	if _, err := daemon.Start(t.Context(), &broken, daemon.Options{}); err == nil || !strings.Contains(err.Error(), "hase.key") {
		t.Errorf("got %v", err)
	}
	running, err := daemon.Start(t.Context(), cfg, daemon.Options{})
	must(t, err)
	must(t, running.Stop())
}

func TestCheckWarnsOfWhatWillRunOut(t *testing.T) {
	t.Parallel()
	cfg := fixtures.StartFake(t, bus.Airstar).Config
	var files keys.Loader
	files.Public("certificate", string(cfg.Airstar.CallbackCert))
	must(t, files.Err())
	expiry := files.Expiries[0].NotAfter

	if warnings, err := daemon.Check(cfg, nil, time.Date(2027, 9, 1, 0, 0, 0, 0, time.UTC)); err != nil || len(warnings) != 0 {
		t.Errorf("got %q, %v", warnings, err)
	}
	warnings, err := daemon.Check(cfg, nil, expiry.AddDate(0, 0, -10))
	if text := strings.Join(warnings, "\n"); err != nil || !strings.Contains(text, "airstar.callback_cert: expires") || !strings.Contains(text, "ends with 2027") {
		t.Errorf("got %q, %v", warnings, err)
	}
	if _, err := daemon.Check(cfg, nil, expiry.Add(time.Second)); err == nil || !strings.Contains(err.Error(), "airstar.callback_cert: expired") {
		t.Errorf("got %v", err)
	}
}

func TestCheckOfLogins(t *testing.T) {
	t.Parallel()
	cfg := *fixtures.StartFake(t, bus.Airstar).Config
	warns := func() bool {
		warnings, err := daemon.Check(&cfg, nil, time.Now())
		must(t, err)
		return strings.Contains(strings.Join(warnings, "\n"), "login.require_totp")
	}
	inSandbox := warns()
	cfg.Fakes.Listen = ""
	inProduction := warns()
	cfg.Login.RequireTOTP = true
	if whenOn := warns(); inSandbox || !inProduction || whenOn {
		t.Errorf("it warns in a sandbox: %t, in production: %t, and when it is on: %t", inSandbox, inProduction, whenOn)
	}
	cfg.SSO.ClientSecret, cfg.SSO.Roles = "env:BANKGATE_TEST_UNSET", map[string][]string{"staff": {"boss"}}
	_, err := daemon.Check(&cfg, nil, time.Now())
	if err == nil || !strings.Contains(err.Error(), "sso.client_secret") || !strings.Contains(err.Error(), "sso.roles.staff") {
		t.Errorf("got %v", err)
	}
}

func TestReloadRenewsTheConsolesCertificate(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	cfg := *fixtures.StartFake(t, bus.CMB).Config
	use := func(name string) *x509.CertPool {
		path := filepath.Join(dir, name)
		must(t, keys.WriteTLS(path+".crt", path+".key", path+".ca"))
		cfg.HTTP.Cert, cfg.HTTP.Key = conf.Path(path+".crt"), conf.Path(path+".key")
		return new(keys.Loader).CA("ca", path+".ca")
	}
	use("old")
	running, _ := start(t, cfg)
	cfg.HTTP.Listen = running.Config().HTTP.Listen
	dialer := tls.Dialer{Config: &tls.Config{RootCAs: use("new"), MinVersion: tls.VersionTLS12}}
	if _, err := dialer.DialContext(t.Context(), "tcp", cfg.HTTP.Listen); err == nil {
		t.Fatal("the old certificate passes for the new")
	}
	if needRestart, err := running.Reload(func() (*conf.Config, error) { return &cfg, nil }); err != nil || len(needRestart) > 0 {
		t.Fatal(needRestart, err)
	}
	conn, err := dialer.DialContext(t.Context(), "tcp", cfg.HTTP.Listen)
	must(t, err)
	must(t, conn.Close())
}
