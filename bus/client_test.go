package bus_test

import (
	"context"
	"errors"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/fixtures"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/fixtures/need"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start returns a sandbox, a client of its CMB, and a context that outlasts any slowness but not a hang.
func start(t *testing.T) (context.Context, *fixtures.Sandbox, fixtures.Customer) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	sandbox := fixtures.Start(t, fixtures.WithBanks(bus.CMB))
	return ctx, sandbox, sandbox.Customer(t, bus.CMB)
}

func withdrawal(c fixtures.Customer, amount bus.Amount) bus.CreateWithdrawal {
	return bus.CreateWithdrawal{Change: fixtures.NewChange(), UID: c.UID, CardID: c.CardID, Currency: bus.HKD, Amount: amount}
}

// booked waits for the bank's first booking.
func booked(ctx context.Context, t *testing.T, bank *fakebank.Bank) link.Ref {
	for ; len(bank.Transfers()) == 0; time.Sleep(5 * time.Millisecond) {
		must(t, ctx.Err())
	}
	return bank.Transfers()[0].Ref
}

func TestRefusalsMatchTheirCodes(t *testing.T) {
	t.Parallel()
	ctx, sandbox, c := start(t)
	request := withdrawal(c, fixtures.Funds+1)
	_, err := bus.WithdrawalsCreate.Do(ctx, sandbox.Client, request)
	refusal, _ := errors.AsType[*bus.Error](err)
	if !errors.Is(err, bus.ErrInsufficientFunds) || errors.Is(err, bus.ErrUnavailable) || refusal.Number != bus.ErrInsufficientFunds.Number() {
		t.Errorf("too much: %v", err)
	}
	request.Amount = 1_00
	_, err = bus.WithdrawalsCreate.Do(ctx, sandbox.Client, request)
	if refusal, _ = errors.AsType[*bus.Error](err); !errors.Is(err, bus.ErrConflict) || refusal.Field != "amount" {
		t.Errorf("the same id with less: %v", err)
	}
	if _, err := bus.OpsLimitsList.Do(ctx, sandbox.Client, bus.Empty{}); !errors.Is(err, bus.ErrUnauthorized) {
		t.Errorf("no token: %v", err)
	}
	for name, content := range map[string]bus.AddProof{"not UTF-8": {UID: "\xff"}, "too large": {Content: make([]byte, 8<<20)}} {
		if _, err := bus.CardsAddProof.Do(ctx, sandbox.Client, content); !errors.Is(err, bus.ErrInvalidRequest) {
			t.Errorf("%s: %v", name, err)
		}
	}
	const trace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"
	if made, err := bus.WithdrawalsCreate.Do(bus.WithTraceparent(ctx, trace), sandbox.Client, withdrawal(c, 1_00)); made.Traceparent != trace {
		t.Errorf("the trace is %q: %v", made.Traceparent, err)
	}
}

func TestARequestMadeWhileTheDaemonIsAwayIsPaidOnce(t *testing.T) {
	t.Parallel()
	ctx, sandbox, c := start(t)
	bank, request := sandbox.Bank(bus.CMB), withdrawal(c, 12_34)
	must(t, bank.Set(fakebank.Change{Dedupe: new(false)}))
	must(t, sandbox.StopDaemon())

	for _, client := range []*bus.Client{sandbox.Client, sandbox.Client.WithoutRetries()} {
		brief, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
		_, err := bus.WithdrawalsCreate.Do(brief, client, request)
		if cancel(); !errors.Is(err, bus.ErrUnavailable) || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("with the daemon away: %v", err)
		}
	}
	var restart sync.WaitGroup
	defer restart.Wait()
	restart.Go(func() {
		if err := sandbox.StartDaemon(ctx); err != nil {
			t.Error(err)
		}
	})
	made, err := bus.WithdrawalsCreate.Do(ctx, sandbox.Client, request)
	must(t, err)
	made, err = sandbox.Client.Await(ctx, made)
	must(t, err)
	if balance, err := sandbox.Balance(ctx, c, bus.HKD); made.Status != bus.StatusDone || len(bank.Transfers()) != 1 || balance.Available != fixtures.Funds-12_34 {
		t.Errorf("it is %s, with %d bookings and a balance of %+v, %v", made.Status, len(bank.Transfers()), balance, err)
	}
}

func TestAwaitOutlastsARestartButNotItsContext(t *testing.T) {
	t.Parallel()
	ctx, sandbox, c := start(t)
	bank := sandbox.Bank(bus.CMB)
	must(t, bank.Inject(fakebank.Fault{Kind: fakebank.StayPending}))
	made, err := bus.WithdrawalsCreate.Do(ctx, sandbox.Client, withdrawal(c, 1_00))
	must(t, err)
	ref := booked(ctx, t, bank)

	cancelled, cancel := context.WithCancel(ctx)
	defer time.AfterFunc(50*time.Millisecond, cancel).Stop()
	if last, err := sandbox.Client.Await(cancelled, made); !errors.Is(err, context.Canceled) || last.ID != made.ID {
		t.Errorf("a cancelled wait gave %+v, %v", last, err)
	}

	var waiting sync.WaitGroup
	defer waiting.Wait()
	waiting.Go(func() {
		if last, err := sandbox.Client.Await(ctx, made); last.Status != bus.StatusDone {
			t.Errorf("the wait ended with %+v, %v", last, err)
		}
	})
	must(t, sandbox.RestartDaemon(ctx))
	_, err = bank.Finish(ref, link.LineBooked, "")
	must(t, err)
}

func TestImportingTheClientPullsInNoServerOrDatabase(t *testing.T) {
	t.Parallel()
	out, err := exec.CommandContext(t.Context(), need.Tool(t, "go"), "list", "-deps", ".").Output()
	must(t, err)
	if !strings.Contains(string(out), "github.com/nats-io/nats.go\n") {
		t.Fatalf("the list lacks the NATS client:\n%s", out)
	}
	for _, heavy := range []string{"nats-server", "database/sql", "sqlite", "pgx", "gmsm", "zap", "prometheus"} {
		if strings.Contains(string(out), heavy) {
			t.Errorf("bus depends on %s", heavy)
		}
	}
}
