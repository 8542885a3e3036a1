package wire

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/fixtures/need"
	"github.com/bankgate/bankgate/internal/golden"
	"github.com/bankgate/bankgate/protocol/keys"
	"github.com/bankgate/bankgate/protocol/sm"
)

// TestOpenSSLPlaysTheBank signs on and takes an order with frames made from the manual alone.
func TestOpenSSLPlaysTheBank(t *testing.T) {
	t.Parallel()
	golden.NeedShipped(t, ".")
	dir := t.TempDir()
	openssl := func(input []byte, args string) []byte {
		t.Helper()
		must(t, os.WriteFile(filepath.Join(dir, "in"), input, 0o600))
		command := exec.CommandContext(t.Context(), need.Tool(t, "openssl"), strings.Fields(args)...)
		command.Dir = dir
		output, err := command.Output()
		if err != nil {
			t.Fatalf("openssl %s: %v", args, err)
		}
		return output
	}
	const signing = " -in in -rawin -digest sm3 -pkeyopt distid:1234567812345678"
	verified := func(frame []byte, err error) (body []byte) {
		must(t, err)
		length, err := strconv.Atoi(string(frame[56:62]))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(dir, "signature"), frame[62+length:], 0o600))
		openssl(frame[6:62+length], "pkeyutl -verify -pubin -inkey broker.pub -sigfile signature"+signing)
		return frame[62 : 62+length]
	}
	reply := func(mode, session string, body []byte) []byte {
		signed := fmt.Appendf(nil, "R%s%016d%s%06d%s", mode, 0, session, len(body), body)
		signature := openssl(signed, "pkeyutl -sign -inkey bank"+signing)
		return fmt.Appendf(nil, "MS01%02d%s%s", len(signature), signed, signature)
	}
	document := func(element, instruction, fields string) []byte {
		return fmt.Appendf(nil, "<?xml version='1.0' encoding='GBK'?>\r\n<MsgText>\r\n <%s><MsgHdr><Ver>1.0</Ver><InstrCd>%s</InstrCd><Sender>353</Sender>"+
			"<Recver>BROKER</Recver><Date>20260302</Date><Time>100000</Time></MsgHdr>%s</%[1]s>\r\n</MsgText>", element, instruction, fields)
	}
	for _, name := range []string{"broker", "bank"} {
		openssl(nil, "genpkey -algorithm SM2 -out "+name)
		openssl(nil, "pkey -pubout -in "+name+" -out "+name+".pub")
	}
	var files keys.Loader
	broker := &Codec{
		BrokerID: "BROKER", MaxClockSkew: time.Minute, Settings: sm.Settings{Ciphertext: sm.ASN1},
		Key: files.SM2("key", filepath.Join(dir, "broker"), ""), Peers: keys.SM2Publics(&files, "bank_keys", []string{filepath.Join(dir, "bank.pub")}),
	}
	must(t, files.Err())

	greeting := NewSession()
	frame, err := broker.Append(nil, greeting, Envelope{Instruction: Greet}, &Empty{})
	verified(frame, err)
	id, challenge := string(frame[24:40])+"BANKHALF23456723", []byte("sixteen bytes ok")
	sealed := base64.StdEncoding.EncodeToString(openssl(challenge, "pkeyutl -encrypt -in in -pubin -inkey broker.pub"))
	session, secret, err := broker.Respond(reply("P", id, document("Sysm.002.01", "10001", "<Secret>"+sealed+"</Secret>")), greeting)
	must(t, err)

	body := verified(broker.Append(nil, session.Plain(), Envelope{Instruction: SignOn}, secret))
	ciphertext, err := base64.StdEncoding.DecodeString(string(regexp.MustCompile("<Secret>(.*)</Secret>").FindSubmatch(body)[1]))
	must(t, err)
	key, answered := bytes.CutPrefix(openssl(ciphertext, "pkeyutl -decrypt -in in -inkey bank"), challenge)
	if !answered || len(key) != 16 {
		t.Fatalf("the sign-on holds %x", key)
	}

	body = verified(broker.Append(nil, session, Envelope{Instruction: ToBank}, sampleOrder()))
	if order := openssl(body[16:], fmt.Sprintf("enc -d -sm4-cbc -in in -K %x -iv %x", key, body[:16])); !bytes.Contains(order, []byte("<TrfAmt>1234.50</TrfAmt>")) {
		t.Errorf("the order reads %q", order)
	}
	iv := []byte("another 16 bytes")
	body = openssl(document("Trf.002.01", "12002", "<Rst><Code>-6</Code><Rsn>NO_FUNDS</Rsn></Rst>"), fmt.Sprintf("enc -sm4-cbc -in in -K %x -iv %x", key, iv))
	var result Result
	_, err = broker.OpenReply(reply("E", id, append(iv, body...)), session, ToBank, &result)
	if must(t, err); result != (Result{Code: Rejected, Cause: "NO_FUNDS"}) {
		t.Errorf("got %+v", result)
	}
}
