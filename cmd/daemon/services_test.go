package daemon_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/cmd/daemon"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures"
)

func withServices(cfg *conf.Config) {
	cfg.Services = map[string]conf.Service{
		"app":    {Password: "app's password", May: []string{"withdrawals.*", "cards.add", "accounts.statement", "ops.>"}},
		"notify": {Password: "notify's password", May: []string{"accounts.balance", "events", "screening"}},
		"trading": {
			Password: "trading's password", May: []string{"accounts.*"},
			AdjustMax: conf.Amounts{bus.HKD: 100_00}, AdjustDaily: conf.Amounts{bus.HKD: 250_00},
		},
	}
}

// startOutside runs a server, or a cluster, on the config that nats-config prints.
func startOutside(t *testing.T, cfg *conf.Config) {
	t.Helper()
	printed, err := daemon.ClusterConfig(cfg)
	must(t, err)
	var routes []string
	for range cfg.NATS.URLs {
		routes = append(routes, "nats://"+freeAddress(t))
	}
	var servers []*natsserver.Server
	for i, url := range cfg.NATS.URLs {
		dir := t.TempDir()
		own := fmt.Sprintf("server_name: n%d\nlisten: %s\njetstream { store_dir: %q }\n", i, strings.TrimPrefix(url, "nats://"), dir)
		if len(routes) > 1 {
			own += fmt.Sprintf("cluster { name: c, listen: %s, routes: [%s] }\n", strings.TrimPrefix(routes[i], "nats://"), strings.Join(routes, ", "))
		}
		must(t, os.WriteFile(filepath.Join(dir, "server.conf"), []byte(own+printed), 0o600))
		settings, err := natsserver.ProcessConfigFile(filepath.Join(dir, "server.conf"))
		must(t, err)
		settings.NoSigs = true
		server, err := natsserver.NewServer(settings)
		must(t, err)
		server.Start()
		t.Cleanup(func() { server.Shutdown(); server.WaitForShutdown() })
		servers = append(servers, server)
	}
	eventually(t, "JetStream", func() bool { return slices.ContainsFunc(servers, (*natsserver.Server).JetStreamIsLeader) })
}

// gateway is a daemon with the services of [withServices], and a customer of CMB.
type gateway struct {
	*fixtures.Sandbox
	customer fixtures.Customer
	// natsURL is, in a cluster, a server that core is not connected to.
	natsURL, httpURL string
}

// onEveryServer runs a test on the embedded server, an outside one and a cluster of three.
func onEveryServer(t *testing.T, change func(*conf.Config), test func(*testing.T, gateway)) {
	t.Parallel()
	for name, servers := range map[string]int{"embedded": 0, "outside": 1, "cluster": 3} {
		t.Run(name, func(t *testing.T) {
			fakes := fixtures.StartFake(t, bus.CMB, fixtures.WithConfig(withServices), fixtures.WithConfig(change))
			cfg := fakes.Config
			g := gateway{natsURL: "nats://" + cfg.NATS.Listen}
			for range servers {
				g.natsURL = "nats://" + freeAddress(t)
				cfg.NATS.URLs = append(cfg.NATS.URLs, g.natsURL)
			}
			if servers > 0 {
				startOutside(t, cfg)
				cfg.NATS.URLs, cfg.NATS.Replicas = cfg.NATS.URLs[:1], servers
			}
			_, g.httpURL = start(t, *cfg)
			g.Sandbox = around(t, fakes)
			g.customer = g.Customer(t, bus.CMB)
			test(t, g)
		})
	}
}

func unchanged(*conf.Config) {}

func (g gateway) as(t *testing.T, service string) *bus.Client {
	t.Helper()
	nc, err := nats.Connect(g.natsURL, bus.AsService(service, service+"'s password"), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	must(t, err)
	t.Cleanup(nc.Close)
	return bus.NewClient(nc)
}

func (g gateway) operator(t *testing.T) *bus.Client {
	t.Helper()
	token, err := g.Config.Operators[0].Token.Read()
	must(t, err)
	return g.as(t, "app").AsOperator(token)
}

func (g gateway) adjustment(id string, amount bus.Amount) bus.Adjust {
	return bus.Adjust{Change: bus.Change{RequestID: id}, UID: g.customer.UID, Currency: bus.HKD, Amount: amount, Reason: "trade"}
}

func (g gateway) withdrawal() bus.CreateWithdrawal {
	return bus.CreateWithdrawal{Change: fixtures.NewChange(), UID: g.customer.UID, CardID: g.customer.CardID, Currency: bus.HKD, Amount: 1_00}
}

func wantError(t *testing.T, what string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestServiceIsNamedOnWhatItDoes(t *testing.T) {
	onEveryServer(t, unchanged, func(t *testing.T, g gateway) {
		ctx, app, trading := t.Context(), g.as(t, "app"), g.as(t, "trading")
		_, err := bus.AccountsAdjust.Do(ctx, trading, g.adjustment("trade", -12_00))
		must(t, err)
		// An id is one request whoever sends it, so a program can move to its own login with requests in doubt.
		_, err = bus.AccountsAdjust.Do(ctx, g.Client, g.adjustment("trade", -12_00))
		must(t, err)
		_, err = bus.AccountsAdjust.Do(ctx, g.Client, g.adjustment("trade", -13_00))
		wantError(t, "another's id with other content", err, bus.ErrConflict)
		withdrawal, err := bus.WithdrawalsCreate.Do(ctx, app, g.withdrawal())
		must(t, err)
		withdrawal, err = app.Await(ctx, withdrawal)
		if must(t, err); withdrawal.Status != bus.StatusDone || withdrawal.History[0].Actor != "service:app" {
			t.Errorf("got %+v", withdrawal)
		}

		statement, err := bus.AccountsStatement.Do(ctx, app, bus.GetStatement{UID: g.customer.UID, Currency: bus.HKD})
		must(t, err)
		var lines []string
		for _, line := range statement.Lines {
			lines = append(lines, line.Kind+" by "+line.Actor)
		}
		if want := "adjust by service, adjust by service:trading, freeze by service:app, settle by system"; strings.Join(lines, ", ") != want {
			t.Fatalf("the statement has %q", lines)
		}
		line := statement.Lines[1]
		file, err := bus.OpsTransfersGet.Do(ctx, g.operator(t), bus.Get{ID: withdrawal.ID})
		if must(t, err); file.Entries[0].Actor != "service:app" {
			t.Errorf("operators see %+v", file.Entries)
		}
		audit, err := bus.OpsAuditList.Do(ctx, g.operator(t), bus.ListAudit{Operator: "service:trading"})
		if must(t, err); len(audit.Entries) != 1 || audit.Entries[0].Item != line.ID || !strings.Contains(audit.Entries[0].Detail, "-12.00") {
			t.Errorf("the audit log has %+v", audit.Entries)
		}

		want := bus.Adjustment{ID: line.ID, UID: g.customer.UID, Currency: bus.HKD, Amount: -12_00, Actor: "service:trading", Available: line.Available}
		found := errors.New("found")
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		err = g.as(t, "notify").Subscribe(ctx, "notify", func(event bus.Event) error {
			got, err := event.Adjustment()
			if got == want {
				return found
			}
			return err
		}, "adjustments.posted")
		wantError(t, "the event", err, found)
	})
}

func TestServiceDoesOnlyWhatItMayAndUnderItsOwnName(t *testing.T) {
	onEveryServer(t, unchanged, func(t *testing.T, g gateway) {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		notify := g.as(t, "notify")
		_, err := bus.AccountsBalance.Do(ctx, notify, bus.GetBalance{UID: g.customer.UID, Currency: bus.HKD})
		must(t, err)
		_, err = bus.EventsList.Do(ctx, notify, bus.Page{})
		must(t, err)
		_, err = bus.AccountsAdjust.Do(ctx, notify, g.adjustment("a", 1_00))
		wantError(t, "a call outside may", err, bus.ErrForbidden)
		_, err = bus.OpsAuditList.Do(ctx, g.as(t, "app"), bus.ListAudit{})
		wantError(t, "an ops call with no token", err, bus.ErrUnauthorized)
		err = g.as(t, "app").Subscribe(ctx, "notify", func(bus.Event) error { return errors.New("it got an event") })
		wantError(t, "another's consumer", err, bus.ErrForbidden)

		body := fmt.Sprintf(`{"request_id": "b", "uid": %q, "currency": "HKD", "amount": "1", "reason": "trade"}`, g.customer.UID)
		claims := nats.Header{"Nats-Request-Info": {`{"acc": "SERVICE_trading", "user": "trading"}`}, "Service": {"trading"}}
		for subject, want := range map[string]bus.Code{"accounts.adjust": bus.ErrForbidden, "trading.accounts.adjust": bus.ErrUnknownSubject} {
			reply, err := notify.Conn().RequestMsgWithContext(ctx, &nats.Msg{Subject: bus.Prefix + subject, Header: claims, Data: []byte(body)})
			if must(t, err); reply.Header.Get(micro.ErrorCodeHeader) != string(want) {
				t.Errorf("%s: got %s", subject, reply.Data)
			}
		}
		if nc, err := nats.Connect(g.natsURL, bus.AsService("trading", "notify's password")); !errors.Is(err, nats.ErrAuthorization) {
			nc.Close()
			t.Errorf("another's name with its own password: got %v", err)
		}
	})
}

func TestScreeningIsRecordedUnderTheServiceThatAnswered(t *testing.T) {
	onEveryServer(t, unchanged, func(t *testing.T, g gateway) {
		screener, app := g.as(t, "notify").Conn(), g.as(t, "app")
		_, err := screener.Subscribe(bus.ScreeningSubject, func(msg *nats.Msg) {
			_ = msg.Respond([]byte(`{"clear": true, "actor": "maker", "Actor": "maker"}`))
		})
		must(t, err)
		must(t, screener.Flush())
		card, err := bus.CardsAdd.Do(t.Context(), app, bus.AddCard{
			Change: fixtures.NewChange(), UID: g.customer.UID, Number: "123456789", CurrencyType: 1,
			BankDetails: bus.BankDetails{Area: "hk", ClearingCode: "004"},
		})
		must(t, err)
		_, err = bus.OpsCardsVerify.Do(t.Context(), g.operator(t), bus.Act{Change: fixtures.NewChange(), ID: card.ID})
		must(t, err)
		create := g.withdrawal()
		create.CardID, create.Method = card.ID, "tele_transfer"
		withdrawal, err := bus.WithdrawalsCreate.Do(t.Context(), app, create)
		must(t, err)
		var note bus.Note
		eventually(t, "the screening", func() bool {
			withdrawal, err = bus.WithdrawalsGet.Do(t.Context(), app, bus.Get{ID: withdrawal.ID})
			must(t, err)
			for _, note = range withdrawal.History {
				if strings.HasPrefix(note.Text, "Name screening") {
					return true
				}
			}
			return false
		})
		if note.Actor != "service:notify" || note.Text != "Name screening cleared the payee" {
			t.Errorf("got %+v", note)
		}
	})
}

func TestAdjustmentsStopAtTheirServicesCaps(t *testing.T) {
	t.Parallel()
	sandbox := fixtures.Start(t, fixtures.WithBanks(bus.CMB), fixtures.WithConfig(withServices))
	g := gateway{Sandbox: sandbox, customer: sandbox.Customer(t, bus.CMB), natsURL: "nats://" + sandbox.Config.NATS.Listen}
	adjust := func(id string, currency bus.Currency, amount bus.Amount, want error) {
		t.Helper()
		request := g.adjustment(id, amount)
		request.Currency = currency
		_, err := bus.AccountsAdjust.Do(t.Context(), g.as(t, "trading"), request)
		wantError(t, id, err, want)
	}
	before, err := g.Balance(t.Context(), g.customer, bus.HKD)
	must(t, err)
	adjust("nine billion", bus.HKD, 9_000_000_000_00, bus.ErrForbidden)
	adjust("a large debit", bus.HKD, -100_01, bus.ErrForbidden)
	adjust("a currency with no cap", bus.USD, 1, bus.ErrForbidden)
	adjust("first", bus.HKD, 100_00, nil)
	adjust("first", bus.HKD, 100_00, nil)
	adjust("second", bus.HKD, 100_00, nil)
	adjust("a debit, which makes no room", bus.HKD, -100_00, nil)
	must(t, sandbox.RestartDaemon(t.Context()))
	adjust("past the day's total", bus.HKD, 50_01, bus.ErrForbidden)
	adjust("up to the day's total", bus.HKD, 50_00, nil)
	sandbox.Clock.Advance(24 * time.Hour)
	adjust("past the day's total", bus.HKD, 50_01, nil)

	if after, err := g.Balance(t.Context(), g.customer, bus.HKD); err != nil || after.Available-before.Available != 200_01 {
		t.Errorf("the balance went from %+v to %+v, %v", before, after, err)
	}
	audit, err := bus.OpsAuditList.Do(t.Context(), g.operator(t), bus.ListAudit{Operator: "service:trading"})
	must(t, err)
	if refused := slices.DeleteFunc(audit.Entries, func(entry bus.AuditEntry) bool { return entry.Refusal == "" }); len(refused) != 4 {
		t.Errorf("the audit log has these refusals: %+v", refused)
	}
}

func TestFloodIsRefusedWhileOtherServicesAreServed(t *testing.T) {
	onEveryServer(t, func(cfg *conf.Config) { cfg.Capacity.Requests = 8 }, func(t *testing.T, g gateway) {
		flooder, app := g.as(t, "trading").WithoutRetries(), g.as(t, "app").WithoutRetries()
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		var flood sync.WaitGroup
		defer flood.Wait()
		defer cancel()
		var refusals atomic.Int64
		for range 32 {
			flood.Go(func() {
				for ctx.Err() == nil {
					if _, err := bus.AccountsAdjust.Do(ctx, flooder, g.adjustment(fixtures.NewChange().RequestID, 1)); errors.Is(err, bus.ErrOverloaded) {
						refusals.Add(1)
					}
				}
			})
		}
		for range 5 {
			before := refusals.Load()
			eventually(t, "the flood to be refused", func() bool { return refusals.Load() > before })
			withdrawal, err := bus.WithdrawalsCreate.Do(ctx, app, g.withdrawal())
			must(t, err)
			if withdrawal, err = app.Await(ctx, withdrawal); err != nil || withdrawal.Status != bus.StatusDone {
				t.Fatalf("got %+v, %v", withdrawal, err)
			}
		}
		_, metrics := get(t, g.httpURL+"/metrics")
		for login, want := range map[string]bool{"service:trading": true, "service:app": false} {
			if strings.Contains(metrics, fmt.Sprintf(`bankgate_login_requests_total{login=%q,result="overloaded"}`, login)) != want {
				t.Errorf("whether %s is counted as overloaded must be %t", login, want)
			}
		}
	})
}

func TestSharedLoginCanBeSwitchedOff(t *testing.T) {
	t.Parallel()
	for _, server := range []string{"embedded", "outside", "outside with the old config"} {
		t.Run(server, func(t *testing.T) {
			on := fixtures.StartFake(t, bus.CMB, fixtures.WithConfig(withServices)).Config
			if server != "embedded" {
				on.NATS.URLs = []string{"nats://" + freeAddress(t)}
			}
			off := *on
			off.NATS.SharedLogin = new(false)
			switch server {
			case "outside":
				startOutside(t, &off)
			case "outside with the old config":
				startOutside(t, on)
			}
			start(t, off)

			shared, err := daemon.Connect(on)
			if server == "outside with the old config" {
				must(t, err)
				defer shared.Close()
				_, err = bus.EventsList.Do(t.Context(), bus.NewClient(shared), bus.Page{})
				wantError(t, "the shared login's call", err, bus.ErrUnauthorized)
			} else {
				wantError(t, "the shared login", err, nats.ErrAuthorization)
			}
			notify, err := daemon.ConnectAs(&off, "notify")
			must(t, err)
			defer notify.Close()
			_, err = bus.EventsList.Do(t.Context(), bus.NewClient(notify), bus.Page{})
			must(t, err)
		})
	}
}

func TestCheckJudgesTheServices(t *testing.T) {
	t.Parallel()
	cfg, err := daemon.Init(t.TempDir(), conf.ExampleOptions{FreePorts: true})
	must(t, err)
	check := func() string {
		warnings, err := daemon.Check(cfg, nil, time.Now())
		return fmt.Sprint(warnings, err)
	}
	if got := check(); strings.Contains(got, "shared_login") || strings.Contains(got, "services.") {
		t.Errorf("after init: %s", got)
	}
	cfg.NATS.SharedLogin = nil
	cfg.Services["trading"] = conf.Service{Password: "file:" + conf.Secret(t.TempDir()) + "/missing", May: []string{"accounts.*", "withdrawal.get"}}
	for _, want := range []string{"nats.shared_login: is on", "trading.adjust_daily: is not set", "trading.password:", `trading.may: "withdrawal.get"`} {
		if got := check(); !strings.Contains(got, want) {
			t.Errorf("%q is not in %s", want, got)
		}
	}
}
