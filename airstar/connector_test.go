package airstar_test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/airstar"
	"github.com/bankgate/bankgate/airstar/wire"
	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/fixtures/conformance"
	"github.com/bankgate/bankgate/fixtures/fakeairstar"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/internal/golden"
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

// rig adds the bank's keys to a connector and its fake, so that a test can speak as the bank.
type rig struct {
	*conformance.Rig
	t      *testing.T
	bank   *wire.Codec
	tls    []tls.Certificate
	client *http.Client
}

func newRig(t *testing.T, configure func(*conf.Config)) *rig {
	r := &rig{t: t, Rig: conformance.NewRig(t, conformance.Bank[conf.Airstar]{
		Section: func(c *conf.Config) conf.Airstar { return c.Airstar },
		Traits:  airstar.Traits, New: airstar.New, WriteKeys: airstar.WriteKeys,
		WriteFakeKeys: fakeairstar.WriteKeys, StartFake: fakeairstar.Start, Configure: configure,
	})}
	cfg, files := r.Config.Airstar, new(keys.Loader)
	own := func(name string) string { return filepath.Join(string(r.Config.Fakes.Dir), "airstar", name) }
	r.bank = wire.NewCodec(cfg)
	r.bank.Key, r.bank.Peers = files.RSA("key", own("bank.key"), ""), keys.RSAPublics(files, "peers", []string{own("broker.pub")})
	r.tls = files.TLS("cert", own("tls.crt"), "key", own("tls.key"))
	roots := files.CA("ca", string(cfg.CallbackCert))
	fakeCert, err := x509.ParseCertificate(r.tls[0].Certificate[0])
	must(t, err)
	roots.AddCert(fakeCert)
	r.client = &http.Client{Transport: &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: roots}}}
	must(t, files.Err())
	return r
}

// post returns all that the sender of a request can see of the reply.
func (r *rig) post(url string, message wire.Message) (status int, reply wire.Message) {
	var response *http.Response
	conformance.Eventually(r.t, url+" answers", func() bool {
		request, err := http.NewRequestWithContext(r.t.Context(), http.MethodPost, url, bytes.NewReader(message.Body))
		must(r.t, err)
		request.Header = message.Header
		response, err = r.client.Do(request) //nolint:bodyclose // Closed below.
		return err == nil
	})
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(r.t, err)
	response.Header.Del("Date")
	return response.StatusCode, wire.Message{Header: response.Header, Body: body}
}

func (r *rig) callbackURL() string {
	return "https://" + r.Config.Airstar.CallbackListen + "/v1/callback"
}

// answerTo sends an authentic callback.
func (r *rig) answerTo(message wire.Message, exchange wire.Exchange) string {
	_, reply := r.post(r.callbackURL(), message)
	plaintext, err := r.bank.OpenReply(exchange, reply)
	must(r.t, err)
	return string(plaintext)
}

func (r *rig) seal(codec wire.Codec, path wire.Path, plaintext string, age time.Duration) (wire.Message, wire.Exchange) {
	message, exchange, err := codec.SealRequest(path, []byte(plaintext), time.Now().Add(-age))
	must(r.t, err)
	return message, exchange
}

// unheard starts a customer's transfer whose callback is lost.
func (r *rig) unheard(direction bus.Direction) link.Ref {
	must(r.t, r.Books.Inject(fakebank.Fault{Kind: fakebank.DropPush}))
	receipt, err := r.Books.StartTransfer(r.t.Context(), fakebank.CustomerTransfer{
		UID: "10001", Number: "395000111222", Direction: direction, Currency: bus.CNH, Amount: 500_00,
	})
	must(r.t, err)
	return receipt.BankRef
}

func TestCallbacksThatAreNotAuthenticLookAlikeAndReachNobody(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, nil)
	notice := fmt.Sprintf(`{"noticeId":"N1","kind":"TRANSFER_STARTED","ref":%q}`, r.unheard(bus.Deposit))
	with := func(change func(*wire.Codec), path wire.Path, age time.Duration) wire.Message {
		codec := *r.bank
		change(&codec)
		message, _ := r.seal(codec, path, notice, age)
		return message
	}
	same := func(*wire.Codec) {}
	altered, redated := with(same, wire.PathCallback, 0), with(same, wire.PathCallback, time.Hour)
	altered.Body = with(same, wire.PathCallback, 0).Body
	redated.Header.Set(wire.HeaderTimestamp, altered.Header.Get(wire.HeaderTimestamp))
	// The rig probes the bank, and the link asks for the bank's clock whenever it gets to run.
	const pings = 2
	conformance.Eventually(t, "both pings have reached the bank", func() bool { return r.Books.Counters().Requests >= pings })

	for name, message := range map[string]wire.Message{
		"unsigned":           {Header: http.Header{}, Body: altered.Body},
		"not JSON":           {Header: altered.Header, Body: []byte("hello")},
		"altered":            altered,
		"redated":            redated,
		"stale":              with(same, wire.PathCallback, 6*time.Minute),
		"from the future":    with(same, wire.PathCallback, -time.Hour),
		"for another path":   with(same, wire.PathPing, 0),
		"for another broker": with(func(c *wire.Codec) { c.BrokerID = "OTHER" }, wire.PathCallback, 0),
		"by another key":     with(func(c *wire.Codec) { c.Key = new(keys.Loader).RSA("", string(r.Config.Airstar.Key), "") }, wire.PathCallback, 0),
		"undecryptable":      with(func(c *wire.Codec) { c.OAEP.MGF1Hash = wire.Hashes()["sha256"] }, wire.PathCallback, 0),
	} {
		status, reply := r.post(r.callbackURL(), message)
		if got := fmt.Sprint(status, reply); got != "401 {map[Content-Length:[0]] []}" {
			t.Errorf("%s: got %s", name, got)
		}
	}
	if notices, requests := r.Gateway.Notices(), r.Books.Counters().Requests; len(notices) > 0 || requests != pings {
		t.Errorf("core was told %+v, and the bank has had %d requests", notices, requests)
	}
	if got := r.answerTo(r.seal(*r.bank, wire.PathCallback, notice, 0)); got != `{"noticeId":"N1","code":"0"}` {
		t.Errorf("the authentic one got %s", got)
	}
}

func TestOnlyTheQuerysAnswerReachesCore(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, nil)
	paid := r.Order()
	r.Send(paid)
	for notice, want := range map[string]string{
		`"kind":"TRANSFER_STARTED","ref":"NEVER"`:                                         "140679998",
		`"kind":"TRANSFER_RESULT","ref":"NEVER","status":"SUCCESS"`:                       "140729998",
		`"kind":"TRANSFER_RESULT","ref":"` + string(paid.Ref) + `","status":"REFUNDED"`:   "140729998",
		`"kind":"MANDATE_RESULT","mandateId":"` + paid.MandateID + `","status":"Revoked"`: "140739998",
		`"kind":"GOSSIP"`: "140729998",
	} {
		if got := r.answerTo(r.seal(*r.bank, wire.PathCallback, `{"noticeId":"N1",`+notice+`}`, 0)); !strings.Contains(got, want) || len(r.Gateway.Notices()) > 0 {
			t.Fatalf("%s: answered %s, and core heard %+v", notice, got, r.Gateway.Notices())
		}
	}

	r.Gateway.AnswerWith(func(link.Notice) (link.Answer, error) {
		return link.Answer{Refusal: bus.ErrInsufficientFunds.At("amount", "is too much")}, nil
	})
	ref := r.unheard(bus.Withdrawal)
	message, exchange := r.seal(*r.bank, wire.PathCallback, fmt.Sprintf(`{"noticeId":"N2","kind":"TRANSFER_STARTED","ref":%q,"amount":"9999.00"}`, ref), 0)
	for i := range 2 {
		if got := r.answerTo(message, exchange); got != `{"noticeId":"N2","code":"140670201","reason":"insufficient_funds"}` {
			t.Errorf("got %s", got)
		}
		if got := r.Gateway.About(ref)[i].Started; got.Amount != 500_00 {
			t.Errorf("core heard %+v", got)
		}
	}
}

func TestPullFindsARefundWhoseCallbackWasLost(t *testing.T) {
	t.Parallel()
	r := newRig(t, nil)
	order := r.Order()
	order.Direction = bus.Deposit
	r.Send(order)
	must(t, r.Books.Inject(fakebank.Fault{Kind: fakebank.DropPush}))
	_, err := r.Books.Refund(order.Ref)
	must(t, err)
	must(t, r.Connector.(link.Puller).Pull(t.Context()))
	if heard := r.Gateway.About(order.Ref); len(heard) != 1 || !heard[0].Result.Refunded || heard[0].Result.Amount != order.Amount {
		t.Errorf("core heard %+v", heard)
	}
}

func TestTheCustomerConfirmsAtTheURL(t *testing.T) {
	t.Parallel()
	r := newRig(t, nil)
	must(t, r.Books.Set(fakebank.Change{ApproveMandates: new(false)}))
	created := r.Connector.(link.Mandater).CreateMandate(t.Context(), r.Application())
	if created.State != link.MandatePending {
		t.Fatalf("got %+v", created)
	}
	r.post(created.ConfirmURL, wire.Message{Header: http.Header{}})
	conformance.Eventually(t, "core hears", func() bool { return len(r.Gateway.About(created.Ref)) > 0 })
	if got := r.Gateway.About(created.Ref)[0].Mandate; got.State != link.MandateActive || got.BankID != created.BankID {
		t.Errorf("core heard %+v", got)
	}
}

func TestClientCertificatesBothWaysAndJavasSHA256(t *testing.T) {
	t.Parallel()
	r := newRig(t, func(cfg *conf.Config) {
		c := &cfg.Airstar
		c.ClientCert, c.ClientKey, c.CallbackClientCA = c.CallbackCert, c.CallbackKey, c.CA
		c.URL, c.OAEPHash, c.BlockBytes = c.URL+"/bst/", "sha256", 190
	})
	r.Connector.(link.Mandater).CreateMandate(t.Context(), r.Application())
	conformance.Eventually(t, "a callback gets through", func() bool { return len(r.Gateway.Notices()) > 0 })
	for _, url := range []string{r.callbackURL(), r.Config.Airstar.URL} {
		if response, err := r.client.Get(url); err == nil {
			t.Errorf("%s served a client with no certificate", url)
			must(t, response.Body.Close())
		}
	}
	if got := r.Connector.State().Certificates; len(got) != 4 {
		t.Errorf("the state lists %+v", got)
	}
}

func TestOnlyAPlainReplySettlesAnOrder(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	r := newRig(t, nil)
	must(t, r.Books.Set(fakebank.Change{Up: new(false)}))
	var script, first atomic.Value
	server, err := web.Listen(strings.TrimPrefix(r.Config.Airstar.URL, "https://"), http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		_, exchange, _ := r.bank.Receive(w, request, wire.Path(request.URL.Path))
		message, _ := r.bank.SealReply(exchange, []byte(script.Load().(string)))
		if first.CompareAndSwap(nil, &message); script.Load() == "replay" {
			message = *first.Load().(*wire.Message)
		}
		message.Write(w)
	}), web.ServerOptions{Certificates: r.tls})
	must(t, err)
	defer server.Close()

	order := r.Order()
	order.Ref = "R1"
	const money = `,"account":"1","currency":"HKD","amount":"5.00"}`
	for _, c := range []struct {
		reply           string
		transfer, query bus.Outcome
	}{
		{`{"code":"0","ref":"R1","status":"SUCCESS","new":1` + money, bus.Succeeded, bus.Succeeded},
		{"replay", bus.Unknown, bus.Unknown},
		{`{"code":"0","ref":"R1","status":"NEW"}`, bus.Pending, bus.Pending},
		{`{"code":"140630005","ref":"R1"}`, bus.Rejected, bus.Unknown},
		{`{"code":"140637777","ref":"R1","status":"FAILED"}`, bus.Rejected, bus.Rejected},
		{`{"code":"140637777","ref":"R1"}`, bus.Unknown, bus.Unknown},
		{`{"code":"140630005","ref":"R1","status":"SUCCESS"` + money, bus.Unknown, bus.Unknown},
		{`{"code":"0","ref":"R1","status":"DONE"` + money, bus.Unknown, bus.Unknown},
		{`{"code":"0","ref":"R1","status":"SUCCESS"}`, bus.Unknown, bus.Unknown},
		{`{"code":"0","ref":"R2","status":"SUCCESS"` + money, bus.Unknown, bus.Unknown},
		{`{"code":"140640002","ref":"R2"}`, bus.Unknown, bus.Unknown},
		{`{"code":"0","ref":"R1","status":"FAILED","status":"SUCCESS"` + money, bus.Unknown, bus.Unknown},
	} {
		script.Store(c.reply)
		transfer, query := r.Send(order), r.Connector.Query(t.Context(), link.Query{Ref: order.Ref})
		if transfer.Outcome != c.transfer || query.Outcome != c.query || query.NoSuchOrder {
			t.Errorf("%s: got %+v and %+v", c.reply, transfer, query)
		}
	}

	script.Store(`{"code":"0","ref":"R1","mandateId":"M1","status":"PendingAuthorise","confirmUrl":"javascript:alert(1)"}`)
	if got := r.Connector.(link.Mandater).QueryMandate(t.Context(), link.Mandate{Ref: "R1"}); got.State != link.MandatePending || got.ConfirmURL != "" {
		t.Errorf("got %+v", got)
	}
	script.Store(`{"code":"0","lines":[{"ref":"R1","direction":"IN","status":"DONE","at":1` + money + `]}`)
	if page, err := r.Connector.Statement(t.Context(), link.StatementRequest{Date: "2026-03-02"}); err == nil {
		t.Errorf("got %+v", page)
	}
}
