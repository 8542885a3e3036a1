package cmbc_test

import (
	"context"
	"crypto/rand"
	"errors"
	"net"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emmansun/gmsm/sm2"
	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/cmbc"
	"github.com/bankgate/bankgate/cmbc/wire"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures/conformance"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/fixtures/fakecmbc"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/sm"
	"github.com/bankgate/bankgate/protocol/socket"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// counting is a gateway that also counts the pulls that fall due.
type counting struct {
	link.Gateway
	reconnects *atomic.Int32
}

func (g counting) Reconnected() { g.reconnects.Add(1) }

func newRig(t *testing.T, configure func(*conf.Config)) (*conformance.Rig, *atomic.Int32) {
	reconnects := new(atomic.Int32)
	return conformance.NewRig(t, conformance.Bank[conf.CMBC]{
		Section: func(c *conf.Config) conf.CMBC { return c.CMBC },
		Traits:  cmbc.Traits, WriteKeys: cmbc.WriteKeys, WriteFakeKeys: fakecmbc.WriteKeys, StartFake: fakecmbc.Start, Configure: configure,
		New: func(config conf.CMBC, env link.Env) (link.Connector, error) {
			env.Gateway = counting{env.Gateway, reconnects}
			return cmbc.New(config, env)
		},
	}), reconnects
}

func TestOtherSM2Conventions(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	for _, settings := range []sm.Settings{{Signature: sm.Raw, UserID: sm.NoUserID, Ciphertext: sm.C1C2C3No04}, {UserID: "353", Ciphertext: sm.ASN1}} {
		r, _ := newRig(t, func(c *conf.Config) { c.CMBC.Settings = settings })
		order := r.Order()
		order.Name = "O'Neil & <Sons>"
		if result := r.Send(order); result.Outcome != bus.Succeeded || result.Code != "0" || r.Books.Find(order.Ref)[0].Name != order.Name {
			t.Errorf("%+v: got %+v", settings, result)
		}
	}
}

func TestResultCodes(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r, _ := newRig(t, nil)
	for code, want := range map[string]bus.Outcome{"-6": bus.Rejected, "-5": bus.Unknown, "-7": bus.Unknown, "2": bus.Unknown} {
		must(t, r.Books.Inject(fakebank.Fault{Kind: fakebank.Reject, Code: code}))
		if result := r.Send(r.Order()); result.Outcome != want || result.Code != code || result.NoSuchOrder {
			t.Errorf("%s: got %+v", code, result)
		}
	}
}

func TestALateReplyReachesCore(t *testing.T) {
	t.Parallel()
	r, _ := newRig(t, nil)
	must(t, r.Books.Inject(fakebank.Fault{Kind: fakebank.LateReply, Delay: time.Second}))
	ctx, giveUp := context.WithCancel(t.Context())
	order, results := r.Order(), make(chan link.Result, 1)
	go func() { results <- r.Connector.Transfer(ctx, order) }()
	conformance.Eventually(t, "the order is booked", func() bool { return len(r.Books.Find(order.Ref)) > 0 })
	if giveUp(); (<-results).Outcome == bus.Succeeded {
		t.Skip("the machine stalled until the reply was in")
	}
	conformance.Eventually(t, "core hears", func() bool { return len(r.Gateway.About(order.Ref)) > 0 })
	if got := r.Gateway.About(order.Ref)[0].Result; got.Outcome != bus.Succeeded || got.Amount != order.Amount {
		t.Errorf("got %+v", got)
	}
}

func TestAPullFallsDueAfterEachReconnect(t *testing.T) {
	t.Parallel()
	r, reconnects := newRig(t, nil)
	for n := range int32(3) {
		conformance.Eventually(t, "a pull is due", func() bool { return reconnects.Load() > n })
		must(t, r.Books.CutConnections())
	}
}

// impostor takes the fake's place, and hands the test the connection once the gateway has signed on.
func impostor(t *testing.T, r *conformance.Rig) (*wire.Codec, *socket.Conn, wire.Session) {
	config, files := r.Config.CMBC, new(keys.Loader)
	bank := wire.NewCodec(config)
	bank.Bank, bank.Key = true, files.SM2("key", filepath.Join(string(r.Config.Fakes.Dir), "cmbc", "bank.key"), "")
	bank.Peers = keys.SM2Publics(files, "peers", []string{filepath.Join(filepath.Dir(string(config.Key)), "broker.pub")})
	must(t, errors.Join(files.Err(), r.Books.Set(fakebank.Change{Up: new(false)})))
	listener, err := net.Listen("tcp", config.Servers[0])
	must(t, err)

	type signedOn struct {
		conn    *socket.Conn
		session wire.Session
	}
	ready, stopped := make(chan signedOn, 1), make(chan error)
	server := socket.Server{Framing: wire.Framing(), MaxHandlers: 1, Timeout: conformance.Patience, Open: func(conn *socket.Conn) socket.Handler {
		var session wire.Session
		return func(_ context.Context, frame []byte) {
			var reply wire.Body = &wire.Receipt{Code: wire.Success}
			request, err := bank.Open(frame, session)
			if err != nil {
				t.Errorf("the gateway sent a bad frame: %v", err)
				return
			}
			switch request.Instruction {
			case wire.Greet:
				session, reply, _ = bank.Challenge(request)
			case wire.SignOn:
				session, _ = bank.Admit(request, session)
				defer func() { ready <- signedOn{conn, session} }()
			default:
			}
			frame, _ = bank.Append(nil, session, request.ReplyEnvelope(), reply)
			_ = conn.Send(frame)
		}
	}}
	go func() { stopped <- server.Serve(t.Context(), listener) }()
	t.Cleanup(func() { must(t, <-stopped) })
	peer := <-ready
	return bank, peer.conn, peer.session
}

func TestPushesThatAreNotAuthenticLookAlikeAndReachNobody(t *testing.T) {
	t.Parallel()
	r, _ := newRig(t, nil)
	bank, conn, session := impostor(t, r)
	forger := *bank
	var err error
	forger.Key, err = sm2.GenerateKey(rand.Reader)
	must(t, err)
	push := func(ctx context.Context, codec *wire.Codec, session wire.Session, age time.Duration, flip byte) (answer wire.Answer, err error) {
		err = conn.Call(ctx, time.Time{}, func(dst []byte, serial uint64) ([]byte, error) {
			frame, err := codec.Append(dst, session, wire.Envelope{Instruction: wire.ToSecurities, Serial: serial, At: time.Now().Add(-age)}, &wire.Notice{
				ID: "N1", Instruction: wire.ToSecurities, UID: "10001", Result: wire.Result{Ref: "N1", Number: "353000111222", Currency: bus.HKD, Amount: 5_00},
			})
			frame[len(frame)/2] ^= flip
			return frame, err
		}, func(frame []byte) error {
			_, err := bank.OpenReply(frame, session, wire.ToSecurities, &answer)
			return err
		})
		return answer, err
	}

	for name, c := range map[string]struct {
		codec   *wire.Codec
		session wire.Session
		age     time.Duration
		flip    byte
	}{
		"forged":          {codec: &forger, session: session},
		"altered":         {codec: bank, session: session, flip: 1},
		"stale":           {codec: bank, session: session, age: 6 * time.Minute},
		"from the future": {codec: bank, session: session, age: -time.Hour},
		"not encrypted":   {codec: bank, session: session.Plain()},
		"other session":   {codec: bank, session: wire.NewSession()},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 150*time.Millisecond)
		if answer, err := push(ctx, c.codec, c.session, c.age, c.flip); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got %+v, %v, want silence", name, answer, err)
		}
		cancel()
	}
	for range 2 {
		if answer, err := push(t.Context(), bank, session, 0, 0); answer != (wire.Answer{ID: "N1", Code: wire.Success}) {
			t.Errorf("the authentic one got %+v, %v", answer, err)
		}
	}
	if heard := r.Gateway.Notices(); len(heard) != 2 {
		t.Errorf("core heard %d notices, want the two authentic ones", len(heard))
	}
}
