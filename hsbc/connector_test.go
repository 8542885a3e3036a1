package hsbc_test

import (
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

	"github.com/go-json-experiment/json"
	"go.uber.org/goleak"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/conf"
	"github.com/bankgate/bankgate/hsbc"
	"github.com/bankgate/bankgate/hsbc/wire"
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

func sampleConfig() conf.HSBC {
	cfg := conf.Default().HSBC
	cfg.URL, cfg.ClientID, cfg.ClientSecret, cfg.ProfileID = "https://127.0.0.1:1", "id", "secret", "profile"
	cfg.CreditorName, cfg.CreditorAccount, cfg.Rate = "SAMPLE SECURITIES LIMITED", "000-000000-001", 1000
	cfg.Key, cfg.BankKeys = "testdata/sample-broker.key.asc", []conf.Path{"testdata/sample-bank.pub.asc"}
	return cfg
}

// scriptedBank answers as told, with no envelope, and with the request's MessageIdentification in place of $ID.
type scriptedBank struct {
	link.Connector
	status atomic.Int32
	// onlyListed has it answer 404 to each call that is ours.
	onlyListed  atomic.Bool
	reply, last atomic.Pointer[string]
}

func newScriptedBank(t *testing.T, configure func(*conf.HSBC)) *scriptedBank {
	b, dir := new(scriptedBank), t.TempDir()
	b.answer(500, "")
	cert, key, ca := filepath.Join(dir, "crt"), filepath.Join(dir, "key"), filepath.Join(dir, "ca")
	must(t, keys.WriteTLS(cert, key, ca))
	server, err := web.Listen("127.0.0.1:0", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		var request wire.Request
		_ = json.Unmarshal(body, &request)
		// The connector asks about a mandate by itself, to see the bank's clock.
		if path := wire.Path(r.URL.Path); path == wire.MandateEnquiry || path.Identified() && b.onlyListed.Load() {
			http.NotFound(w, r)
			return
		}
		b.last.Store(new(fmt.Sprint(r.URL.Path, r.Header["X-Hsbc-Client-Id"], r.Header["X-Hsbc-Client-Secret"],
			r.Header["X-Hsbc-Profile-Id"], r.Header["X-Hsbc-Country-Code"], string(body))))
		w.WriteHeader(int(b.status.Load()))
		_, _ = io.WriteString(w, strings.ReplaceAll(*b.reply.Load(), "$ID", request.MessageIdentification))
	}), web.ServerOptions{Certificates: new(keys.Loader).TLS("cert", cert, "key", key)})
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })

	cfg := sampleConfig()
	cfg.URL, cfg.CA, cfg.Envelope = "https://"+server.Addr().String(), conf.Path(ca), false
	if configure != nil {
		configure(&cfg)
	}
	b.Connector, err = hsbc.New(cfg, link.Env{})
	must(t, err)
	var running sync.WaitGroup
	running.Go(func() { _ = b.Run(t.Context()) })
	t.Cleanup(running.Wait)
	return b
}

func (b *scriptedBank) answer(status int32, reply string) {
	b.status.Store(status)
	b.reply.Store(&reply)
}

func TestOnlyAClearRefusalIsRejected(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, "wire")
	b := newScriptedBank(t, nil)
	plain := func(code string) string {
		return `{"Id":"1","Code":"x","Message":"621700558812","Errors":[{"ErrorCode":"` + code + `","Message":"621700558812"}]}`
	}
	reply := func(responseCode, code, status string) string {
		text := `{"MessageIdentification":"$ID","MerchantRequestIdentification":"D1","ProcessResult":{"ResponseCode":"` + responseCode +
			`","RejectReasonList":[{"RejectReasonCode":"` + code + `"}]}`
		if status != "" {
			text += `,"Transaction":{"MerchantRequestIdentification":"D1","TransactionStatus":"` + status + `","AccountIdentification":"1","Currency":"HKD","Amount":1.5}`
		}
		return text + "}"
	}
	for _, c := range []struct {
		status int32
		reply  string
		// want is the outcome, code and reason of a debit, then the outcome of a query.
		want string
	}{
		{200, reply("00", "", "ACSC"), "succeeded succeeded"},
		{200, reply("00", "", "ACCP"), "pending pending"},
		{200, reply("00", "", "ACSP"), "pending pending"},
		{200, reply("00", "MPP02022", "RJCT"), "rejected MPP02022 mandate_limit_exceeded rejected"},
		{200, reply("99", "NEW1", ""), "rejected NEW1 other unknown"},
		{200, reply("99", "NOOR", ""), "rejected NOOR mandate_not_found none"},
		{200, reply("99", "MPP02022", "ACSC"), "unknown MPP02022 unknown"},
		{200, reply("00", "", "PART"), "unknown unknown"},
		{200, reply("00", "", ""), "unknown unknown"},
		{200, reply("42", "", "RJCT"), "unknown unknown"},
		{200, strings.ReplaceAll(reply("99", "NOOR", ""), "$ID", "OLD"), "unknown unknown"},
		{200, strings.ReplaceAll(reply("00", "", "RJCT"), "D1", "D2"), "unknown unknown"},
		{200, plain("MPP02020"), "unknown unknown"},
		{400, plain("MPP02020"), "rejected MPP02020 mandate_cancelled unknown"},
		{422, plain("NOOR"), "rejected NOOR mandate_not_found unknown"},
		{400, plain("DUPLICATE"), "unknown unknown"},
		{400, rejection("RJCT", "No funds in 621700558812"), "unknown unknown"},
		{400, rejection("RJCT", "Duplicate request"), "unknown unknown"},
		{400, rejection("AM05", ""), "unknown unknown"},
		{200, rejection("RJCT", ""), "unknown unknown"},
		{202, reply("00", "", "ACSC"), "succeeded succeeded"},
		{302, reply("00", "", "ACSC"), "unknown unknown"},
		{400, "<html>", "unknown unknown"},
		{401, plain("MPP02020"), "unknown unknown"},
		{404, plain("NOOR"), "unknown unknown"},
		{500, plain("MPP02020"), "unknown unknown"},
	} {
		b.answer(c.status, c.reply)
		debit := b.Transfer(t.Context(), link.Order{Ref: "D1", Direction: bus.Deposit, Deadline: time.Now().Add(time.Minute)})
		query := b.Query(t.Context(), link.Query{Ref: "D1"})
		if query.NoSuchOrder {
			query.Outcome = "none"
		}
		got := strings.Join(strings.Fields(fmt.Sprintln(debit.Outcome, debit.Code, debit.Reason, query.Outcome)), " ")
		if got != c.want || strings.Contains(debit.Detail+query.Detail, "621700558812") {
			t.Errorf("%d %s:\ngot %s (%s), want %s", c.status, c.reply, got, debit.Detail, c.want)
		}
	}
}

func TestKnownCallsHaveTheKnownFields(t *testing.T) {
	t.Parallel()
	b := newScriptedBank(t, nil)
	b.answer(200, `{"ProcessResult":{"ResponseCode":"00"},"MandateIdentification":"B1","MandateStatus":"PDOU","OtpIdentificationNumber":"7"}`)
	m := link.Mandate{
		Ref: "M1", UID: "10001", Number: "621700558812", Name: "CHAN TAI MAN", ClearingCode: "004", IDType: bus.HKID, IDNumber: "A1234563",
		Phone: "+852-91234567", Limit: 50_000_00, Periodicity: bus.PerMonth,
	}
	const creditor = `"CreditorAccount":{"BankCode":"004","AccountIdentification":"000000000001","Currency":"HKD","AccountSchemeName":"BBAN"}`
	expect := func(got link.MandateResult, path, body string) {
		t.Helper()
		if want := "/v1/direct-debits/" + path + "[id] [secret] [profile] [HK]" + body; *b.last.Load() != want {
			t.Errorf("sent %s\nwant %s", *b.last.Load(), want)
		}
		if got != (link.MandateResult{Outcome: bus.Succeeded, Ref: "M1", BankID: "B1", State: link.MandatePending, OTPID: "7"}) {
			t.Errorf("got %+v", got)
		}
	}
	mandates, _ := b.Connector.(link.Mandater)
	confirmer, _ := b.Connector.(link.OTPConfirmer)
	expect(mandates.CreateMandate(t.Context(), m), "authorisations", `{"MerchantRequestIdentification":"M1","CreditorReference":"10001","DebtorName":"CHAN TAI MAN",`+
		`"DebtorAccount":{"BankCode":"004","AccountIdentification":"621700558812","Currency":"HKD","AccountSchemeName":"BBAN"},`+
		`"CreditorName":"SAMPLE SECURITIES LIMITED",`+creditor+`,"DebtorPrivateIdentification":"A1234563","DebtorPrivateIdentificationSchemeName":"NIDN",`+
		`"DebtorMobileNumber":"+852-91234567","MaximumAmountCurrency":"HKD","MaximumAmount":"50000.00",`+
		`"Occurrences":{"FrequencyType":"MNTH","DurationToDate":"9999-12-31"},"OtpHoldIndicator":false,"SmsLanguageCode":"eng"}`)
	m.BankID, m.OTPID, m.OTP = "B1", "7", "123456"
	expect(confirmer.ConfirmOTP(t.Context(), m), "authorisations/otp-confirmation", `{"MandateIdentification":"B1",`+creditor+`,"OtpIdentificationNumber":"7","OtpPassword":"123456"}`)
	expect(confirmer.ResendOTP(t.Context(), m), "authorisations/otp-regeneration", `{"MandateIdentification":"B1",`+creditor+`,"SmsLanguageCode":"eng"}`)

	m.BankID = "B2"
	if got := confirmer.ConfirmOTP(t.Context(), m); got.Outcome != bus.Unknown {
		t.Errorf("a reply about another mandate gives %+v", got)
	}
	b.answer(400, `{"Errors":[{"ErrorCode":"MPP02023"}]}`)
	if got := b.CancelMandate(t.Context(), m); got.Outcome != bus.Succeeded || got.State != link.MandateCancelled {
		t.Errorf("cancelling what has ended gives %+v", got)
	}
}

func TestTraits(t *testing.T) {
	t.Parallel()
	got := hsbc.Traits(conf.Default().HSBC)
	if got.Window != 20 || !got.EarlyDeposits || !slices.Equal(got.RecheckAfter, []string{"NOOR", "MPP02020", "MPP02023", "MPP02038", "MPP02039", "MPP02021"}) {
		t.Errorf("got %+v", got)
	}
}

func TestNewListsEveryProblem(t *testing.T) {
	t.Parallel()
	cfg := sampleConfig()
	cfg.Key, cfg.BankKeys = cfg.BankKeys[0], []conf.Path{cfg.Key}
	cfg.URL, cfg.ClientSecret = "http://bank", "env:BANKGATE_TEST_UNSET"
	cfg.SFTPAddress, cfg.SFTPKey, cfg.SFTPHostKeys = "127.0.0.1:1", "testdata/report.csv", []conf.Path{"testdata/report.csv"}
	_, err := hsbc.New(cfg, link.Env{})
	for _, key := range []string{"url", "client_secret", "key", "bank_keys", "sftp_key", "sftp_host_keys"} {
		if !strings.Contains(fmt.Sprint(err), "hsbc."+key+": ") {
			t.Errorf("%s is not in:\n%v", key, err)
		}
	}
}
