package wire

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol"
	"github.com/bankgate/bankgate/protocol/gb18030"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/sm"
)

type sample struct {
	name        string
	instruction Instruction
	reply       bool
	body        Body
}

var goldenTime = time.Unix(1772416800, 0)

func samples() []sample {
	const card = "353000111222"
	paid := Result{Code: Success, Ref: "W00000000001", Number: card, Currency: bus.HKD, Amount: 1234_50}
	notice := Notice{
		ID: "N1", Instruction: SignAgreement, Result: Result{Ref: "N1", Number: card},
		UID: "10001", Name: "Zoë Ng", Markets: []bus.Market{bus.MarketHK, bus.MarketUS}, At: goldenTime,
	}
	line := link.Line{Ref: paid.Ref, Direction: bus.Deposit, Number: card, Currency: bus.USD, Amount: 5, Status: link.LineBooked, At: goldenTime}
	answer := Answer{ID: "N1", Code: Rejected, Refusal: bus.ErrNotFound, Remark: "no such client"}
	return []sample{
		{"greeting", Greet, false, &Empty{}},
		{"sign-on", SignOn, false, &Secret{Ciphertext: []byte("sample")}},
		{"heartbeat's reply", Heartbeat, true, &Receipt{Code: Success}},
		{"order", ToBank, false, sampleOrder()},
		{"order's reply", ToSecurities, true, &paid},
		{"decline", Decline, false, &Reference{Ref: "B1"}},
		{"query's reply", Query, true, &Result{Code: Rejected, Cause: CauseOf(bus.ReasonInsufficientFunds), Ref: paid.Ref}},
		{"cancellation", CloseAgreement, false, &Cancellation{UID: "10001", Number: card, Markets: []bus.Market{bus.MarketUS}}},
		{"statement", Statement, false, &PageRequest{Date: "2026-03-02", Cursor: "500"}},
		{"statement's reply", Statement, true, &StatementPage{Code: Success, StatementPage: link.StatementPage{Lines: []link.Line{line}, Next: "501"}}},
		{"pull's reply", Pull, true, &PullPage{Code: Success, Next: "N1", Notices: []Notice{notice}}},
		{"acknowledgement", Acknowledge, false, &Answers{answer}},
		{"push", SignAgreement, false, &notice},
		{"push's answer", Finished, true, &answer},
	}
}

func (s sample) document(t *testing.T, codec *Codec, serial uint64) []byte {
	document, err := codec.appendDocument(nil, Envelope{Instruction: s.instruction, Reply: s.reply, Serial: serial, At: goldenTime}, s.body)
	must(t, err)
	return document
}

func TestGolden(t *testing.T) {
	t.Parallel()
	var messages golden.Messages
	frame := bytes.Clone(blankHeader)
	must(t, header{reply: true, encrypted: true, serial: 7, bodyBytes: 528, signatureBytes: 70}.write(frame, "SESSION"))
	messages.Add("a frame's header", strings.TrimSpace(hex.Dump(frame)))
	messages.Add("what of it is signed", strings.TrimSpace(hex.Dump(signed(frame, 0))))
	for _, s := range samples() {
		messages.Add(s.name, gb18030.DecodeLossy(s.document(t, &Codec{BrokerID: "BROKER", Bank: s.reply}, 7)))
	}
	messages.Check(t)
}

// Whatever the layout, a document that is written with habits is shown as the plain one is, and the log hides its card and name.
func TestHabitsChangeNothingButTheBytes(t *testing.T) {
	t.Parallel()
	logged, entries := observer.New(zap.InfoLevel)
	codec := &Codec{BrokerID: "BROKER", Log: zap.New(logged)}
	for _, s := range samples() {
		for serial := range uint64(len(oddHabits)) {
			plain, odd := s.document(t, codec, serial), s.document(t, &Codec{BrokerID: "BROKER", Habits: true}, serial)
			want, _ := codec.Explain(plain)
			got, err := codec.Explain(odd)
			got.Fields = slices.DeleteFunc(got.Fields, func(f protocol.Field) bool { return strings.HasPrefix(f.Name, "Ext/") })
			if err != nil || bytes.Equal(plain, odd) || len(want.Fields) == 0 || fmt.Sprint(got) != fmt.Sprint(want) {
				t.Errorf("%q reads as %v, %v", odd, got, err)
			}
			codec.log("received", odd)
		}
	}
	if log := fmt.Sprint(entries.All()); strings.Contains(log, "353000") || strings.Contains(log, "Zo") || !strings.Contains(log, "=****1222") {
		t.Errorf("the log shows %s", log)
	}
}

// The frame was made with iconv and openssl. Only its cryptography is looked at, so it holds under any layout.
func TestCryptographyOfARecordedFrame(t *testing.T) {
	t.Parallel()
	frame, err := os.ReadFile("../testdata/signing.frame")
	must(t, err)
	var files keys.Loader
	codec := &Codec{Key: files.SM2("key", "../testdata/sample-broker.key", "")}
	_, err = codec.Settings.Verify(keys.SM2Publics(&files, "bank", []string{"../testdata/sample-bank.pub"}), frame[6:590], frame[590:])
	must(t, err)
	key, err := codec.sessionKey(string(frame[24:56]))
	must(t, err)
	cipher, err := sm.NewSM4(key)
	must(t, err)
	document, err := cipher.Decrypt(frame[62:590])
	if text, _ := decodeText(document); err != nil || !strings.Contains(text, "Zoë O'Neil") {
		t.Errorf("got %q, %v", text, err)
	}
}
