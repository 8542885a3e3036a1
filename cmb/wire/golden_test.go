package wire

import (
	"crypto/ecdsa"
	"crypto/rand"
	"encoding/hex"
	"encoding/pem"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/emmansun/gmsm/sm2"
	"github.com/emmansun/gmsm/smx509"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/fixtures/need"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/sm"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var goldenTime = time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)

// samples has a body for each command that has one.
func samples() map[Command]Body {
	const card = "6214830000001234"
	paid := Result{Code: Success, Ref: "W00000000001", Number: card, Currency: bus.HKD, Amount: 1234_50}
	notice := Notice{
		ID: "N1", Kind: AgreementSigned, Result: Result{Ref: "N1", Number: card},
		UID: "10001", Name: "陳𠮷文", Markets: []bus.Market{bus.MarketHK, bus.MarketUS}, At: goldenTime,
	}
	line := link.Line{Ref: paid.Ref, Direction: bus.Deposit, Number: card, Currency: bus.USD, Amount: 5, Status: link.LineBooked, At: goldenTime}
	answer := Answer{ID: "N1", Code: Rejected, Refusal: bus.ErrNotFound, Remark: "no such client"}
	return map[Command]Body{
		SignOn.Reply(): &Receipt{Code: Success},
		Transfer: &Order{
			Ref: paid.Ref, Direction: bus.Withdrawal, UID: "10001", Number: card, Name: "陳𠮷文",
			Currency: bus.HKD, Amount: 1234_50, Quotes: "B1", Deadline: goldenTime.Add(10 * time.Second),
		},
		Transfer.Reply():  &paid,
		Query:             &Reference{Ref: paid.Ref},
		Query.Reply():     &Result{Code: Rejected, Cause: CauseOf(bus.ReasonInsufficientFunds), Ref: paid.Ref},
		Statement:         &StatementRequest{Date: "2027-01-01", Cursor: "500"},
		Statement.Reply(): &StatementPage{Code: Success, StatementPage: link.StatementPage{Lines: []link.Line{line}, Next: "501"}},
		CancelAgreement:   &Cancellation{UID: "10001", Number: card, Markets: []bus.Market{bus.MarketUS}},
		Pull:              &PullRequest{After: "N0"},
		Pull.Reply():      &PullPage{Code: Success, Next: "N1", Notices: []Notice{notice}},
		Acknowledge:       &Answers{answer},
		Push:              &notice,
		Push.Reply():      &answer,
	}
}

func TestGolden(t *testing.T) {
	t.Parallel()
	var messages golden.Messages
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(goldenTime))
		for _, request := range slices.Sorted(maps.Keys(commands)) {
			for _, command := range []Command{request, request.Reply()} {
				body := samples()[command]
				if body == nil {
					body = command.body()
				}
				frame, err := (&Codec{BrokerID: "BROKER"}).Append(nil, Envelope{Command: command, Serial: 7}, body)
				check(t, err)
				messages.Add(command.String(), strings.TrimSpace(hex.Dump(frame)))
			}
		}
	})
	messages.Check(t)
}

// Whatever the layout, a body that is written with a habit is shown as the plain one is, and the log hides its card and name.
func TestHabitsChangeNothingButTheBytes(t *testing.T) {
	t.Parallel()
	for command, body := range samples() {
		plain, err := appendBody(nil, body, plainly)
		check(t, err)
		for _, habit := range []habit{withNULs, rightJustified} {
			odd, err := appendBody(nil, body, habit)
			check(t, err)
			got := command.body()
			_, err = readBody(odd, got)
			if err != nil || slices.Equal(odd, plain) || !slices.Equal(printBody(got, false), printBody(body, false)) {
				t.Errorf("%s, with habit %d, reads as %v, %v", command, habit, printBody(got, false), err)
			}
		}
		for _, field := range printBody(body, true) {
			if strings.Contains(field.Value, "621483") || strings.Contains(field.Value, "陳") {
				t.Errorf("the log of %s shows %v", command, field)
			}
		}
	}
}

// OpenSSL does the bank's cryptography, under any layout.
func TestSM2FramesAgainstOpenSSL(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	file := func(name string, data []byte) string {
		check(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
		return filepath.Join(dir, name)
	}
	newKey := func(name string) *sm2.PrivateKey {
		key, err := sm2.GenerateKey(rand.Reader)
		check(t, err)
		der, err := smx509.MarshalPKCS8PrivateKey(key)
		check(t, err)
		file(name, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
		return key
	}
	openssl := func(key string, input []byte, args ...string) []byte {
		args = append([]string{"pkeyutl", "-inkey", filepath.Join(dir, key), "-in", file("in", input)}, args...)
		output, err := exec.Command(need.Tool(t, "openssl"), args...).Output()
		if err != nil {
			t.Fatalf("openssl %q: %v", args, err)
		}
		return output
	}
	signing := []string{"-rawin", "-digest", "sm3", "-pkeyopt", "distid:1234567812345678"}
	codec := &Codec{BrokerID: "BROKER", MaxClockSkew: time.Hour, SM2: true, Settings: sm.Settings{Ciphertext: sm.ASN1}}
	codec.Key, codec.Peers = newKey("broker"), []*ecdsa.PublicKey{&newKey("bank").PublicKey}

	frame, err := codec.Append(nil, Envelope{Command: Transfer, Peer: codec.Peers[0]}, samples()[Transfer])
	check(t, err)
	ours, err := codec.cut(frame)
	check(t, err)
	openssl("broker", signed(ours.header, ours.payload), append(signing, "-verify", "-sigfile", file("sig", ours.signature))...)
	if want, _ := appendBody(nil, samples()[Transfer], plainly); !slices.Equal(openssl("bank", ours.payload, "-decrypt"), want) {
		t.Error("openssl read another order")
	}

	for _, habit := range []habit{plainly, withNULs, rightJustified} {
		body, _ := appendBody(nil, samples()[Transfer.Reply()], habit)
		header, err := codec.appendHeader(nil, Envelope{Command: Transfer.Reply()})
		check(t, err)
		ciphertext := openssl("broker", body, "-encrypt")
		for signer, authentic := range map[string]bool{"bank": true, "broker": false} {
			signature := openssl(signer, signed(header, ciphertext), append(signing, "-sign")...)
			length := make([]byte, signatureLengthField.Bytes)
			check(t, signatureLengthField.PutNumber(length, uint64(len(signature))))
			frame, err := finish(slices.Concat(header, length, signature, ciphertext), 0)
			check(t, err)
			var got Result
			if _, err := codec.OpenReply(frame, Transfer, &got); (err == nil) != authentic || (got.Amount == 1234_50) != authentic {
				t.Errorf("habit %d, signed by the %s: got %+v, %v", habit, signer, got, err)
			}
		}
	}
}
