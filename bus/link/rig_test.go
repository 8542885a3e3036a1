package link

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/server"
)

const patience = time.Minute

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func eventually(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

func receive[T any](tb testing.TB, from <-chan T) T {
	tb.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(patience):
		tb.Fatal("nothing arrived")
		panic("unreachable")
	}
}

// background runs a function until the returned stop is called or the test ends.
func background(tb testing.TB, run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			tb.Error(err)
		}
	})
	tb.Cleanup(stop)
	return stop
}

// rig is a real server with its permissions, and core's side of the CMB channel.
type rig struct {
	tb      testing.TB
	url     string
	remote  *Remote
	notices chan Notice

	mu     sync.Mutex
	holder string
	until  time.Time
}

func newRig(tb testing.TB) *rig {
	tb.Helper()
	logins := map[server.Part]server.Login{}
	for _, part := range server.Parts() {
		logins[part] = server.Login{User: string(part), Password: "sample"}
	}
	embedded, err := server.Start(server.Options{Listen: "127.0.0.1:0", Dir: tb.TempDir(), Logins: logins})
	must(tb, err)
	tb.Cleanup(func() { must(tb, embedded.Close()) })
	r := &rig{tb: tb, url: embedded.URL(), notices: make(chan Notice, 2*maxNotices)}
	r.remote, err = NewRemote(r.connect(server.Link), bus.CMB)
	must(tb, err)
	tb.Cleanup(r.remote.Close)
	return r
}

func (r *rig) connect(part server.Part) *nats.Conn {
	nc, err := server.Connect(part, server.Dial{URLs: []string{r.url}, Login: server.Login{User: string(part), Password: "sample"}, Patient: true})
	must(r.tb, err)
	r.tb.Cleanup(nc.Close)
	eventually(r.tb, "the connection", nc.IsConnected)
	return nc
}

// serve starts core's side. With no notify, notices are accepted into r.notices.
func (r *rig) serve(notify func(context.Context, Notice) (Answer, error)) (stop func()) {
	if notify == nil {
		notify = func(_ context.Context, notice Notice) (Answer, error) {
			r.notices <- notice
			return Answer{}, nil
		}
	}
	return background(r.tb, func(ctx context.Context) error { return r.remote.Serve(ctx, notify, r.lease) })
}

func (r *rig) lease(_ context.Context, lease Lease) (bool, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.holder != lease.Holder && time.Now().Before(r.until) {
		return false, nil
	}
	r.holder, r.until = lease.Holder, time.Now().Add(lease.TTL)
	return true, nil
}

// host starts a connector. Its lease outlasts any test unless adjust shortens it.
func (r *rig) host(connector Connector, adjust ...func(*Host)) (host *Host, stop func()) {
	host, err := NewHost(r.connect("cmb"), HostOptions{Channel: bus.CMB, PullInterval: time.Hour})
	must(r.tb, err)
	host.ttl = time.Hour
	for _, change := range adjust {
		change(host)
	}
	return host, background(r.tb, func(ctx context.Context) error { return host.Run(ctx, connector) })
}

func (r *rig) awaitActive(host *Host) {
	eventually(r.tb, "the connector to take calls", func() bool {
		ctx, cancel := context.WithTimeout(r.tb.Context(), time.Second)
		defer cancel()
		_, err := r.remote.State(ctx)
		return err == nil && host.Active()
	})
}

// working returns a rig whose connector is taking calls.
func working(tb testing.TB, connector Connector, adjust ...func(*Host)) (*rig, *Host) {
	r := newRig(tb)
	r.serve(nil)
	host, _ := r.host(connector, adjust...)
	r.awaitActive(host)
	return r, host
}

// scripted is a connector with no wire, which pays every order unless told otherwise.
type scripted struct {
	transfer        func(context.Context, Order) Result
	running, orders atomic.Int32
}

func paid(order Order) Result {
	return Result{Ref: order.Ref, Outcome: bus.Succeeded, Number: order.Number, Currency: order.Currency, Amount: order.Amount}
}

func sampleOrder() Order {
	return Order{
		Ref: "REF1", Direction: bus.Withdrawal, UID: "1001", Number: "6225880000000001", Name: "陳𠮷文",
		Currency: bus.HKD, Amount: 1234_50, Deadline: time.Now().Add(time.Hour),
	}
}

func (s *scripted) Run(ctx context.Context) error {
	s.running.Add(1)
	defer s.running.Add(-1)
	<-ctx.Done()
	return nil
}

func (s *scripted) Transfer(ctx context.Context, order Order) Result {
	s.orders.Add(1)
	if s.transfer != nil {
		return s.transfer(ctx, order)
	}
	return paid(order)
}

func (*scripted) Query(_ context.Context, query Query) Result {
	return Result{Ref: query.Ref, Outcome: bus.Unknown, NoSuchOrder: true}
}

func (*scripted) Statement(_ context.Context, request StatementRequest) (StatementPage, error) {
	if request.Cursor != "" {
		return StatementPage{}, context.DeadlineExceeded
	}
	return StatementPage{Next: string(request.Date)}, nil
}

func (*scripted) CancelMandate(context.Context, Mandate) MandateResult {
	return MandateResult{Outcome: bus.Succeeded, Code: "cancel"}
}

func (*scripted) Probe(context.Context) error { return nil }

func (*scripted) State() State { return State{Up: true} }
