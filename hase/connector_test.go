package hase_test

import (
	"context"
	"crypto"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hase"
	"github.com/bankgate/bankgate/hase/wire"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/web"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// configured returns a config with fresh keys of the broker's and the sample key of the bank.
func configured(tb testing.TB) (cfg conf.HASE, dir string) {
	cfg, dir = conf.Default().HASE, tb.TempDir()
	must(tb, hase.WriteKeys(dir))
	cfg.URL, cfg.MerchantID, cfg.BankKeys = "https://127.0.0.1:1", "SAMPLEBROKER", []conf.Path{"testdata/sample-bank.pub"}
	cfg.Key, cfg.KeyPassword = conf.Path(filepath.Join(dir, "broker.p12")), conf.Secret("file:"+filepath.Join(dir, "broker.password"))
	return cfg, dir
}

// oddBank signs whatever reply a test makes of a sound one, with the second of two listed keys.
func oddBank(t *testing.T, alter *atomic.Pointer[func(*wire.Reply)]) link.Connector {
	cfg, dir := configured(t)
	in := func(name string) string { return filepath.Join(dir, name) }
	must(t, keys.WritePair(keys.SM2, in("bank.key"), in("bank.pub")))
	must(t, keys.WriteTLS(in("tls.crt"), in("tls.key"), in("ca.crt")))
	var loader keys.Loader
	bankKeys := wire.Keys{Own: loader.Private("key", in("bank.key"), ""), Peers: []crypto.PublicKey{loader.Public("broker", in("broker.crt"))}}
	server, err := web.Listen("127.0.0.1:0", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		envelope, _ := wire.ParseEnvelope(body)
		request, _ := wire.Open[wire.Request](bankKeys, envelope)
		reply := wire.Reply{
			Header: request.Header, Result: wire.Accepted, Mandate: wire.Mandate{Ref: request.Ref, Status: "A"},
			Debit: wire.Debit{Ref: request.Ref, Status: wire.Success, Account: "1", Currency: bus.HKD, Amount: 1},
		}
		(*alter.Load())(&reply)
		envelope, _ = wire.Seal(bankKeys, reply)
		_, _ = w.Write(envelope.Bytes())
	}), web.ServerOptions{Certificates: loader.TLS("cert", in("tls.crt"), "key", in("tls.key"))})
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })

	cfg.URL, cfg.CA, cfg.BankKeys = "https://"+server.Addr().String(), conf.Path(in("ca.crt")), append(cfg.BankKeys, conf.Path(in("bank.pub")))
	connector, err := hase.New(cfg, link.Env{})
	must(t, err)
	var running sync.WaitGroup
	running.Go(func() { _ = connector.Run(t.Context()) })
	t.Cleanup(running.Wait)
	return connector
}

func TestOnlyAClearAnswerToThisRequestCounts(t *testing.T) {
	t.Parallel()
	var alter atomic.Pointer[func(*wire.Reply)]
	connector := oddBank(t, &alter)
	for name, c := range map[string]struct {
		alter func(*wire.Reply)
		// want is the outcome of a debit, a query and a cancellation.
		want string
	}{
		"sound":                 {func(r *wire.Reply) { r.Mandate.Status = "C" }, "succeeded succeeded succeeded"},
		"mandate still live":    {func(*wire.Reply) {}, "succeeded succeeded unknown"},
		"replayed":              {func(r *wire.Reply) { r.MessageID, r.Debit.Status, r.Mandate.Status = "OLD", "N", "C" }, "unknown unknown unknown"},
		"our own request":       {func(r *wire.Reply) { r.Result = "" }, "unknown unknown unknown"},
		"another reference":     {func(r *wire.Reply) { r.Debit.Ref, r.Mandate = "X", wire.Mandate{Ref: "X", Status: "C"} }, "unknown unknown unknown"},
		"unknown status":        {func(r *wire.Reply) { r.Debit.Status, r.Mandate.Status = "Q", "Q" }, "unknown unknown unknown"},
		"success, no amount":    {func(r *wire.Reply) { r.Debit.Amount = 0 }, "unknown unknown unknown"},
		"none such":             {func(r *wire.Reply) { r.Debit.Status, r.Mandate.Status = "N", "N" }, "unknown none succeeded"},
		"refused call":          {func(r *wire.Reply) { r.Result, r.Code, r.Debit = wire.Refused, "NEW1", wire.Debit{} }, "rejected unknown rejected"},
		"refused, yet was paid": {func(r *wire.Reply) { r.Result = wire.Refused }, "unknown unknown rejected"},
	} {
		alter.Store(&c.alter)
		debit := connector.Transfer(t.Context(), link.Order{Ref: "D1", Direction: bus.Deposit, Deadline: time.Now().Add(time.Minute)})
		query := connector.Query(t.Context(), link.Query{Ref: "D1"})
		if query.NoSuchOrder {
			query.Outcome = "none"
		}
		cancel := connector.CancelMandate(t.Context(), link.Mandate{Ref: "M1"})
		if got := fmt.Sprint(debit.Outcome, " ", query.Outcome, " ", cancel.Outcome); got != c.want || debit.NoSuchOrder {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAWrittenDebitNeverInheritsNotSentFromItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	var alter atomic.Pointer[func(*wire.Reply)]
	connector, returned := oddBank(t, &alter), make(chan struct{})
	defer close(returned)
	alter.Store(new(func(*wire.Reply) {
		cancel(protocol.ErrNotSent) // As an errgroup would, for a sibling call.
		<-returned
	}))
	if got := connector.Transfer(ctx, link.Order{Ref: "D1", Direction: bus.Deposit, Deadline: time.Now().Add(time.Minute)}); got.Outcome != bus.Unknown {
		t.Errorf("the bank has the debit, and the result is %+v", got)
	}
}

func TestRecheckAfter(t *testing.T) {
	t.Parallel()
	if got := hase.Traits(conf.Default().HASE).RecheckAfter; !slices.Equal(got, []string{"BRC_8I1", "BRC_8RW+FP2414", "BRC_8RW+FP2416"}) {
		t.Errorf("got %q", got)
	}
}

func TestNewListsEveryProblem(t *testing.T) {
	t.Parallel()
	cfg, dir := configured(t)
	must(t, keys.WritePair(keys.ECDSA, filepath.Join(dir, "p256.key"), filepath.Join(dir, "p256.pub")))
	cfg.URL, cfg.CA, cfg.KeyPassword, cfg.BankKeys = "http://bank", "absent", "wrong", []conf.Path{conf.Path(filepath.Join(dir, "p256.pub"))}
	_, err := hase.New(cfg, link.Env{})
	for _, want := range []string{"hase.url: ", "hase.ca: ", "hase.key: ", "wrong password", "hase.bank_keys: ", "must be SM2"} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q is not in:\n%v", want, err)
		}
	}
}
