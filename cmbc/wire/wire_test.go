package wire

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/rand"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/emmansun/gmsm/sm2"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/sm"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func newCodecs(tb testing.TB, settings sm.Settings) (broker, bank *Codec) {
	key := func() *sm2.PrivateKey {
		key, err := sm2.GenerateKey(rand.Reader)
		must(tb, err)
		return key
	}
	broker = &Codec{BrokerID: "BROKER", MaxClockSkew: time.Minute, Settings: settings, Key: key()}
	bank = &Codec{Bank: true, BrokerID: "BROKER", MaxClockSkew: time.Minute, Settings: settings, Key: key()}
	// The bank's key is second in the broker's list, as during a rotation.
	broker.Peers, bank.Peers = []*ecdsa.PublicKey{&key().PublicKey, &bank.Key.PublicKey}, []*ecdsa.PublicKey{&broker.Key.PublicKey}
	return broker, bank
}

// handshake is a sign-on with the frames that it took.
type handshake struct {
	broker, bank                Session
	greeting, challenge, signOn []byte
}

func signOn(tb testing.TB, broker, bank *Codec) (h handshake) {
	var err error
	greeting := NewSession()
	h.greeting, err = broker.Append(nil, greeting, Envelope{Instruction: Greet, Serial: 1}, &Empty{})
	must(tb, err)
	h.bank, h.challenge = challenge(tb, bank, h.greeting)
	var secret *Secret
	h.broker, secret, err = broker.Respond(h.challenge, greeting)
	must(tb, err)
	h.signOn, err = broker.Append(nil, h.broker.Plain(), Envelope{Instruction: SignOn, Serial: 2}, secret)
	must(tb, err)
	message, err := bank.Open(h.signOn, h.bank)
	must(tb, err)
	h.bank, err = bank.Admit(message, h.bank)
	must(tb, err)
	return h
}

func challenge(tb testing.TB, bank *Codec, greeting []byte) (Session, []byte) {
	message, err := bank.Open(greeting, Session{})
	must(tb, err)
	session, secret, err := bank.Challenge(message)
	must(tb, err)
	frame, err := bank.Append(nil, session, message.ReplyEnvelope(), secret)
	must(tb, err)
	return session, frame
}

func sampleOrder() *Order {
	return &Order{
		Ref: "W20260302000000001", UID: "10001", Number: "353000111222", Name: "Zoë O'Neil & <Sons>",
		Currency: bus.HKD, Amount: 1234_50, Deadline: time.UnixMilli(1772416810250),
	}
}

func TestAnOrderIsTheseBytes(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, ".")
	broker, _ := newCodecs(t, sm.Settings{})
	got, err := broker.appendDocument(nil, Envelope{Instruction: ToBank, Serial: 42, At: time.Unix(1772416800, 0)}, sampleOrder())
	must(t, err)
	// iconv writes ë as 81 30 8A 35.
	want := `<?xml version="1.0" encoding="GB18030"?><MsgText><Trf.001.01><MsgHdr><Ver>1.0</Ver><InstrCd>12002</InstrCd><TradSrc>S</TradSrc>` +
		`<Sender>BROKER</Sender><Recver>353</Recver><Date>20260302</Date><Time>100000</Time><Ref>42</Ref></MsgHdr>` +
		"<OrgRefNo>W20260302000000001</OrgRefNo><Cust><Name>Zo\x81\x30\x8a\x35 O'Neil &amp; &lt;Sons&gt;</Name></Cust><ScAcct><Id>10001</Id></ScAcct>" +
		`<BkAcct><Id>353000111222</Id></BkAcct><Ccy>HKD</Ccy><TrfAmt>1234.50</TrfAmt><ExpryTm>2026-03-02T10:00:10.25+08:00</ExpryTm></Trf.001.01></MsgText>`
	if string(got) != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestNothingRecordedCanBePlayedAgain(t *testing.T) {
	t.Parallel()
	broker, bank := newCodecs(t, sm.Settings{Signature: sm.Raw, UserID: "broker@example", Ciphertext: sm.C1C2C3No04})
	old, current := signOn(t, broker, bank), signOn(t, broker, bank)
	order, err := broker.Append(nil, old.broker, Envelope{Instruction: ToBank, Serial: 3}, sampleOrder())
	must(t, err)
	_, err = bank.Open(order, old.bank)
	must(t, err)

	replayed, _ := challenge(t, bank, old.greeting)
	if _, err := bank.Open(old.signOn, replayed); err == nil {
		t.Error("the bank took a recorded sign-on")
	}
	if _, _, err := broker.Respond(old.challenge, NewSession()); err == nil {
		t.Error("the broker took a recorded challenge")
	}
	if _, err := bank.Open(order, current.bank); err == nil {
		t.Error("the bank took an order of another session")
	}
	if _, err := broker.Open(order, old.broker); err == nil {
		t.Error("the broker took its own frame")
	}
	if _, err := bank.Open(old.signOn, old.bank); err == nil {
		t.Error("the bank took a plain frame after the sign-on")
	}
	for i := range order {
		altered := bytes.Clone(order)
		altered[i] ^= 1
		if _, err := bank.Open(altered, old.bank); err == nil {
			t.Errorf("byte %d can be altered", i)
		}
	}
}

func TestSigningOnNamesTheSettingThatWouldFit(t *testing.T) {
	t.Parallel()
	for want, settings := range map[string]sm.Settings{
		`cmbc.sm2_ciphertext = "c1c2c3"`: {Ciphertext: sm.C1C2C3},
		`cmbc.sm2_signature = "raw"`:     {Signature: sm.Raw},
		`cmbc.sm2_user_id = "none"`:      {UserID: sm.NoUserID},
	} {
		broker, bank := newCodecs(t, settings)
		greeting := NewSession()
		frame, err := broker.Append(nil, greeting, Envelope{Instruction: Greet}, &Empty{})
		must(t, err)
		_, frame = challenge(t, bank, frame)
		broker.Settings = sm.DefaultSettings()
		_, _, err = broker.Respond(frame, greeting)
		report, _ := broker.Explain(frame)
		if !strings.Contains(fmt.Sprint(err), want) || !strings.Contains(fmt.Sprint(report.Problems), want) {
			t.Errorf("want %s: got %v and %q", want, err, report.Problems)
		}
	}
}

func TestPartiesCrossExactlyOrAreRefused(t *testing.T) {
	t.Parallel()
	for name, cause := range map[string]string{
		"O'Neil & <Sons>": "", "Zoë Ng’s ]]> \"Ltd\"": "", strings.Repeat("é", 140): "",
		"": "in English", "陳𠮷文": "in English", "A\ue000": "U+E000", "A\nB": "control", "A\xff": "control", strings.Repeat("A", 141): "140",
	} {
		err := CheckParty(link.Party{UID: "東1", Name: name, Number: "1"})
		if (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", name, err, cause)
		} else if err == nil {
			order, got := sampleOrder(), new(Order)
			order.Name, order.UID = name, "東1" // The second byte of 東 is ASCII.
			document, err := new(Codec).appendDocument(nil, Envelope{Instruction: ToBank}, order)
			must(t, err)
			if must(t, read(document, got)); got.Name != name || got.UID != "東1" {
				t.Errorf("%q came as %+v", name, got)
			}
		}
	}
}

func read(document []byte, body Body) error {
	f, err := parseDocument(document)
	if err != nil {
		return err
	}
	return (&Message{form: f}).Read(body)
}

func pullPage(notices ...string) []byte {
	page := "<MsgText><Ntce.002.01><Rst><Code>0</Code></Rst>"
	for _, fields := range notices {
		page += "<Ntce><NtceId>N</NtceId><InstrCd>12001</InstrCd><OrgRefNo>N</OrgRefNo><BkAcct><Id>1</Id></BkAcct><Ccy>HKD</Ccy>" + fields + "</Ntce>"
	}
	return []byte(page + "</Ntce.002.01></MsgText>")
}

const soundFields = "<ScAcct><Id>1</Id></ScAcct><TrfAmt>5.00</TrfAmt>"

func TestAnUndecodableNameLosesNoTransfer(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, ".")
	for _, name := range []string{"\xaa\xa1", "A\xea", "A\x95\x34", "A\x95\x34\xb2", "\xff", "\x80", "A\x01"} {
		var page PullPage
		must(t, read(pullPage("<Cust><Name>"+name+"</Name></Cust>"+soundFields, "<Cust><Name>Ng</Name></Cust>"+soundFields), &page))
		if got := page.Notices; len(got) != 2 || got[0].Err != nil || got[0].Name != "" || got[0].Amount != 5_00 || got[1].Name != "Ng" {
			t.Errorf("%q: got %+v", name, got)
		}
	}
}

func TestABadNoticeSpoilsOnlyItself(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, ".")
	for fields, cause := range map[string]string{
		"<ScAcct><Id>1</Id></ScAcct>":                          "TrfAmt: is missing",
		"<ScAcct><Id>1</Id></ScAcct><TrfAmt>5.001</TrfAmt>":    "TrfAmt: is not a value",
		"<ScAcct><Id>1</Id></ScAcct><TrfAmt>-5.00</TrfAmt>":    "TrfAmt: is not a value",
		soundFields + "<TrfAmt>9.00</TrfAmt>":                  "TrfAmt: is there twice",
		"<ScAcct><Id>\xaa\xa1</Id></ScAcct><TrfAmt>5</TrfAmt>": "ScAcct/Id: ",
	} {
		var page PullPage
		must(t, read(pullPage(fields, soundFields), &page))
		if got := page.Notices; !strings.Contains(fmt.Sprint(got[0].Err), cause) || got[1].Err != nil {
			t.Errorf("%q: got %+v", fields, got)
		}
	}
}

func FuzzDocument(f *testing.F) {
	broker, bank := newCodecs(f, sm.Settings{})
	h := signOn(f, broker, bank)
	order, err := broker.appendDocument(nil, Envelope{Instruction: ToBank}, sampleOrder())
	must(f, err)
	for _, seed := range [][]byte{order, pullPage(soundFields), h.challenge, h.signOn} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = broker.Explain(data)
		for _, body := range []Body{&Secret{}, &Result{}, &Cancellation{}, &StatementPage{}, &PullPage{}, &Answers{}} {
			_ = read(data, body)
		}
		var first, second Order
		if read(data, &first) != nil {
			return
		}
		if written, err := broker.appendDocument(nil, Envelope{Instruction: ToBank}, &first); err == nil && read(written, &second) == nil {
			if first.Deadline = second.Deadline; first != second {
				t.Fatalf("%+v came back as %+v", first, second)
			}
		}
	})
}

// BenchmarkXML is the XML work of a round trip at both ends.
func BenchmarkXML(b *testing.B) {
	broker, bank := newCodecs(b, sm.Settings{})
	order, result := sampleOrder(), &Result{Code: Success, Ref: "W20260302000000001", Number: "353000111222", Currency: bus.HKD, Amount: 1234_50}
	order.Name = "CHAN TAI MAN"
	var document []byte
	pass := func(from, to *Codec, sent, got Body) {
		document, _ = from.appendDocument(document[:0], Envelope{Instruction: ToBank, Reply: from.Bank, Serial: 1 << 50}, sent)
		f, err := parseDocument(document)
		_, headerErr := to.readHeader(f, header{reply: from.Bank})
		if got.layout(&f); err != nil || headerErr != nil || f.err != nil {
			b.Fatal(err, headerErr, f.err)
		}
	}
	b.ReportAllocs()
	for b.Loop() {
		pass(broker, bank, order, new(Order))
		pass(bank, broker, result, new(Result))
	}
}
